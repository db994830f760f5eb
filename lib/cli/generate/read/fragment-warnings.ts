import type { ts } from 'ts-morph';
import { declaredNameOf, decoratorsOn, isAbstract, placeOf } from '../../analyse/declarations.js';
import { describePlace, type Findings } from '../../analyse/findings.js';
import { isExternal, type Sources } from '../../analyse/sources.js';
import { list, quote } from '../../../core/errors/wording.js';
import { groupBy } from '../../../core/plan/groups.js';
import { ancestorsOf, type Part } from '../model.js';
import type { Addresses } from './addresses.js';
import type { ClassCandidate } from './candidates.js';
import { contractsOf } from './claims.js';
import type { Offer } from './fragments.js';
import type { Conventions } from './implementations.js';
import { isForOtherEntity, type Need } from './needs.js';
import { siblingOf } from './wrong-entity.js';

/** Points out the classes that could meet one of the needs in `unmet`, and why they do not. */
export function warnOfUnused(
  sources: Sources,
  addresses: Addresses,
  { parts, byHand, suffix }: Conventions,
  classes: readonly ClassCandidate[],
  { unmet, isServed }: { unmet: readonly Need[]; isServed: (part: Part) => boolean },
): void {
  if (unmet.length === 0) return;
  const lacking = new Set(unmet.map(({ contract }) => contract));
  const { checker, program, findings } = sources;
  const byName = new Map([...lacking].map((part) => [part.name.replace(/^I(?=\p{Lu})/u, '') + suffix, part]));
  for (const part of lacking) byName.set(part.name + suffix, part);
  const explained = new Set<Need>();
  /** For each need, a class that has the members, but is written for another interface or entity. */
  const foreign = new Map<Need, string>();
  const idle = classes.filter(
    ({ node, symbol, tags }) => tags.length === 0 && !isAbstract(node) && !byHand.isTagged(symbol),
  );

  // Tests come last, since one is worth a word only if no other class could be meant.
  for (const { node, symbol, isTest } of idle.toSorted(
    (one, other) => Number(one.isTest) - Number(other.isTest),
  )) {
    if (['Fragment', 'CompositeService'].some((name) => decoratorsOn(checker, node, name).length > 0)) {
      continue;
    }
    const name = declaredNameOf(symbol);
    const contracts = contractsOf(sources, parts, symbol);
    const namesake = byName.get(name);
    const isClaimed = contracts.some(
      (one) => one === namesake || (namesake && ancestorsOf(one).has(namesake)),
    );
    if (isTest) {
      if (!namesake || !isClaimed || [...explained].some(({ contract }) => contract === namesake)) continue;
      const what = `${namesake.name} has no fragment, because ${name} is among the tests and mocks.`;
      findings.warn(node, what, `If it is meant to serve, move it, or put /** @Fragment */ above it.`);
      continue;
    }
    if (namesake && !isClaimed && !contracts.some((one) => name === one.name + suffix)) {
      const what = `${name} is no fragment, because it does not say that it implements ${namesake.name}.`;
      findings.warn(node, what, `Add "implements ${namesake.name}", or rename it.`);
    }
    if (isExternal(program, node.getSourceFile()) || !addresses.of(symbol)) continue;
    const open = contracts.filter((one) => !isServed(one));
    for (const contract of open.filter((one) => !open.some((other) => ancestorsOf(other).has(one)))) {
      const needs = [contract, ...ancestorsOf(contract)].flatMap((part) =>
        unmet.filter((need) => need.contract === part),
      );
      const fitting = needs.filter(
        (need) => !siblingOf(checker, need, symbol) && !isForOtherEntity(checker, need, symbol),
      );
      for (const need of needs) if (!foreign.has(need)) foreign.set(need, name);
      for (const need of fitting) explained.add(need);
      if (!fitting[0]) continue;
      const fix = `Put /** @Fragment */ above ${name}, or name it ${contract.name + suffix}. If you bind it yourself, put /** @BoundByHand */.`;
      findings.warn(
        node,
        `${fitting[0].contract.name} has no fragment, although ${name} implements it.`,
        fix,
      );
    }
  }

  for (const [need, name] of foreign) {
    if (explained.has(need)) continue;
    const { user, contract } = need;
    const where = user === contract ? '' : ` in ${user.name}`;
    findings.warn(
      placeOf(user.symbol),
      `${contract.name} has no fragment${where}: a class such as ${name} is written for something else.`,
      `Write a class that implements ${user.name}, and name it ${user.name + suffix} or put /** @Fragment */ above it.`,
    );
  }
}

/** Points out fragments that answer to one name, which an error at start could not tell apart. */
export function warnOfRivals(
  offers: ReadonlyMap<Part, readonly Offer[]>,
  isAskedFor: (contract: Part) => boolean,
  findings: Findings,
): void {
  const labelOf = ({ fragment, options }: Offer): string =>
    options.has('name') ? `the name ${quote(options.get('name'))}` : `the class name ${fragment.name}`;
  for (const [contract, all] of offers) {
    // The start refuses a name that is given twice, but minds several with none only if one is asked for.
    const isFixed = ({ options }: Offer): boolean =>
      !options.has('forEach') && (options.has('name') || isAskedFor(contract));
    for (const equals of groupBy(
      all.filter(isFixed),
      ({ options }) => options.get('fallback') === true,
    ).values()) {
      for (const [label, rivals] of groupBy(equals, labelOf)) {
        const places = [...new Set(rivals.map(({ fragment }) => placeOf(fragment.symbol)))];
        if (places.length < 2) continue;
        findings.warn(
          places[0] as ts.Node,
          `${contract.name} has ${places.length} fragments with ${label}: at ${list(places.map(describePlace))}.`,
          "Keep one, or give each its own name with @Fragment { name: '...' } and choose with routes.",
        );
      }
    }
  }
}
