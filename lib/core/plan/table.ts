import { type Class, type Key, writtenOn } from '../declare/classes.js';
import { findersOf, fragmentIdOf } from '../declare/contract.js';
import { bodiesOf, declarationOf, familyOf } from '../declare/declaration.js';
import { isDerivable } from '../declare/patterns.js';
import { nameOf } from '../errors/wording.js';
import { checkFinders, listsFinders } from './finders.js';
import { append, groupBy } from './groups.js';
import { interceptionIn } from './interception.js';
import { routesFor } from './links.js';
import { answersTo } from './lookup.js';
import { type Claim, type Composition, type Member, NONE, type Pattern } from './model.js';
import type { Planner } from './planner.js';
import { describeClash, matching, type PatternClaim, patternsIn, standingOf } from './routing.js';

/** A key that no option and no decorator names. */
const ANY_NAME = Symbol();

/** Says of each member of a composite, and of each pattern, who serves it and what intercepts it. */
export function planMembers(
  planner: Planner,
  type: Class,
  family: ReadonlySet<Class>,
): Pick<Composition, 'members' | 'patterns'> {
  const interceptorsOf = interceptionIn(type, family, planner.options.intercept);
  const patternClaims = patternsIn(family);
  /** After a clash the plan goes on with the first claim, to find the other problems too. */
  const winnerOf = <C extends Claim>(verb: string, key: Key, standing: readonly C[]): C | undefined => {
    if (standing.length > 1) {
      planner.report(describeClash(type, `${verb} ${nameOf(key)}`, nameOf(key), standing));
    }
    return standing[0];
  };

  const members = new Map<Key, Member>();
  for (const [key, claims] of claimsIn(family)) {
    const winner = winnerOf('declare', key, standingOf(type, claims)) as Claim;
    const rivals = claims.length > 1 ? claims.filter((claim) => claim !== winner) : NONE;
    const { owner, written } = winner;
    const contract = written ? undefined : owner;
    const optional = !!declarationOf(contract).members?.get(key);
    const lists = interceptorsOf(key, winner, overriddenBy(winner, key, rivals, patternClaims));
    members.set(key, { owner, written, contract, optional, rivals, derived: false, ...lists });
  }
  checkFinders(planner, type, family, members);
  if (patternClaims.length === 0) return { members, patterns: NONE };

  const byText = groupBy(patternClaims, ({ pattern }) => String(pattern));
  const patterns = patternClaims.map((claim): Pattern => {
    const alike = byText.get(String(claim.pattern)) ?? NONE;
    const lists = interceptorsOf(ANY_NAME, claim, overriddenBy(claim, ANY_NAME, alike, NONE));
    return { ...claim, ...lists, contract: claim.owner, optional: false, rivals: NONE, derived: true };
  });
  // Patterns that are written alike clash for every name, so that need not wait for a call.
  for (const [text, claims] of byText) {
    const standing = standingOf(type, claims);
    if (new Set(standing.map(({ owner }) => owner)).size < 2) continue;
    planner.report(describeClash(type, `list ${text}`, 'its methods', standing));
  }

  for (const key of derivedAtStart(planner, family, members)) {
    const pattern = winnerOf('match', key, matching(type, patterns, key));
    if (!pattern) continue;
    const member = members.get(key) ?? pattern;
    members.set(key, {
      ...member,
      ...interceptorsOf(key, member, [pattern, ...overriddenBy(member, key, member.rivals, patternClaims)]),
      contract: pattern.owner,
      derived: true,
    });
  }
  return { members, patterns };
}

function claimsIn(family: ReadonlySet<Class>): Map<Key, Claim[]> {
  const claims = new Map<Key, Claim[]>();
  const bodies = bodiesOf(family);
  for (const owner of family) {
    const written = bodies.has(owner) ? writtenOn(owner) : [];
    for (const key of written) append(claims, key, { owner, written: true });
    for (const key of declarationOf(owner).members?.keys() ?? []) {
      if (!written.includes(key)) append(claims, key, { owner, written: false });
    }
  }
  return claims;
}

/** The claims to `key`, by name or by pattern, of the classes that the winner extends or composes. */
function overriddenBy(
  winner: Claim,
  key: Key,
  rivals: readonly Claim[],
  patterns: readonly PatternClaim[],
): readonly Claim[] {
  if (rivals.length + patterns.length === 0) return NONE;
  const family = familyOf(winner.owner);
  const matches = patterns.filter(({ pattern }) => isDerivable(key) && pattern.test(key));
  return [...rivals, ...matches].filter(({ owner }) => family.has(owner));
}

/** The finders that are listed with no fragment to serve them, and those that only `intercept` or `generate` names. */
function derivedAtStart(
  planner: Planner,
  family: ReadonlySet<Class>,
  members: ReadonlyMap<Key, Member>,
): Set<Key> {
  const isUnserved = (contract: Class): boolean =>
    listsFinders(contract) &&
    // A named fragment may serve one entry of a composite.
    (!!declarationOf(contract).composite || planner.index.names(contract).length === 0) &&
    routesFor([...family], contract).length === 0 &&
    answersTo(planner, { id: fragmentIdOf(contract) }).length === 0;
  const unserved = new Set([...family].filter(isUnserved));
  const listed = [...members].filter(([, { contract }]) => contract && unserved.has(contract));
  const named = [...family].flatMap((part) => [
    ...Object.keys(declarationOf(part).composite?.intercept ?? {}),
    ...findersOf(part),
  ]);
  return new Set([...listed.map(([key]) => key), ...named.filter((key) => !members.has(key))]);
}
