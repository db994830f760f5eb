import {
  defineMethod,
  descriptorOf,
  isWrittenAccessor,
  type Members,
  type Method,
  methodOf,
} from '../declare/classes.js';
import { fail } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import { isFunction } from './deferred.js';
import { type Interceptable, intercepted, standingIn } from './intercept.js';
import { mirror } from './mirror.js';

/** The intercepted member goes on the instance itself, which is why a call through `this` meets it too. */
export function interceptMember(
  member: Interceptable,
  descriptor = descriptorOf(member.object, member.key),
): void {
  const { object, key, interception } = member;
  const value: unknown = descriptor?.value;
  const isAccessor = !!descriptor && !('value' in descriptor);
  if (!isFunction(value) && !isAccessor) {
    if (interception.named.length === 0) return;
    const what = `${nameOf(object.constructor)} has @Intercept on ${nameOf(key)}, which is no method.`;
    fail('INVALID_DECLARATION', `${what}\nMake it a method, or a getter and a setter.`);
  }
  if (!Object.isExtensible(object)) {
    const what = `${nameOf(object.constructor)} freezes itself, so ${nameOf(key)} cannot be intercepted.`;
    fail('INVALID_DECLARATION', `${what}\nFreeze it in @postConstruct instead.`);
  }
  if (isFunction(value)) defineMethod(object, key, interceptedMethod(member, value));
  else if (descriptor && isWrittenAccessor(descriptor)) interceptAccess(member, descriptor);
  else interceptWhatever(member, descriptor as PropertyDescriptor);
}

/** A method of the prototype is looked up there on each call, so that a stub which is put there later is seen. */
export function interceptedMethod(
  member: Interceptable,
  method: Method,
  prototype = Reflect.getPrototypeOf(member.object),
): Method {
  const { object, key, interception } = member;
  const isInherited = prototype && methodOf(prototype, key) === method;
  const current = isInherited ? () => (prototype as Members)[key] as Method : () => method;
  return mirror(
    intercepted(member, interception.interceptors, { target: () => object, methodOf: current }),
    method,
  );
}

/** What a constructor has put in the place of an intercepted method may call that method, as `bind` does, or may not. */
export function interceptReplacement(member: Interceptable, replaced: Method): void {
  const current = methodOf(member.object, member.key);
  if (current && current !== replaced) {
    interceptMember(member, { value: mirror(standingIn(current, replaced), replaced) });
  }
}

export function interceptAccess(member: Interceptable, descriptor: PropertyDescriptor): void {
  const { get, set, enumerable } = descriptor as { get?: Method; set?: Method; enumerable?: boolean };
  Object.defineProperty(member.object, member.key, {
    configurable: true,
    enumerable,
    get: get && aroundAccess(member, get),
    set: set && aroundAccess(member, set),
  });
}

/** A decorator has made this accessor: of a method, as `autobind` does, or of a property. Its value tells which. */
function interceptWhatever(member: Interceptable, descriptor: PropertyDescriptor): void {
  const { object, key, interception } = member;
  const { get, set, enumerable } = descriptor as { get?: Method; set?: Method; enumerable?: boolean };
  const read = (): unknown => {
    const value = get?.call(object);
    if (isFunction(value)) {
      defineMethod(object, key, interceptedMethod(member, value));
      return Reflect.get(object, key);
    }
    // The getter may have put its value in our place.
    const own = Object.getOwnPropertyDescriptor(object, key);
    if (own && own.get !== read && interception.named.length > 0) {
      interceptWhatever(member, 'value' in own ? { get: () => value } : own);
    }
    return aroundAccess(member, () => value)();
  };
  Object.defineProperty(object, key, {
    configurable: true,
    enumerable,
    get: read,
    set: set && aroundAccess(member, set),
  });
}

/** Reading and writing are calls too, for the interceptors that name this very member. */
function aroundAccess(member: Interceptable, access: Method): Method {
  const { named } = member.interception;
  const destination = { target: () => member.object, methodOf: () => access };
  return named.length > 0 ? intercepted(member, named, destination) : access;
}
