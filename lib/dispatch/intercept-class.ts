import {
  type Class,
  defineMethod,
  descriptorOf,
  isClass,
  type Key,
  type Method,
  methodOf,
} from '../declare/classes.js';
import { fail } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import type { ClassInterception, Interception } from '../plan/model.js';
import { derivedInterception } from '../plan/patterns.js';
import { isFunction } from './deferred.js';
import { type Interceptable, interceptedMethod, interceptMember } from './intercept-member.js';
import type { Interceptors } from './intercept.js';
import { mirror } from './mirror.js';
import { markIntercepted } from './unintercepted.js';

/** A constructor that is running, and the members that it has read so far. */
interface Construction {
  readonly available: Interceptors;
  readonly read: Map<Key, EarlyMethod | undefined>;
}

interface EarlyMethod {
  readonly method: Method;
  /** Set while a call comes in that has been through the interceptors. */
  isPassing: boolean;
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
  const [outer, read] = [construction, new Map<Key, EarlyMethod | undefined>()];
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
    if (!hasRealPrototype) interceptMember(member, descriptorOf(type.prototype, key));
    else if (read.has(key) && Object.hasOwn(object, key)) interceptReplacement(member, read.get(key));
    else interceptMember(member);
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

function earlyTypeFor(type: Class, interception: ClassInterception): Constructor {
  const early = Object.defineProperty(class extends (type as Constructor) {}, 'name', {
    value: type.name,
  });
  // A constructor may list the methods of its prototype, to bind them all.
  for (const key of Reflect.ownKeys(type.prototype)) {
    Object.defineProperty(early.prototype, key, { ...descriptorOf(type.prototype, key), configurable: true });
  }
  for (const [key, each] of interception.methods) {
    const descriptor = descriptorOf(type.prototype, key);
    if (!descriptor) continue;
    const install = (object: object): void => {
      const { available, read } = construction ?? usedAfterwards(type);
      read.set(key, interceptEarly({ object, key, interception: each, available }, descriptor));
    };
    Object.defineProperty(early.prototype, key, {
      get(this: object): unknown {
        if (this === early.prototype) return descriptor.value;
        install(this);
        return Reflect.get(this, key);
      },
      set(this: object, value: unknown) {
        install(this);
        (this as Record<Key, unknown>)[key] = value;
      },
    });
  }
  earlyTypes.set(interception, early);
  return early;
}

function interceptEarly(member: Interceptable, descriptor: PropertyDescriptor): EarlyMethod | undefined {
  const plain: unknown = descriptor.value;
  if (!isFunction(plain)) {
    interceptMember(member, descriptor);
    return undefined;
  }
  const guarded = interceptedMethod(member, plain);
  const method: Method = (...args) => {
    if (!early.isPassing) return guarded(...args);
    early.isPassing = false;
    return plain.apply(member.object, args);
  };
  const early = { method: mirror(method, plain), isPassing: false };
  defineMethod(member.object, member.key, method);
  return early;
}

/** What the constructor has put in a method's place may call that method, as `bind` does, or may not. */
function interceptReplacement(member: Interceptable, early: EarlyMethod | undefined): void {
  const { object, key } = member;
  const current = methodOf(object, key);
  if (!early || !current) return;
  if (current === early.method) {
    interceptMember(member, descriptorOf(Reflect.getPrototypeOf(object), key));
    return;
  }
  const passing: Method = (...args) => {
    early.isPassing = true;
    try {
      return current.apply(object, args);
    } finally {
      early.isPassing = false;
    }
  };
  interceptMember(member, { value: mirror(passing, early.method) });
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
