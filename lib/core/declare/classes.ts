// eslint-disable-next-line @typescript-eslint/no-explicit-any -- Inversify's identifiers take no other list.
type AnyConstructor<T> = abstract new (...args: any[]) => T;

/** Any class, abstract or not, whatever its constructor takes. */
export type Class<T = object> = AnyConstructor<T> & { readonly prototype: T };

/** What a class builds. Unlike `InstanceType`, this follows an instantiation such as `Find<User>`. */
export type Instance<C> = C extends abstract new (...args: never[]) => infer T ? T : never;

export type Same<A, B> =
  (<T>(value: T) => T extends A ? 1 : 2) extends <T>(value: T) => T extends B ? 1 : 2 ? true : false;

export type Key = string | symbol;
export type Method = (...args: unknown[]) => unknown;

/** An object as reflection sees it. */
export type Members = Record<Key, unknown>;

export function isObject(value: unknown): value is Members {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof value.then === 'function';
}

export function isClass(value: unknown): value is Class {
  return typeof value === 'function' && Object.hasOwn(value, 'prototype');
}

export function prototypeOf(type: Class): Members {
  return type.prototype as Members;
}

export function baseOf(type: Class): Class | undefined {
  const prototype = prototypeOf(type);
  const own = constructorOf(prototype);
  // A decorator may have returned a function or a Proxy that shares the prototype of the class.
  if (own !== type && own?.prototype === prototype) return own;
  const base = constructorOf(Reflect.getPrototypeOf(prototype));
  return base === Object ? undefined : base;
}

function constructorOf(prototype: object | null): Class | undefined {
  const constructor: unknown = prototype && Reflect.get(prototype, 'constructor');
  return isClass(constructor) ? constructor : undefined;
}

/** A class and then its bases, nearest first. */
export function lineageOf(type: Class): Class[] {
  const lineage = [];
  for (let next: Class | undefined = type; next; next = baseOf(next)) lineage.push(next);
  return lineage;
}

/** The methods and accessors in the body of this very class. */
export function writtenOn(type: Class): Key[] {
  return Reflect.ownKeys(prototypeOf(type)).filter((key) => key !== 'constructor');
}

/** Finds an own or inherited member without running a getter. */
export function descriptorOf(object: object | null, key: Key): PropertyDescriptor | undefined {
  if (!object) return undefined;
  return Object.getOwnPropertyDescriptor(object, key) ?? descriptorOf(Reflect.getPrototypeOf(object), key);
}

export function methodOf(object: object, key: Key): Method | undefined {
  const value: unknown = descriptorOf(object, key)?.value;
  return typeof value === 'function' ? (value as Method) : undefined;
}

/** Whether a class body has written this getter or setter, which the language then names so. A decorator's differs. */
export function isWrittenAccessor(descriptor: object): boolean {
  const { get, set } = descriptor as { get?: Method; set?: Method };
  return /^[gs]et ./.test((get ?? set)?.name ?? '');
}

/** Adds a method the way a class body does: writable, configurable and not enumerable. */
export function defineMethod(object: object, key: Key, value: unknown): void {
  Object.defineProperty(object, key, { value, writable: true, configurable: true, enumerable: false });
}
