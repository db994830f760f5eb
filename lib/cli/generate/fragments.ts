import type { ts } from 'ts-morph';
import type { Addresses } from './addresses.js';
import type { Candidate } from './candidates.js';
import type { Findings } from './findings.js';
import { declaredNameOf, isAbstract } from './heritage.js';
import type { Implementation } from './implementations.js';
import type { Data, Fragment, Part, Role } from './model.js';
import { ancestorsOf } from './parts.js';
import { dataOptionsOf } from './tag-options.js';

/** Turns implementations into the fragments that the generated module registers. */
export function fragmentsOf(
  implementations: readonly Implementation[],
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
    const fragment = fragments.get(symbol) ?? { name, address, roles: [] };
    fragments.set(symbol, fragment);
    const variants =
      tags.length > 0 ? tags.map((tag) => dataOptionsOf(tag, findings)) : [new Map<string, Data>()];
    for (const options of variants) {
      fragment.roles.push({ contract, options });
      for (const ancestor of excerpt ? [] : ancestorsOf(contract)) {
        inherited.push([
          fragment,
          { contract: ancestor, options: new Map([...options, ['fallback', true]]) },
        ]);
      }
    }
  }
  addFallbacks(inherited, new Set(implementations.map(({ contract }) => contract)));
  return [...fragments.values()];
}

/** A class also serves an inherited contract that has no fragment, unless another class could as well. */
function addFallbacks(inherited: readonly [Fragment, Role][], served: ReadonlySet<Part>): void {
  const offers = new Map<Part, [Fragment, Role][]>();
  for (const [fragment, role] of inherited) {
    if (!served.has(role.contract))
      offers.set(role.contract, [...(offers.get(role.contract) ?? []), [fragment, role]]);
  }
  for (const [contract, all] of offers) {
    // One that extends others may have no members to serve, or be a composite.
    if (contract.handWritten || contract.parts.length > 0) continue;
    for (const offer of all) {
      const [fragment, role] = offer;
      const rivals = all.filter(([, { options }]) => options.get('name') === role.options.get('name'));
      if (rivals[0] === offer && rivals.every(([rival]) => rival === fragment)) fragment.roles.push(role);
    }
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
