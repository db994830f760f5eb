import {
  type Class,
  defineMethod,
  descriptorOf,
  isClass,
  type Key,
  type Method,
  methodOf,
  prototypeOf,
} from '../declare/classes.js';
import { fail } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import { derivedInterception } from '../plan/interception.js';
import type { ClassInterception, Interception } from '../plan/model.js';
import { isFunction } from './deferred.js';
import { interceptedMethod, interceptMember, interceptReplacement } from './intercept-member.js';
import type { Interceptors } from './intercept.js';
import { markIntercepted } from './unintercepted.js';

/** A constructor that is running, and what it has got for each member that it has read so far. */
interface Construction {
  readonly available: Interceptors;
  readonly read: Map<Key, Method | undefined>;
}

type Constructor = new (...args: unknown[]) => object;

const earlyTypes = new WeakMap<ClassInterception, Constructor>();
let construction: Construction | undefined;

/**
 * Constructs a fragment or a component with its interceptors on. A constructor may bind or subscribe a method,
 * so meanwhile the object has a prototype that intercepts each member when it is read.
 */
export function constructIntercepted(
  type: Class,
  args: unknown[],
  interception: ClassInterception,
  available: Interceptors,
): object {
  const early = earlyTypes.get(interception) ?? earlyTypeFor(type, interception);
  const [outer, read] = [construction, new Map<Key, Method | undefined>()];
  construction = { available, read };
  let object: object;
  try {
    object = Reflect.construct(type, args, early) as object;
  } finally {
    construction = outer;
  }
  const hasRealPrototype =
    Reflect.getPrototypeOf(object) !== early.prototype || Reflect.setPrototypeOf(object, type.prototype);

  for (const [key, each] of interception.methods) {
    const member = { object, key, interception: each, available };
    const earlier = read.get(key);
    if (!hasRealPrototype) interceptMember(member, descriptorOf(type.prototype, key));
    else if (!read.has(key) || !Object.hasOwn(object, key)) interceptMember(member);
    else if (earlier) interceptReplacement(member, earlier);
  }
  const { arrows, methods } = interception;
  for (const key of arrows ? arrowsOf(object, args) : []) {
    if (!methods.has(key)) interceptMember({ object, key, interception: arrows as Interception, available });
  }
  if (interception.derived) interceptDerived(object, interception, available);
  markIntercepted(object);
  return object;
}

function interceptDerived(object: object, ofClass: ClassInterception, available: Interceptors): void {
  const derive = Reflect.get(object, 'derive') as Method;
  defineMethod(object, 'derive', (key: string) => {
    const method = derive.call(object, key);
    const interception = derivedInterception(ofClass, key);
    return interception && isFunction(method)
      ? interceptedMethod({ object, key, interception, available }, method)
      : method;
  });
}

/** To a constructor that lists or wraps the methods of its prototype, this one's is the real one. */
function earlyTypeFor(type: Class, interception: ClassInterception): Constructor {
  const real = prototypeOf(type);
  /** Returns whether the member is now the object's own. */
  const install = (object: object, key: Key): boolean => {
    const each = object === prototype ? undefined : interception.methods.get(key);
    const descriptor = each && descriptorOf(real, key);
    if (!descriptor) return false;
    const { available, read } = construction ?? usedAfterwards(type);
    const member = { object, key, interception: each, available };
    const method = isFunction(descriptor.value)
      ? interceptedMethod(member, descriptor.value, real)
      : undefined;
    if (method) defineMethod(object, key, method);
    else interceptMember(member, descriptor);
    read.set(key, method);
    return Object.hasOwn(object, key);
  };
  const prototype: object = new Proxy(Object.create(real) as object, {
    get: (_, key, object: object): unknown => Reflect.get(install(object, key) ? object : real, key, object),
    set: (_, key, value, object: object) =>
      Reflect.set(install(object, key) ? object : real, key, value, object),
    ownKeys: () => Reflect.ownKeys(real),
    defineProperty: (_, key, descriptor) => Reflect.defineProperty(real, key, descriptor),
    getOwnPropertyDescriptor(_, key) {
      const descriptor = Object.getOwnPropertyDescriptor(real, key);
      return descriptor && { ...descriptor, configurable: true };
    },
  });
  const early = Object.setPrototypeOf(function () {
    /* It is only ever `new.target`. */
  }, type) as Constructor;
  Object.defineProperties(early, { name: { value: type.name }, prototype: { value: prototype } });
  earlyTypes.set(interception, early);
  return early;
}

function usedAfterwards(type: Class): never {
  const what = `The constructor of ${nameOf(type)} has returned another object, and its own is still in use.`;
  return fail('INVALID_DECLARATION', `${what}\nMove @Intercept to the class of the object that it returns.`);
}

/** The fields that hold a plain arrow function. A class, a client or a constructor's argument is data. */
function arrowsOf(object: object, args: readonly unknown[]): Key[] {
  return Object.keys(object).filter((key) => {
    const value = methodOf(object, key);
    return isFunction(value) && !isClass(value) && Object.keys(value).length === 0 && !args.includes(value);
  });
}
