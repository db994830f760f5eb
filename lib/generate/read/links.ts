import type { ts } from 'ts-morph';
import { declaredMembersOf } from '../../analyse/properties.js';
import { groupBy } from '../../plan/groups.js';
import {
  ancestorsOf,
  type Fragment,
  type Identifier,
  isExcerpt,
  type Part,
  type Piece,
  sourceOf,
} from '../model.js';
import type { Offer } from './fragments.js';
import type { Routing } from './routing.js';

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

/** Foresees the links of the composites and of the contracts that none extends, where the source settles them. */
export function linksOf(
  checker: ts.TypeChecker,
  routing: Routing,
  identifiers: readonly Identifier[],
  { offers, decorated, hasDecorated }: Choices,
): Link[] {
  const optionsOf = new Map(identifiers.map(({ part, composite }) => [part, composite]));
  const extended = new Set(identifiers.flatMap(({ part }) => part.parts));
  const users = identifiers.filter(({ part, composite }) => !!composite || !extended.has(part));
  return users.flatMap(({ part: user, composite }) => {
    const family = [user, ...ancestorsOf(user)];
    const preferred = family.flatMap((part) => optionsOf.get(part)?.prefer ?? []);
    const winnerFor = ({ escapedName }: ts.Symbol): Piece | undefined => {
      let rivals = routing.of(user).table.get(escapedName) ?? [];
      for (const favourite of rivals.length > 1 ? preferred : []) {
        const within = [favourite, ...(isExcerpt(favourite) ? [] : routing.piecesOf(favourite))];
        if (rivals.some((one) => within.includes(one))) rivals = rivals.filter((one) => within.includes(one));
      }
      return rivals.length === 1 ? rivals[0] : undefined;
    };
    const routeFor = (piece: Piece): string | undefined => {
      const routers = family.filter((part) => optionsOf.get(part)?.routes.has(piece));
      const outermost = routers.find((part) => !routers.some((other) => ancestorsOf(other).has(part)));
      return outermost && optionsOf.get(outermost)?.routes.get(piece);
    };

    return [...groupBy(declaredMembersOf(checker, user.symbol), winnerFor)].flatMap(
      ([piece, members]): Link | [] => {
        if (!piece || piece === user) return [];
        const contract = sourceOf(piece);
        const route = routeFor(piece);
        const all = offers.get(contract) ?? [];
        const answering = all.filter(
          ({ options }) => options.get('name') === route && !options.has('forEach'),
        );
        // The instance for an entry prefers the fragment of that name, and the entries are not known yet.
        if (route === undefined && composite?.data.has('forEach') && answering.length < all.length) return [];
        const plain = route === undefined ? (decorated.get(contract) ?? []) : [];
        const fragment = choose(answering, hasDecorated(contract) ? plain : undefined);
        return fragment ? { user, contract, fragment, members, isRouted: route !== undefined } : [];
      },
    );
  });
}

/** A fallback yields to any other fragment. `decorated` is given if a decorated class may be one. */
function choose(offers: readonly Offer[], decorated: readonly Fragment[] | undefined): Fragment | undefined {
  const firm = offers.filter(({ options }) => options.get('fallback') !== true);
  const fragmentsIn = (some: readonly Offer[]): Fragment[] => some.map(({ fragment }) => fragment);
  const [first, second] = firm.length > 0 ? fragmentsIn(firm) : (decorated ?? fragmentsIn(offers));
  return second ? undefined : first;
}
