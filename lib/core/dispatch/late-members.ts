import type { Key, Members } from '../declare/classes.js';
import { NO_ARGUMENTS } from './candidates.js';
import type { Derivations } from './derive.js';
import type { FragmentSource } from './fragment-source.js';

// A composite's routes are properties of one object, so spies and reflection need no traps. These traps are
// for the members that it gains after it was linked.

/** Adds the optional members that a fragment has gained since. */
export function optionalMembers(
  object: object,
  dormant: ReadonlyMap<Key, FragmentSource>,
  route: (key: Key) => void,
): ProxyHandler<object> {
  const wake = (key: Key): boolean => {
    if (!dormant.has(key)) return false;
    route(key);
    return !dormant.has(key);
  };
  return {
    get: (target, key, receiver): unknown => {
      const value: unknown = Reflect.get(target, key, receiver);
      return value === undefined && wake(key) ? (object as Members)[key] : value;
    },
    has: (target, key) => key in target || wake(key),
    set: (target, key, value, receiver) => {
      const fragment = dormant.get(key)?.pick(NO_ARGUMENTS);
      return fragment
        ? Reflect.set(fragment, key, value) && wake(key)
        : Reflect.set(target, key, value, receiver);
    },
  };
}

/** Derives what a composite lacks. Some spies look for a descriptor, and never read the method. */
export function derivedMembers(object: object, derivations: Derivations): ProxyHandler<object> {
  return {
    get: (target, key, receiver): unknown => {
      if (key in target) return Reflect.get(target, key, receiver);
      const method = derivations.attempt(key);
      // A recording may have wrapped it at once.
      return method && Object.hasOwn(object, key) ? (object as Members)[key] : method;
    },
    has: (target, key) => key in target || !!derivations.attempt(key),
    getOwnPropertyDescriptor: (target, key) => {
      const value = key in target || Object.hasOwn(object, key) ? undefined : derivations.attempt(key);
      return value && { value, writable: true, configurable: true };
    },
  };
}

/** Puts traps between an object and its prototype, where they cost its own properties nothing. */
export function trapBehind(object: object, handler: ProxyHandler<object>): void {
  const layer = Object.create(Reflect.getPrototypeOf(object)) as object;
  Object.setPrototypeOf(object, new Proxy(layer, handler));
}
