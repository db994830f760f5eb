import { defineMethod, type Key, type Method } from '../declare/classes.js';
import type { Deriver } from '../declare/patterns.js';
import { fail } from '../errors/composite-error.js';
import { nameOf, quote } from '../errors/wording.js';
import type { Member } from '../plan/model.js';
import { patternFor } from '../plan/routing.js';
import { NO_ARGUMENTS } from './candidates.js';
import type { FragmentSource } from './fragment-source.js';
import { mirror } from './mirror.js';
import { named, routeTo } from './route-member.js';
import { type Linkage, sourceIn, type Watcher } from './wiring.js';

/** The methods that one composite has derived. Each becomes a property of it, as a listed one is. */
export class Derivations {
  readonly #routes = new Map<Key, { readonly member: Member; readonly method: Method }>();
  readonly #watchers = new Set<Watcher>();

  constructor(
    private readonly object: object,
    private readonly linkage: Linkage,
  ) {}

  /** For a member that the composite lists. A route that chooses on each call has no fragment to ask yet. */
  require(key: Key, member: Member): void {
    const known = this.#routes.get(key)?.method;
    if (known) return void this.#define(key, known);
    const source = sourceIn(this.linkage, member.contract);
    const derivers = source.fixed ? [source.pick(NO_ARGUMENTS)] : [];
    if (this.#derive(key, member, source, derivers) || member.optional) return;
    declined(derivers[0] as object, key, this.linkage.service);
  }

  /** For a name that the composite turns out not to have. */
  attempt(key: Key): Method | undefined {
    const known = this.#routes.get(key)?.method;
    if (known) return this.#define(key, known);
    const { type, composition } = this.linkage;
    // An optional member that is absent stays so.
    const member = composition.members.has(key) ? undefined : patternFor(type, composition, key);
    return member && this.add(key, member);
  }

  /** Derives a member, if any fragment that may serve it is willing. */
  add(key: Key, member: Member): Method | undefined {
    const source = sourceIn(this.linkage, member.contract);
    return this.#derive(key, member, source, source.all());
  }

  /** Tells of each member that has been derived, and of each that is from now on. */
  watch(watcher: Watcher): () => void {
    for (const [key, { member }] of this.#routes) watcher(key, member);
    this.#watchers.add(watcher);
    return () => this.#watchers.delete(watcher);
  }

  #derive(key: Key, member: Member, source: FragmentSource, derivers: readonly object[]): Method | undefined {
    // One for each fragment that a route or a replacement may bring.
    const methods = new WeakMap<object, Method>();
    const ask = (deriver: object): Method | undefined => {
      const method = methods.get(deriver) ?? derive(deriver, key);
      if (method) methods.set(deriver, method);
      return method;
    };
    const willing = derivers.find(ask);
    if (!willing && derivers.length > 0) return undefined;

    const { service } = this.linkage;
    const methodOf = (deriver: object): Method => ask(deriver) ?? declined(deriver, key, service);
    const sample = willing && methodOf(willing);
    const captured = willing === source.fixed ? sample : undefined;
    const route = routeTo({ key, member, source, methodOf, captured }, this.linkage);
    const method = named(sample ? mirror(route, sample) : route, key);

    this.#routes.set(key, { member, method });
    this.#define(key, method);
    for (const watcher of this.#watchers) watcher(key, member);
    return method;
  }

  #define(key: Key, method: Method): Method {
    if (Object.isExtensible(this.object)) defineMethod(this.object, key, method);
    return method;
  }
}

function derive(deriver: object, key: Key): Method | undefined {
  const method: unknown = (deriver as Deriver).derive(key as string);
  if (method === undefined || typeof method === 'function') return method as Method | undefined;
  const what = `${nameOf(deriver.constructor)}.derive gave ${quote(method)} for ${nameOf(key)}.`;
  return fail(
    'INVALID_DECLARATION',
    `${what}\nReturn a function or undefined. That function may be async, but derive may not.`,
  );
}

function declined(deriver: object, key: Key, service: object): never {
  const what = `${nameOf(service.constructor)} needs ${nameOf(key)}, but ${nameOf(deriver.constructor)} does not derive it.`;
  return fail('MISSING_MEMBER', `${what}\nCorrect the name, or write the method on the composite.`);
}
