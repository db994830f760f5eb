import type { Class, Key } from '../declare/classes.js';
import { findersOf } from '../declare/contract.js';
import { declarationOf, familyOf } from '../declare/declaration.js';
import { isDerivable } from '../declare/patterns.js';
import { fail } from '../errors/composite-error.js';
import { list, nameOf } from '../errors/wording.js';
import { groupBy } from './groups.js';
import type { Claim, ClassInterception, Composition, Interception, Pattern } from './model.js';
import type { Planner } from './planner.js';
import { describeClash, standingOf } from './routing.js';

export type PatternClaim = Claim & Pick<Pattern, 'pattern'>;

export function patternsIn(family: Iterable<Class>): PatternClaim[] {
  const claims: PatternClaim[] = [];
  for (const owner of family) {
    for (const pattern of declarationOf(owner).patterns ?? []) {
      claims.push({ owner, written: false, pattern });
    }
  }
  return claims;
}

/** The patterns that match a name, one for each contract, less those that another overrides or is preferred to. */
export function matching<P extends PatternClaim>(
  type: Class,
  patterns: readonly P[],
  key: Key,
): readonly P[] {
  if (!isDerivable(key)) return [];
  const matches = patterns.filter(({ pattern }) => pattern.test(key));
  return standingOf(type, [...new Map(matches.map((match) => [match.owner, match])).values()]);
}

/** Whether what a contract lists is derived if it has no fragment. For any other, a fragment has been forgotten. */
export function listsFinders(contract: Class): boolean {
  const { composite, patterns, implicitFragment } = declarationOf(contract);
  if (composite) return true;
  return (
    !patterns && !implicitFragment && findersOf(contract).length + patternsIn(familyOf(contract)).length > 0
  );
}

/** Says which of these names the composite `type` has no pattern for, if it has patterns at all. */
export function describeUnmatched(type: Class, keys: readonly Key[]): string | undefined {
  const patterns = patternsIn(familyOf(type));
  // A composite's own patterns are among the keys that its fragment is to serve.
  const unmatched = keys.filter(
    (key) =>
      matching(type, patterns, key).length === 0 && !patterns.some(({ pattern }) => String(pattern) === key),
  );
  if (patterns.length === 0 || unmatched.length === 0) return undefined;
  const tried = list(patterns.map(({ owner, pattern }) => `${String(pattern)} of ${nameOf(owner)}`));
  return `No pattern matches ${list(unmatched.map(nameOf))}, so check the spelling. Tried: ${tried}.`;
}

/** The pattern that serves a name which only a call has shown. */
export function patternFor(type: Class, { patterns }: Composition, key: Key): Pattern | undefined {
  const standing = matching(type, patterns, key);
  if (standing.length < 2) return standing[0];
  const { what, fix } = describeClash(type, `match ${nameOf(key)}`, nameOf(key), standing);
  return fail('MEMBER_CLASH', `${what}\n${fix}`);
}

/** The interceptors that a deriver puts on the method that it makes for a name. */
export function derivedInterception({ derived }: ClassInterception, key: string): Interception | undefined {
  return [...(derived ?? [])].find(([pattern]) => pattern.test(key))?.[1];
}

/** Patterns that are written alike clash for every name, so that need not wait for a call. */
export function checkPatterns(planner: Planner, type: Class, patterns: readonly PatternClaim[]): void {
  for (const [text, claims] of groupBy(patterns, ({ pattern }) => String(pattern))) {
    const standing = standingOf(type, claims);
    if (new Set(standing.map(({ owner }) => owner)).size < 2) continue;
    planner.report(describeClash(type, `list ${text}`, 'its methods', standing));
  }
}
