import type { Class, Key } from './classes.js';
import { declarationOf } from './declaration.js';

/** The fragment of a contract that lists patterns. It makes methods from their names. */
export interface Deriver {
  /** The method of this name, or `undefined` if there is none. A composite asks once, and keeps the method. */
  derive(member: string): ((...args: never[]) => unknown) | undefined;
}

/** The language and its tools ask any object for the first two. */
const NEVER_DERIVED = ['then', 'toJSON', 'derive'];

export function isDerivable(key: Key): key is string {
  return typeof key === 'string' && !NEVER_DERIVED.includes(key) && !(key in Object.prototype);
}

/** With the flag `g` or `y`, each `test` would go on from where the last one stopped. */
export function stateless({ source, flags, sticky }: RegExp): RegExp {
  return new RegExp(sticky ? `^(?:${source})` : source, flags.replace(/[gy]/g, ''));
}

/** Whether a contract leaves anything to a fragment. One that only groups others does not. */
export function needsFragment(contract: Class): boolean {
  const { members, patterns } = declarationOf(contract);
  return !!members?.size || !!patterns;
}
