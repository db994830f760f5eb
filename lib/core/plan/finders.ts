import type { Class, Key } from '../declare/classes.js';
import { findersOf } from '../declare/contract.js';
import { declarationOf, familyOf } from '../declare/declaration.js';
import { list, nameOf } from '../errors/wording.js';
import type { Planner } from './planner.js';
import { matching, patternsIn } from './routing.js';

/** Whether what a contract lists is derived if it has no fragment. For any other, a fragment has been forgotten. */
export function listsFinders(contract: Class): boolean {
  const { composite, patterns, implicitFragment } = declarationOf(contract);
  if (composite) return true;
  if (patterns || implicitFragment) return false;
  return findersOf(contract).length > 0 || patternsIn(familyOf(contract)).length > 0;
}

/** Reports the finders that `generate` has left to a pattern, and that no pattern of `type` matches. */
export function checkFinders(
  planner: Planner,
  type: Class,
  family: ReadonlySet<Class>,
  members: ReadonlyMap<Key, unknown>,
): void {
  for (const key of [...family].flatMap(findersOf)) {
    if (members.has(key) || matching(type, patternsIn(family), key).length > 0) continue;
    const what = `Nothing implements ${key} in ${nameOf(type)}.`;
    const fix = describeUnmatched(type, [key]) ?? 'Extend a contract whose pattern matches it.';
    planner.report({ code: 'MISSING_MEMBER', what, fix, declaredBy: type });
  }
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
