import type { Class, Key } from '../declare/classes.js';
import { fail } from '../errors/composite-error.js';
import { nameOf, quote } from '../errors/wording.js';
import type { Composition } from '../plan/model.js';
import { behind } from './deferred.js';
import type { Derivations } from './derive.js';
import type { FragmentSource } from './fragment-source.js';
import type { Interceptors } from './intercept.js';
import type { Replacements } from './replacements.js';

/** All that it takes to make one composite. */
export interface Wiring {
  readonly type: Class;
  readonly composition: Composition;
  readonly sources: ReadonlyMap<Class, FragmentSource>;
  readonly interceptors: Interceptors;
  readonly replacements: Replacements;
}

export const wirings = new WeakMap<object, Wiring>();
/** Of the composites that have patterns. */
export const derivations = new WeakMap<Wiring, Derivations>();
/** The members that a field has overridden, and that have interceptors. */
export const interceptedFields = new WeakMap<Wiring, Set<Key>>();

export function wiringOf(service: object, caller: string): Wiring {
  const fix = 'Pass a service that the container has built from a @CompositeService class.';
  return (
    wirings.get(behind(service)) ??
    fail('INVALID_ARGUMENT', `${caller} was given ${quote(service)}, not a composite.\n${fix}`)
  );
}

/** A composite that has written all the members of a contract may have no fragment for it. */
export function sourceIn({ type, sources }: Wiring, contract: Class): FragmentSource {
  const source = sources.get(contract);
  if (source) return source;
  const fix = `It needs ${nameOf(contract)} among its parts, and just one fragment for it.`;
  return fail('MISSING_FRAGMENT', `${nameOf(type)} has no fragment for ${nameOf(contract)}.\n${fix}`);
}
