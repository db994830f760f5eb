import type { Class, Key } from '../declare/classes.js';
import { findersOf, fragmentIdOf } from '../declare/contract.js';
import { declarationOf, familyOf } from '../declare/declaration.js';
import { isDerivable } from '../declare/patterns.js';
import { nameOf } from '../errors/wording.js';
import { interceptionIn } from './interception.js';
import { answersTo } from './lookup.js';
import { type Claim, type Composition, type Member, NONE, type Pattern } from './model.js';
import {
  checkPatterns,
  describeUnmatched,
  listsFinders,
  matching,
  type PatternClaim,
  patternsIn,
} from './patterns.js';
import type { Planner } from './planner.js';
import { describeClash, rule } from './routing.js';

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
  const members = new Map<Key, Member>();
  for (const [key, { winner, rivals }] of rule(planner, type, family)) {
    const { owner, written } = winner;
    const contract = written ? undefined : owner;
    const optional = !!declarationOf(contract).members?.get(key);
    const lists = interceptorsOf(key, winner, overriddenBy(winner, key, rivals, patternClaims));
    members.set(key, { owner, written, contract, optional, rivals, derived: false, ...lists });
  }

  const alike = ({ pattern }: PatternClaim): Claim[] =>
    patternClaims.filter((other) => String(other.pattern) === String(pattern));
  const patterns = patternClaims.map((claim): Pattern => ({
    ...claim,
    ...interceptorsOf(ANY_NAME, claim, overriddenBy(claim, ANY_NAME, alike(claim), NONE)),
    contract: claim.owner,
    optional: false,
    rivals: NONE,
    derived: true,
  }));
  for (const key of [...family].flatMap(findersOf)) {
    if (members.has(key) || matching(type, patterns, key).length > 0) continue;
    const what = `Nothing implements ${key} in ${nameOf(type)}.`;
    const fix = describeUnmatched(type, [key]) ?? 'Extend a contract whose pattern matches it.';
    planner.report({ code: 'MISSING_MEMBER', what, fix, declaredBy: type });
  }
  if (patterns.length === 0) return { members, patterns: NONE };

  checkPatterns(planner, type, patterns);
  for (const key of derivedAtStart(planner, family, members)) {
    const standing = matching(type, patterns, key);
    const [pattern] = standing;
    if (!pattern) continue;
    if (standing.length > 1) {
      planner.report(describeClash(type, `match ${nameOf(key)}`, nameOf(key), standing));
    }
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
  const isUnserved = (contract: Class): boolean => {
    if (!listsFinders(contract)) return false;
    // A named fragment may serve one entry of a composite.
    if (!declarationOf(contract).composite && planner.index.names(contract).length > 0) return false;
    const isRouted = [...family].some((part) =>
      declarationOf(part).composite?.routes?.some((route) => route.contract === contract),
    );
    return !isRouted && answersTo(planner, { id: fragmentIdOf(contract) }).length === 0;
  };
  const unserved = new Set([...family].filter(isUnserved));
  const listed = [...members].filter(([, { contract }]) => contract && unserved.has(contract));
  const named = [...family].flatMap((part) => [
    ...Object.keys(declarationOf(part).composite?.intercept ?? {}),
    ...findersOf(part),
  ]);
  return new Set([...listed.map(([key]) => key), ...named.filter((key) => !members.has(key))]);
}
