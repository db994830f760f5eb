import type { ts } from 'ts-morph';
import { declaredMembersOf } from '../../analyse/properties.js';
import { groupBy } from '../../../core/plan/groups.js';
import { ancestorsOf, type Identifier, isExcerpt, type Part, type Piece, sourceOf } from '../model.js';
import { differenceOf } from './entities.js';
import type { Routing } from './routing.js';

/** The members of an interface that go to the fragment of one contract, which may be the interface itself. */
export interface Need {
  readonly user: Part;
  readonly contract: Part;
  readonly members: readonly ts.Symbol[];
  /** The name that `routes` gives. */
  readonly route: string | undefined;
  /** Whether the user has the option `forEach`. */
  readonly hasEntries: boolean;
}

/** What the composites need, and the contracts that none extends. A base that they serve themselves is in no need. */
export function needsOf(
  checker: ts.TypeChecker,
  routing: Routing,
  identifiers: readonly Identifier[],
): Need[] {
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
    const hasEntries = !!composite?.data.has('forEach');
    return [...groupBy(declaredMembersOf(checker, user.symbol), winnerFor)].flatMap(([piece, members]) =>
      piece ? { user, contract: sourceOf(piece), members, route: routeFor(piece), hasEntries } : [],
    );
  });
}

/** Whether a class gives the contract an entity that is neither the user's nor a kind of it. */
export function isForOtherEntity(
  checker: ts.TypeChecker,
  { user, contract }: Need,
  server: ts.Symbol,
): boolean {
  const difference = differenceOf(checker, contract.symbol, user.symbol, server);
  return !!difference && difference.kind !== 'related';
}
