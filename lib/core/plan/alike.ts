import { isObject } from '../declare/classes.js';

/** A literal may contain itself. */
const DEEPEST = 10;

/** Whether two values are the same, or are literals with the same contents, such as two lists of the same roles. */
export function isAlike(one: unknown, other: unknown, depth = 0): boolean {
  if (Object.is(one, other)) return true;
  if (!isObject(one) || !isObject(other) || depth > DEEPEST) return false;
  const [kind, otherKind] = [one, other].map(Reflect.getPrototypeOf);
  if (kind !== otherKind || (kind && kind !== Object.prototype && kind !== Array.prototype)) return false;
  const keys = new Set([...Reflect.ownKeys(one), ...Reflect.ownKeys(other)]);
  return [...keys].every((key) => isAlike(one[key], other[key], depth + 1));
}
