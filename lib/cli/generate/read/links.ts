import type { ts } from 'ts-morph';
import type { Fragment, Part } from '../model.js';
import type { Offer } from './fragments.js';
import type { Need } from './needs.js';

/** The fragment that will serve some members of an interface, through one of the contracts that it extends. */
export interface Link {
  readonly user: Part;
  readonly contract: Part;
  readonly fragment: Fragment;
  readonly members: readonly ts.Symbol[];
  /** Whether `routes` names the fragment. */
  readonly isRouted: boolean;
}

/** What a contract may be served by. */
interface Choices {
  readonly offers: ReadonlyMap<Part, readonly Offer[]>;
  readonly decorated: ReadonlyMap<Part, readonly Fragment[]>;
  readonly hasDecorated: (contract: Part) => boolean;
}

/** Foresees the links, where the source settles them. */
export function linksOf(needs: readonly Need[], { offers, decorated, hasDecorated }: Choices): Link[] {
  return needs.flatMap(({ user, contract, members, route, hasEntries }): Link | [] => {
    if (contract === user) return [];
    const all = offers.get(contract) ?? [];
    const answering = all.filter(({ options }) => options.get('name') === route && !options.has('forEach'));
    // The instance for an entry prefers the fragment of that name, and the entries are not known yet.
    if (route === undefined && hasEntries && answering.length < all.length) return [];
    const plain = route === undefined ? (decorated.get(contract) ?? []) : [];
    const fragment = choose(answering, hasDecorated(contract) ? plain : undefined);
    return fragment ? { user, contract, fragment, members, isRouted: route !== undefined } : [];
  });
}

/** A fallback yields to any other fragment. `decorated` is given if a decorated class may be one. */
function choose(offers: readonly Offer[], decorated: readonly Fragment[] | undefined): Fragment | undefined {
  const firm = offers.filter(({ options }) => options.get('fallback') !== true);
  const fragmentsIn = (some: readonly Offer[]): Fragment[] => some.map(({ fragment }) => fragment);
  const [first, second] = firm.length > 0 ? fragmentsIn(firm) : (decorated ?? fragmentsIn(offers));
  return second ? undefined : first;
}
