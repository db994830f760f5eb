import { defineMethod, type Key, type Members, type Method } from '../declare/classes.js';
import { fail } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import type { Member } from '../plan/model.js';
import { intercepted, type Interceptors, stepInto } from './intercept.js';
import { instanceOf, NO_ARGUMENTS } from './roster.js';
import type { Keyed, Supply } from './supply.js';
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
  const { service, direct, board } = linkage;
  const { fixed, keyed } = supply;
  const captured = direct && fixed && supply.isMethod(key) ? lookUp(fixed, key, member) : undefined;
  if (member.interceptors.length > 0) return interceptedRoute(key, member, supply, linkage, captured);
  if (direct && keyed) return directKeyedRoute(key, member, keyed, linkage);

  const live: Method = (...args) => {
    const fragment = supply.pick(args);
    const result = lookUp(fragment, key, member).apply(fragment, args);
    return result === fragment ? service : result;
  };
  if (!fixed) return live;
  // These two repeat `live` without `pick`, so that the optimiser need not build the array of arguments.
  if (!captured) {
    return (...args) => {
      if (board.patched) return live(...args);
      const result = lookUp(fixed, key, member).apply(fixed, args);
      return result === fixed ? service : result;
    };
  }
  return (...args) => {
    if (board.patched) return live(...args);
    const result = captured.apply(fixed, args);
    return result === fixed ? service : result;
  };
}

/** Captures each singleton's method when its name is first used. */
function directKeyedRoute(
  key: Key,
  member: Member,
  { select, roster }: Keyed,
  { service, board }: Linkage,
): Method {
  const known = new Map<unknown, { readonly fragment: object; readonly method: Method }>();
  const seen = { version: board.version };
  const find = (name: unknown): { fragment: object; method: Method } => {
    if (seen.version !== board.version) known.clear();
    seen.version = board.version;
    const candidate = roster.namedOrFallback(name);
    const fragment = instanceOf(candidate, NO_ARGUMENTS);
    const found = { fragment, method: lookUp(fragment, key, member) };
    if (candidate.instance && candidate.name === name) known.set(name, found);
    return found;
  };
  return (...args) => {
    const name = select(...args);
    const { fragment, method } = (seen.version === board.version ? known.get(name) : undefined) ?? find(name);
    const result = method.apply(fragment, args);
    return result === fragment ? service : result;
  };
}

function interceptedRoute(
  key: Key,
  member: Member,
  supply: Supply,
  linkage: Linkage,
  captured: Method | undefined,
): Method {
  const { service, board, interceptors: available } = linkage;
  const { contract, interceptors } = member;
  const { fixed } = supply;
  return intercepted({
    member: key,
    contract,
    interceptors,
    available,
    target: (args) => supply.pick(args),
    last(applied) {
      const linked = fixed && captured && stepInto(captured, fixed, applied);
      return (args) => {
        const isLinked = linked && !board.patched;
        const fragment = isLinked ? fixed : supply.pick(args);
        const result = (isLinked ? linked : stepInto(lookUp(fragment, key, member), fragment, applied))(args);
        return result === fragment ? service : result;
      };
    },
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
