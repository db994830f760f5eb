import { type Class, isClass, isObject, type Key } from '../declare/classes.js';
import { declarationOf } from '../declare/declaration.js';
import { hasInterceptors, markedMembersOf } from '../declare/intercept.js';
import { fail } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import type { Interception } from '../plan/model.js';
import { isDeferred } from './deferred.js';

// An `@Intercept` that could never run is refused, wherever the library comes upon one.

/** A property, so that it also shows through whatever an activation handler wraps round the instance. */
const INTERCEPTED = Symbol.for('inversify-composite.intercepted');

/** For each prototype: its class if that has interceptors, or else `false`. */
const classes = new WeakMap<object, Class | false>();
const doubles = new WeakSet<object>();

export function markIntercepted(object: object): void {
  Reflect.defineProperty(object, INTERCEPTED, { value: true });
}

/** A test double stands in without the interceptors of a class that it may extend. */
export function acceptAsDouble(object: object): void {
  doubles.add(object);
}

/** Whether instances of a class have their interceptors only if the library builds them. */
export function needsUs(type: Class): boolean {
  return !declarationOf(type).composite && hasInterceptors(type);
}

/** The class of an object that someone else has made, if that class has `@Intercept`. */
export function uninterceptedClassOf(value: unknown): Class | undefined {
  const prototype = isObject(value) && Reflect.getPrototypeOf(value);
  if (!prototype) return undefined;
  let type = classes.get(prototype);
  if (type === undefined) {
    const own: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
    classes.set(prototype, (type = isClass(own) && needsUs(own) && own));
  }
  return !type || isDeferred(value) || INTERCEPTED in (value as object) || doubles.has(value)
    ? undefined
    : type;
}

export function refuseUnintercepted<T>(value: T): T {
  const type = uninterceptedClassOf(value);
  return type ? fail('INVALID_DECLARATION', madeByHand(type)) : value;
}

export function madeByHand(type: Class): string {
  return (
    `${nameOf(type)} has @Intercept, but is bound or made by hand, so its interceptors would never run.\n` +
    'Mark it with @Component or @Fragment, and list it in the sources. For another identifier, add toService.'
  );
}

/** Under standard decorators, `@Intercept` is lost on a field, or below a decorator that replaces the method. */
export function refuseUnplanned(object: object, planned: ReadonlyMap<Key, Interception> | undefined): void {
  for (const key of markedMembersOf(object)) {
    if (planned?.get(key)?.named.length) continue;
    const what = `@Intercept cannot reach ${nameOf(key)} of ${nameOf(object.constructor)}.`;
    fail(
      'INVALID_DECLARATION',
      `${what}\nPut it on a method, a getter or a setter, above the other decorators.`,
    );
  }
}
