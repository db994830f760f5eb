import { type Id, isClass, isObject, type Key, type Members, type Method } from '../declare/classes.js';
import { CompositeError, fail } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';

const resolvers = new WeakMap<object, () => object>();

/** What loggers and frameworks read from any object. They must not fail for want of a target. */
const INSPECTED = new Set<Key>(['toJSON', 'toString', 'valueOf', Symbol.toPrimitive, Symbol.toStringTag]);

/** A proxy for whatever `resolve` returns at each use: something lazy, or the current scoped instance. */
export function deferred(id: Id, resolve: () => unknown): object {
  const blank = Object.create(isClass(id) ? id.prototype : Object.prototype) as Members;
  const methods = new Map<Key, Method>();

  const target = (): Members => {
    const value = resolve();
    if (isObject(value)) return value;
    const fix = 'Provide an object, or read it with scope.get.';
    return fail(
      'INVALID_ARGUMENT',
      `${nameOf(id)} is not an object, so a proxy cannot stand for it.\n${fix}`,
    );
  };
  const targetIfAny = (): Members => {
    try {
      return target();
    } catch (error) {
      if (error instanceof CompositeError) return {};
      throw error;
    }
  };
  /** A method finds its target when it is called, so one that was kept never serves an old request. */
  const expose = (key: Key, value: unknown, from = target): unknown => {
    if (typeof value !== 'function') return value;
    let method = methods.get(key);
    if (!method) {
      method = (...args) => {
        const current = from();
        const result = (current[key] as Method)(...args);
        return result === current ? proxy : result;
      };
      methods.set(key, method);
    }
    return method;
  };

  // A spy stays on the proxy, in `blank`. On the target it would call itself through the method it wraps.
  const proxy: object = new Proxy(blank, {
    get: (_, key) => {
      if (key === 'constructor' || Object.hasOwn(blank, key)) return blank[key];
      if (key === 'then') return undefined;
      const from = INSPECTED.has(key) ? targetIfAny : target;
      return expose(key, from()[key], from);
    },
    set: (_, key, value) => Reflect.set(methods.has(key) ? blank : target(), key, value),
    defineProperty: (_, key, descriptor) =>
      Reflect.defineProperty(methods.has(key) ? blank : target(), key, descriptor),
    deleteProperty: (_, key) => Reflect.deleteProperty(methods.has(key) ? blank : target(), key),
    has: (_, key) => key !== 'then' && key in targetIfAny(),
    ownKeys: () => Reflect.ownKeys(targetIfAny()),
    getOwnPropertyDescriptor: (_, key) => {
      if (Object.hasOwn(blank, key)) return Reflect.getOwnPropertyDescriptor(blank, key);
      const current = targetIfAny();
      const own = Reflect.getOwnPropertyDescriptor(current, key);
      if (key === 'constructor' || (!own && typeof current[key] !== 'function')) return undefined;
      return {
        value: expose(key, current[key]),
        writable: true,
        configurable: true,
        enumerable: !!own?.enumerable,
      };
    },
  });
  resolvers.set(proxy, target);
  return proxy;
}

/** The object that a deferred proxy now stands for, or any other object as it is. */
export function behind(object: object): object {
  const resolve = resolvers.get(object);
  return resolve ? behind(resolve()) : object;
}
