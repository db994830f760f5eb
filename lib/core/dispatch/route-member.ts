import {
  type Class,
  defineMethod,
  descriptorOf,
  isWrittenAccessor,
  type Key,
  lineageOf,
  type Members,
  type Method,
  methodOf as ownMethodOf,
  prototypeOf,
} from '../declare/classes.js';
import { fail } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import type { Member } from '../plan/model.js';
import { isFunction } from './deferred.js';
import { interceptAccess } from './intercept-member.js';
import { type Destination, intercepted } from './intercept.js';
import { mirror } from './mirror.js';
import { instanceOf, NO_ARGUMENTS } from './candidates.js';
import type { Keyed, FragmentSource } from './fragment-source.js';
import { interceptable, type Linkage, sourceIn } from './wiring.js';

/** Where the calls of one method go. */
interface Route {
  readonly key: Key;
  readonly member: Member;
  readonly source: FragmentSource;
  readonly methodOf: (fragment: object) => Method;
  /** The method of the fixed fragment, if it need not be looked up on each call. */
  readonly captured: Method | undefined;
}

/** Gives `object` the method or property that leads to a fragment's member. */
export function routeMember(object: object, key: Key, member: Member, linkage: Linkage): void {
  const source = sourceIn(linkage, member.contract);
  const isMethod = source.isMethod(key);
  const methodOf = (fragment: object): Method => lookUp(fragment, key, member);
  const captured = linkage.direct && isMethod && source.fixed ? methodOf(source.fixed) : undefined;
  const method = named(routeTo({ key, member, source, methodOf, captured }, linkage), key);
  for (const sample of source.samples.toReversed()) {
    const original = ownMethodOf(sample, key);
    if (isFunction(original)) mirror(method, original);
  }
  if (isMethod) {
    defineMethod(object, key, method);
    return;
  }
  const descriptor = {
    configurable: true,
    // Listing the keys must not need a scope or a route.
    enumerable: !!source.fixed,
    get: (): unknown => {
      const fragment = source.pick(NO_ARGUMENTS) as Members;
      const value = fragment[key];
      if (value === fragment) return linkage.service;
      if (!isFunction(value)) return value;
      // On a fragment that could not be looked at in advance, a function is a method after all. So is one that
      // interceptors must see, such as a method that a decorator has made an accessor.
      const isGuarded =
        member.interceptors.length > 0 && !isWrittenAccessor(descriptorOf(fragment, key) ?? {});
      return fragment !== source.fixed || isGuarded ? method : value;
    },
    set: (value: unknown): void => {
      (source.pick(NO_ARGUMENTS) as Members)[key] = value;
    },
  };
  if (member.named.length === 0) Object.defineProperty(object, key, descriptor);
  else interceptAccess(interceptable(linkage, key, member), descriptor);
}

export function named(method: Method, key: Key): Method {
  const value = typeof key === 'string' ? key : `[${key.description ?? ''}]`;
  return Object.defineProperty(method, 'name', { value });
}

export function routeTo(route: Route, linkage: Linkage): Method {
  const { member, source, methodOf, captured } = route;
  const { service, direct, replacements } = linkage;
  const { fixed, keyed } = source;
  if (member.interceptors.length > 0) return interceptedRoute(route, linkage);
  if (direct && keyed) return directKeyedRoute(route, keyed, linkage);

  const live: Method = (...args) => {
    const fragment = source.pick(args);
    const result = methodOf(fragment).apply(fragment, args);
    return result === fragment ? service : result;
  };
  if (typeof fixed !== 'object') return live;
  // These two repeat `live` without `pick`, so that the optimiser need not build the array of arguments.
  // It compares two objects inline, but calls out to compare anything else.
  if (!captured) {
    return (...args) => {
      if (replacements.patched) return live(...args);
      const result = methodOf(fixed).apply(fixed, args);
      return typeof result === 'object' && result === fixed ? service : result;
    };
  }
  return (...args) => {
    if (replacements.patched) return live(...args);
    const result = captured.apply(fixed, args);
    return typeof result === 'object' && result === fixed ? service : result;
  };
}

/** Captures each singleton's method when its name is first used. */
function directKeyedRoute(
  { methodOf }: Route,
  { select, candidates }: Keyed,
  { service, replacements }: Linkage,
): Method {
  const known = new Map<unknown, { readonly fragment: object; readonly method: Method }>();
  const seen = { version: replacements.version };
  const find = (name: unknown): { fragment: object; method: Method } => {
    if (seen.version !== replacements.version) known.clear();
    seen.version = replacements.version;
    const candidate = candidates.namedOrFallback(name);
    const fragment = instanceOf(candidate, NO_ARGUMENTS);
    const found = { fragment, method: methodOf(fragment) };
    if (candidate.instance && candidate.name === name) known.set(name, found);
    return found;
  };
  return (...args) => {
    const name = select(...args);
    const { fragment, method } =
      (seen.version === replacements.version ? known.get(name) : undefined) ?? find(name);
    const result = method.apply(fragment, args);
    return result === fragment ? service : result;
  };
}

function interceptedRoute({ key, member, source, methodOf, captured }: Route, linkage: Linkage): Method {
  const { replacements } = linkage;
  const destination: Destination = {
    target: (args) => source.pick(args),
    methodOf: captured ? (fragment) => (replacements.patched ? methodOf(fragment) : captured) : methodOf,
  };
  const sample = captured ?? (source.fixed && ownMethodOf(source.fixed, key));
  return intercepted(interceptable(linkage, key, member), member.interceptors, destination, sample);
}

/**
 * Gives `object` a method that is written on a composite. Like a routed one it can be handed on, and like any method
 * it is looked up on its class for each call.
 */
export function writtenMethod(service: object, type: Class, key: Key, { owner }: Member): Method {
  const inherited = prototypeOf(type);
  // `Compose` has copied the methods of a nested composite.
  const home = prototypeOf(lineageOf(type).includes(owner) ? type : owner);
  const original = inherited[key];
  return mirror(function (this: unknown, ...args) {
    const self =
      this === service || Object.prototype.isPrototypeOf.call(inherited, this as object) ? this : service;
    const method = inherited[key];
    return ((method === original ? home[key] : method) as Method).apply(self, args);
  }, home[key] as Method);
}

function lookUp(fragment: object, key: Key, member: Member): Method {
  const method = (fragment as Members)[key];
  return typeof method === 'function' ? (method as Method) : absent(fragment, key, member);
}

/** The caller of an optional method cannot know which fragment will serve, so this acts as `?.()` would. */
function absent(fragment: object, key: Key, { optional, owner }: Member): Method {
  if (optional) return () => undefined;
  const what = `${nameOf(owner)}.${nameOf(key)} was called, but on ${nameOf(fragment.constructor)} it is no method.`;
  return fail('MISSING_MEMBER', `${what}\nWrite it as a method.`);
}
