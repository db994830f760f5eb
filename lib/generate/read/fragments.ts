import type { ts } from 'ts-morph';
import { declaredNameOf, decoratorsOn, isAbstract } from '../../analyse/declarations.js';
import type { Findings } from '../../analyse/findings.js';
import { isExternal, type Sources } from '../../analyse/sources.js';
import { ancestorsOf, type Data, type Fragment, type Part, type Role } from '../model.js';
import type { Addresses } from './addresses.js';
import type { Candidate } from './candidates.js';
import { contractsOf, type Implementation } from './implementations.js';
import type { Parts } from './parts.js';
import { dataOptionsOf } from './tag-options.js';

/** Turns implementations into the fragments that the generated module registers. */
export function fragmentsOf(
  implementations: readonly Implementation[],
  unserved: ReadonlySet<Part>,
  addresses: Addresses,
  findings: Findings,
): Fragment[] {
  const fragments = new Map<ts.Symbol, Fragment>();
  const inherited: [Fragment, Role][] = [];
  for (const { node, symbol, tags, contract, excerpt, handWritten } of implementations) {
    if (handWritten) continue;
    const name = declaredNameOf(symbol);
    const address = addresses.of(symbol);
    if (!address) {
      if (tags.length > 0) findings.error(node, `The generated module cannot import ${name}.`, 'Export it.');
      else findings.warn(node, `${name} is not exported, and so is no fragment.`, 'Export it, or rename it.');
      continue;
    }
    const fragment = fragments.get(symbol) ?? { name, address, symbol, roles: [] };
    fragments.set(symbol, fragment);
    const variants =
      tags.length > 0 ? tags.map((tag) => dataOptionsOf(tag, findings)) : [new Map<string, Data>()];
    for (const options of variants) {
      fragment.roles.push({ contract, options });
      for (const ancestor of excerpt ? [] : ancestorsOf(contract)) {
        if (!unserved.has(ancestor)) continue;
        inherited.push([
          fragment,
          { contract: ancestor, options: new Map([...options, ['fallback', true]]) },
        ]);
      }
    }
  }
  addFallbacks(inherited);
  return [...fragments.values()];
}

/** A class also serves an inherited contract that has no fragment, unless another class could as well. */
function addFallbacks(inherited: readonly [Fragment, Role][]): void {
  for (const offer of inherited) {
    const [fragment, role] = offer;
    const rivals = inherited.filter(
      ([, { contract, options }]) =>
        contract === role.contract && options.get('name') === role.options.get('name'),
    );
    if (rivals[0] === offer && rivals.every(([rival]) => rival === fragment)) fragment.roles.push(role);
  }
}

/** Points out a class that has a fragment's name, when the contract of that name has no fragment. */
export function warnOfNamesakes(
  classes: readonly Candidate<ts.ClassDeclaration>[],
  unserved: readonly Part[],
  suffix: string,
  findings: Findings,
): void {
  const wanted = new Map(unserved.map((part) => [part.name + suffix, part]));
  for (const { node, symbol } of classes) {
    const contract = wanted.get(declaredNameOf(symbol));
    if (!contract || isAbstract(node)) continue;
    const what = `${contract.name + suffix} is no fragment, because it does not say that it implements ${contract.name}.`;
    findings.warn(node, what, `Add "implements ${contract.name}", or rename it.`);
  }
}

/** Points out a class that could serve a contract with no fragment, but has neither the name nor the tag. */
export function warnOfUnmarked(
  sources: Sources,
  addresses: Addresses,
  parts: Parts,
  classes: readonly Candidate<ts.ClassDeclaration>[],
  {
    unserved,
    isServed,
    suffix,
  }: { unserved: readonly Part[]; isServed: (part: Part) => boolean; suffix: string },
): void {
  const { checker, program, findings } = sources;
  const lacking = new Set(unserved.filter((part) => !isServed(part)));
  if (lacking.size === 0) return;
  for (const { node, symbol, tags } of classes) {
    if (tags.length > 0 || isAbstract(node) || isExternal(program, node.getSourceFile())) continue;
    if (['Fragment', 'CompositeService'].some((name) => decoratorsOn(checker, node, name).length > 0)) {
      continue;
    }
    for (const contract of contractsOf(sources, parts, symbol)) {
      const missed = [contract, ...ancestorsOf(contract)].find((part) => lacking.has(part));
      if (!missed || isServed(contract) || !addresses.of(symbol)) continue;
      const name = declaredNameOf(symbol);
      const fix = `Put /** @Fragment */ above ${name}, or name it ${contract.name + suffix}.`;
      findings.warn(node, `${missed.name} has no fragment, although ${name} implements it.`, fix);
    }
  }
}
