import type { Class, Key } from '../declare/classes.js';
import { fail } from '../errors/composite-error.js';
import { nameOf, quote } from '../errors/wording.js';
import type { Composition, Member } from '../plan/model.js';
import { behind } from './deferred.js';
import type { FragmentSource } from './fragment-source.js';
import type { Interceptable, Interceptors } from './intercept.js';
import type { Replacements } from './replacements.js';

export type Watcher = (key: Key, member: Member) => void;

/** All that it takes to make one composite, and what making it has shown. */
export interface Wiring {
  readonly type: Class;
  readonly composition: Composition;
  readonly sources: ReadonlyMap<Class, FragmentSource>;
  readonly interceptors: Interceptors;
  readonly replacements: Replacements;
  /** Of a composite that has patterns. */
  derivations?: { watch(watcher: Watcher): () => void };
  /** The members that a field has overridden, and that have interceptors. */
  interceptedFields?: Set<Key>;
}

/** What the members of one composite share. */
export interface Linkage extends Omit<Wiring, 'derivations' | 'interceptedFields'> {
  readonly service: object;
  readonly direct: boolean;
}

export const wirings = new WeakMap<object, Wiring>();

export function wiringOf(service: object, caller: string): Wiring {
  const fix = 'Pass a service that the container has built from a @CompositeService class.';
  return (
    wirings.get(behind(service)) ??
    fail('INVALID_ARGUMENT', `${caller} was given ${quote(service)}, not a composite.\n${fix}`)
  );
}

/** A composite that has written all the members of a contract may have no fragment for it. */
export function sourceIn({ type, sources }: Wiring, contract: Class | undefined): FragmentSource {
  const source = contract && sources.get(contract);
  if (source) return source;
  const fix = `It needs ${nameOf(contract)} among its parts, and just one fragment for it.`;
  return fail('MISSING_FRAGMENT', `${nameOf(type)} has no fragment for ${nameOf(contract)}.\n${fix}`);
}

export function interceptable({ service, interceptors }: Linkage, key: Key, member: Member): Interceptable {
  return { object: service, key, interception: member, available: interceptors };
}
