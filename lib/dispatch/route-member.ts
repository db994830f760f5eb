import { defineMethod, type Key, type Members, type Method } from '../declare/classes.js';
import { fail } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import type { Member } from '../plan/model.js';
import { callOnce, intercepted, type Interceptors } from './intercept.js';
import { NO_ARGUMENTS } from './roster.js';
import type { Supply } from './supply.js';
import type { Switchboard } from './switchboard.js';

/** What the members of one composite share. */
export interface Linkage {
  readonly service: object;
  readonly direct: boolean;
  readonly interceptors: Interceptors;
  readonly board: Switchboard;
}

/** Gives `object` the method or property that leads to a fragment's member. */
export function routeMember(
  object: object,
  key: Key,
  member: Member,
  supply: Supply,
  linkage: Linkage,
): void {
  const method = methodFor(key, member, supply, linkage);
  if (supply.isMethod(key)) {
    defineMethod(object, key, method);
    return;
  }
  Object.defineProperty(object, key, {
    configurable: true,
    // Listing the keys must not need a scope or a route.
    enumerable: !!supply.fixed,
    get: () => {
      const fragment = supply.pick(NO_ARGUMENTS) as Members;
      const value = fragment[key];
      if (value === fragment) return linkage.service;
      // On a fragment that could not be looked at in advance, a function is a method after all.
      return typeof value === 'function' && fragment !== supply.fixed ? method : value;
    },
    set: (value: unknown) => {
      (supply.pick(NO_ARGUMENTS) as Members)[key] = value;
    },
  });
}

function methodFor(key: Key, member: Member, supply: Supply, linkage: Linkage): Method {
  const { service, direct, interceptors, board } = linkage;
  const { fixed, pick } = supply;
  const captured = direct && fixed && supply.isMethod(key) ? ((fixed as Members)[key] as Method) : undefined;

  if (member.interceptors.length > 0) {
    return intercepted(key, member, interceptors, {
      target: pick,
      call: (args, applied) => {
        const fragment = pick(args);
        const method = (fragment === fixed && captured) || lookUp(fragment, key, member);
        const result = callOnce(method, fragment, args, applied);
        return result === fragment ? service : result;
      },
    });
  }
  const live: Method = (...args) => {
    const fragment = pick(args);
    const result = lookUp(fragment, key, member).apply(fragment, args);
    return result === fragment ? service : result;
  };
  if (!captured) return live;
  return (...args) => {
    if (board.patched) return live(...args);
    const result = captured.apply(fixed, args);
    return result === fixed ? service : result;
  };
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
