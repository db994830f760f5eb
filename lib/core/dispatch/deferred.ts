import {
  defineMethod,
  descriptorOf,
  isClass,
  isObject,
  type Key,
  type Members,
  type Method,
} from '../declare/classes.js';
import type { Id } from '../inversify/request.js';
import { CompositeError, fail } from '../errors/composite-error.js';
import type { Warning } from '../errors/warning.js';
import { nameOf } from '../errors/wording.js';
import { mirror } from './mirror.js';

/** For each proxy, the ways to get at what it stands for. */
const deferrals = new WeakMap<object, { target: () => object; pin: () => unknown; start: Extras['start'] }>();

const INSPECT = Symbol.for('nodejs.util.inspect.custom');

interface Extras {
  /** For a scoped proxy: gives what `resolve` does, or a promise where that would refuse to wait. */
  readonly start?: () => unknown;
  /** What `util.inspect` shows. With nothing, it shows the name. */
  readonly peek?: () => unknown;
  /** Whether what it stands for depends on the scope of its user. */
  readonly isScoped?: () => boolean;
  readonly warn?: (warning: Warning) => void;
}

/** A proxy for whatever `resolve` returns at each use: something lazy, or the current scoped instance. */
export function deferred(id: Id, resolve: () => unknown, extras: Extras = {}): object {
  const { start, peek, isScoped } = extras;
  const blank = blankFor(id);
  const methods = new Map<Key, Method>();
  /** Spies, for each target. On the target itself, one would call itself through the method that it wraps. */
  let overrides: WeakMap<object, Members> | undefined;

  const target = (): Members => {
    const value = resolve();
    if (isObject(value)) return value;
    const fix = 'Provide an object, or read it with scope.get.';
    return fail(
      'INVALID_ARGUMENT',
      `${nameOf(id)} is not an object, so a proxy cannot stand for it.\n${fix}`,
    );
  };

  const callable = (): Method => {
    const value: unknown = target();
    if (typeof value === 'function') return value as Method;
    return fail(
      'INVALID_ARGUMENT',
      `${nameOf(id)} was called, but is no function.\nCall one of its methods.`,
    );
  };

  const inspect = (): unknown => orName(id, () => peek?.() ?? `[${nameOf(id)}]`);
  // Node looks at the target of a Proxy, and goes round its traps.
  defineMethod(blank, INSPECT, inspect);

  const read = (key: Key): unknown => {
    const current = target();
    const overridden = overrides?.get(current);
    if (overridden && key in overridden) return overridden[key];
    let method = methods.get(key);
    // Looking for the descriptor is a large part of a request's cost, and once for a method is enough.
    if (method && !Object.hasOwn(current, key) && typeof current[key] === 'function') return method;
    if (!isMethod(current, key)) return current[key];
    if (!method) {
      // It finds its target when it is called, so one that was kept never serves an old request.
      method = (...args) => {
        const now = target();
        const result = (now[key] as Method)(...args);
        return result === now ? proxy : result;
      };
      methods.set(key, mirror(method, current[key] as Method));
    }
    return method;
  };

  const holderOf = (key: Key): Members => {
    const current = target();
    if (!isMethod(current, key)) return current;
    overrides ??= new WeakMap();
    const overridden = overrides.get(current) ?? (Object.create(null) as Members);
    overrides.set(current, overridden);
    return overridden;
  };

  // What frameworks read from any object is answered without resolving.
  const standard: Members = {
    __proto__: null,
    constructor: blank.constructor,
    // Inversify looks for this on every value that it resolves.
    then: undefined,
    toJSON: serialiserOf(id, resolve, extras),
    [INSPECT]: inspect,
    [Symbol.toStringTag]: typeof blank === 'function' ? 'Object' : undefined,
  };
  const proxy: object = new Proxy(blank, {
    get: (_, key) => (key in standard ? standard[key] : read(key)),
    apply: (_, self, args) => callable().apply(self, args),
    construct: (_, args) => Reflect.construct(callable(), args) as object,
    set: (_, key, value) => Reflect.set(holderOf(key), key, value),
    defineProperty: (_, key, descriptor) => Reflect.defineProperty(holderOf(key), key, descriptor),
    deleteProperty: (_, key) => Reflect.deleteProperty(holderOf(key), key),
    has: (_, key) => key !== 'then' && key in target(),
    ownKeys: () => Reflect.ownKeys(target()),
    getOwnPropertyDescriptor: (_, key) => {
      if (key in standard || key === 'prototype') return undefined;
      const current = target();
      const own = Reflect.getOwnPropertyDescriptor(current, key);
      if (!own && !isMethod(current, key)) return undefined;
      return { value: read(key), writable: true, configurable: true, enumerable: !!own?.enumerable };
    },
  });
  deferrals.set(proxy, { target, start, pin: () => (isScoped?.() ? pinned(resolve()) : proxy) });
  return proxy;
}

/** A logger may look at the proxy's holder when there is nothing to stand for. */
function orName(id: Id, look: () => unknown, onNamed?: (name: string) => void): unknown {
  try {
    return look();
  } catch (error) {
    if (!(error instanceof CompositeError)) throw error;
    const name = `[${nameOf(id)}: ${error.code}]`;
    onNamed?.(name);
    return name;
  }
}

/** `toJSON` gets a key if an object holds the proxy. That may be a log entry or a response: nothing tells which. */
function serialiserOf(id: Id, resolve: () => unknown, { isScoped, warn }: Extras): Method {
  const onNamed = (name: string): void => {
    const fix = 'Unless that is for a log, pass the value itself, as scope.get gives it.';
    warn?.({ code: 'PLACEHOLDER', message: `A proxy had no value, and was serialised as ${name}.\n${fix}` });
  };
  return (key) => {
    const look = (): unknown => {
      const value = resolve();
      return isObject(value) && typeof value.toJSON === 'function' ? (value.toJSON as Method)(key) : value;
    };
    return (key ?? '') === '' && isScoped?.() ? look() : orName(id, look, onNamed);
  };
}

/** A Proxy can be called only if its target can. A class says what its instances are; a symbol may be anything. */
function blankFor(id: Id): Members {
  const prototype: object = isClass(id) ? id.prototype : Object.prototype;
  if (isClass(id) && !(prototype instanceof Function)) return Object.create(prototype) as Members;
  // A bound function has no property that the traps would be obliged to report.
  return Object.setPrototypeOf(Object.bind(undefined), prototype) as Members;
}

/** A function in a field is a value: a callback, a class, or a client with members of its own. */
function isMethod(object: object, key: Key): boolean {
  const descriptor = descriptorOf(object, key);
  return typeof descriptor?.value === 'function' && !(descriptor.enumerable && Object.hasOwn(object, key));
}

/** A deferred proxy may pass for a function, but is a value and never a method. */
export function isFunction(value: unknown): value is Method {
  return typeof value === 'function' && !isDeferred(value);
}

export function isDeferred(value: unknown): value is object {
  return deferrals.has(value as object);
}

/** The object that a deferred proxy now stands for, or any other object as it is. */
export function behind(object: object): object {
  const resolve = deferrals.get(object)?.target;
  return resolve ? behind(resolve()) : object;
}

/** What a scoped proxy now stands for, or the promise of it. Any other value comes back as it is. */
export function currentOf(value: unknown): unknown {
  const start = deferrals.get(value as object)?.start;
  return start ? start() : value;
}

/** Like `currentOf`, for a value that is to be kept: it sees through `lazy` too, and refuses to wait. */
export function pinned(value: unknown): unknown {
  const pin = deferrals.get(value as object)?.pin;
  return pin ? pin() : value;
}
