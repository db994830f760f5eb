import type { ts } from 'ts-morph';
import { declaredNameOf, decoratorsOn } from '../../analyse/declarations.js';
import type { Findings } from '../../analyse/findings.js';
import { append, groupBy } from '../../../core/plan/groups.js';
import { ancestorsOf, type Data, type Fragment, type Part, type Role } from '../model.js';
import type { Addresses } from './addresses.js';
import { type Implementation, isGenerated } from './implementations.js';
import { dataOptionsOf } from './tag-options.js';

export interface Offer extends Role {
  readonly fragment: Fragment;
}

/** A role that a class could have for a contract that its own extends. */
interface Inherited {
  readonly fragment: Fragment;
  readonly role: Role;
  readonly yields: boolean;
}

/** Turns implementations into the fragments that the generated module registers. */
export function fragmentsOf(
  implementations: readonly Implementation[],
  unserved: ReadonlySet<Part>,
  addresses: Addresses,
  findings: Findings,
): Fragment[] {
  const fragments = new Map<ts.Symbol, Fragment>();
  const inherited: Inherited[] = [];
  for (const { node, symbol, tags, contract, excerpt, reason } of implementations.filter(isGenerated)) {
    const yields = reason === 'name without I';
    const name = declaredNameOf(symbol);
    const address = addresses.of(symbol);
    if (!address) {
      if (tags.length > 0) addresses.reportUnexported(node, name);
      else findings.warn(node, `${name} is not exported, and so is no fragment.`, 'Export it, or rename it.');
      continue;
    }
    const fragment = fragments.get(symbol) ?? { name, address, symbol, roles: [] };
    fragments.set(symbol, fragment);
    const variants =
      tags.length > 0 ? tags.map((tag) => dataOptionsOf(tag, findings)) : [new Map<string, Data>()];
    for (const options of variants) {
      const fallback = new Map([...options, ['fallback', true]]);
      // As a fallback it also gives way to a binding or a fragment that only the start will show.
      fragment.roles.push({ contract, options: yields ? fallback : options });
      for (const ancestor of excerpt ? [] : ancestorsOf(contract)) {
        if (unserved.has(ancestor)) {
          inherited.push({ fragment, role: { contract: ancestor, options: fallback }, yields });
        }
      }
    }
  }
  addFallbacks(inherited);
  return [...fragments.values()];
}

/** A class also serves an inherited contract that has no fragment, unless another class could as well. */
function addFallbacks(inherited: readonly Inherited[]): void {
  for (const offers of groupBy(inherited, ({ role }) => role.contract).values()) {
    for (const rivals of groupBy(offers, ({ role }) => role.options.get('name')).values()) {
      const firm = rivals.filter(({ yields }) => !yields);
      const [first, ...others] = firm.length > 0 ? firm : rivals;
      if (first && others.every(({ fragment }) => fragment === first.fragment)) {
        first.fragment.roles.push(first.role);
      }
    }
  }
}

/** Each role of each fragment, by contract. */
export function offersOf(fragments: readonly Fragment[]): Map<Part, Offer[]> {
  const offers = fragments.flatMap((fragment) => fragment.roles.map((role) => ({ ...role, fragment })));
  return groupBy(offers, ({ contract }) => contract);
}

/** The classes whose decorator has no options, and which so serve whenever they are listed. They have no roles. */
export function decoratedFragmentsOf(
  checker: ts.TypeChecker,
  implementations: readonly Implementation[],
  addresses: Addresses,
): Map<Part, Fragment[]> {
  const found = new Map<Part, Fragment[]>();
  for (const { node, symbol, contract, reason, isTest } of implementations) {
    const address = reason === 'decorator' && !isTest && addresses.of(symbol);
    if (!address || decoratorsOn(checker, node, 'Fragment').some((call) => call.arguments.length > 1)) {
      continue;
    }
    append(found, contract, { name: declaredNameOf(symbol), address, symbol, roles: [] });
  }
  return found;
}
