import {
  defineMethod,
  descriptorOf,
  isWrittenAccessor,
  type Key,
  type Members,
  type Method,
  methodOf,
} from '../declare/classes.js';
import { fail } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import type { Member } from '../plan/model.js';
import { isFunction } from './deferred.js';
import { interceptAccess } from './intercept-member.js';
import { intercepted, type Interceptors, stepsOf } from './intercept.js';
import { mirror } from './mirror.js';
import { instanceOf, NO_ARGUMENTS } from './candidates.js';
import type { Keyed, FragmentSource } from './fragment-source.js';
import type { Replacements } from './replacements.js';

/** What the members of one composite share. */
export interface Linkage {
  readonly service: object;
  readonly direct: boolean;
  readonly interceptors: Interceptors;
  readonly replacements: Replacements;
}

/** Gives `object` the method or property that leads to a fragment's member. */
export function routeMember(
  object: object,
  key: Key,
  member: Member,
  source: FragmentSource,
  linkage: Linkage,
): void {
  const method = methodFor(key, member, source, linkage);
  Object.defineProperty(method, 'name', {
    value: typeof key === 'string' ? key : `[${key.description ?? ''}]`,
  });
  for (const sample of source.samples.toReversed()) {
    const original = methodOf(sample, key);
    if (isFunction(original)) mirror(method, original);
  }
  if (source.isMethod(key)) {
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
  else {
    interceptAccess(
      { object: linkage.service, key, interception: member, available: linkage.interceptors },
      descriptor,
    );
  }
}

function methodFor(key: Key, member: Member, source: FragmentSource, linkage: Linkage): Method {
  const { service, direct, replacements } = linkage;
  const { fixed, keyed } = source;
  const captured = direct && fixed && source.isMethod(key) ? lookUp(fixed, key, member) : undefined;
  if (member.interceptors.length > 0) return interceptedRoute(key, member, source, linkage, captured);
  if (direct && keyed) return directKeyedRoute(key, member, keyed, linkage);

  const live: Method = (...args) => {
    const fragment = source.pick(args);
    const result = lookUp(fragment, key, member).apply(fragment, args);
    return result === fragment ? service : result;
  };
  if (typeof fixed !== 'object') return live;
  // These two repeat `live` without `pick`, so that the optimiser need not build the array of arguments.
  // It compares two objects inline, but calls out to compare anything else.
  if (!captured) {
    return (...args) => {
      if (replacements.patched) return live(...args);
      const result = lookUp(fixed, key, member).apply(fixed, args);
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
  key: Key,
  member: Member,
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
    const found = { fragment, method: lookUp(fragment, key, member) };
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

function interceptedRoute(
  key: Key,
  member: Member,
  source: FragmentSource,
  linkage: Linkage,
  captured: Method | undefined,
): Method {
  const { service, replacements, interceptors } = linkage;
  return intercepted({
    member: key,
    contract: member.contract,
    service,
    steps: stepsOf(member.interceptors, interceptors),
    target: (args) => source.pick(args),
    methodOf: (fragment) => (captured && !replacements.patched ? captured : lookUp(fragment, key, member)),
  });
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
