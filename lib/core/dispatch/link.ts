import { defineMethod, descriptorOf, type Key, type Method, methodOf } from '../declare/classes.js';
import { constructLinked } from '../declare/compose.js';
import type { Member } from '../plan/model.js';
import { matching } from '../plan/routing.js';
import { Derivations } from './derive.js';
import { derivedMembers, optionalMembers, trapBehind } from './late-members.js';
import { refuseUnplanned } from './unintercepted.js';
import { interceptMember, interceptReplacement } from './intercept-member.js';
import { isIntercepted } from './intercept.js';
import { isFunction } from './deferred.js';
import { addNestedFields, addNestedMetadata } from './nested-state.js';
import { NO_ARGUMENTS } from './candidates.js';
import { routeMember, writtenMethod } from './route-member.js';
import type { FragmentSource } from './fragment-source.js';
import { answerSuper } from './super.js';
import { interceptable, type Linkage, type Wiring, wirings } from './wiring.js';

const SCAFFOLDING = [Symbol(), Symbol()];

/** Constructs a composite, with its members in place before its own constructor runs. */
export function createComposite(wiring: Wiring, args: unknown[]): object {
  answerSuper(wiring);
  let linked: Linked | undefined;
  const instance = constructLinked(
    wiring.type,
    args,
    (blank) => (linked = installRoutes(blank, wiring)).service,
  );
  // A constructor that never reaches the one of `Compose` is linked afterwards.
  const { service, mend } = linked ?? installRoutes(instance, wiring);
  mend();
  refuseUnplanned(instance, wiring.composition.members);
  if (instance === service) return service;
  // This is what its arrow functions know as `this`, or else another object that the constructor has returned.
  wirings.set(instance, wiring);
  return linked ? instance : service;
}

interface Linked {
  readonly service: object;
  /** After fields have covered routes: `name!: string` gives way, and an arrow gets the interceptors. */
  readonly mend: () => void;
}

function installRoutes(object: object, wiring: Wiring): Linked {
  const { type, composition, sources } = wiring;
  const direct = composition.dispatch === 'direct';
  const dormant = new Map<Key, FragmentSource>();
  // With no prototype, the engine finds sooner that there is no trap.
  const handler = Object.create(null) as ProxyHandler<object>;
  const service = direct ? object : new Proxy(hashed(object), handler);
  const linkage: Linkage = { ...wiring, service, direct };
  const derived = composition.patterns.length > 0 ? new Derivations(object, linkage) : undefined;
  if (derived) {
    wiring.derivations = derived;
    trapBehind(object, derivedMembers(object, derived));
  }

  function route(key: Key): void {
    const member = composition.members.get(key);
    const source = member?.contract && sources.get(member.contract);
    if (!source) return;
    if (member.derived) derived?.require(key, member);
    else if (member.optional && source.fixed && !(key in source.pick(NO_ARGUMENTS))) {
      Reflect.deleteProperty(object, key);
      dormant.set(key, source);
    } else {
      dormant.delete(key);
      routeMember(object, key, member, linkage);
    }
  }

  function write(key: Key, member: Member): void {
    const isNested = !Object.prototype.isPrototypeOf.call(member.owner.prototype, object);
    const descriptor = descriptorOf((isNested ? member.owner : type).prototype, key) as PropertyDescriptor;
    if (isFunction(descriptor.value)) defineMethod(object, key, writtenMethod(service, type, key, member));
    else if (isNested) Object.defineProperty(object, key, descriptor);
    if (composition.nested.length > 0) addNestedMetadata(service, key, member);
    if (member.interceptors.length > 0) interceptMember(interceptable(linkage, key, member));
  }

  /** The intercepted methods, as they were before the constructor ran. */
  const guarded = new Map<Key, Method>();
  for (const [key, member] of composition.members) {
    if (member.written) write(key, member);
    else route(key);
    const method = member.interceptors.length > 0 && methodOf(object, key);
    if (isIntercepted(method)) guarded.set(key, method);
  }
  if (dormant.size > 0) {
    Object.assign(handler, optionalMembers(object, dormant, route));
    if (direct) trapBehind(object, handler);
  }
  wirings.set(service, wiring);
  if (composition.nested.length > 0) addNestedFields(service, type, composition);

  const mend = (): void => {
    const keys = derived
      ? new Set([...composition.members.keys(), ...Object.keys(object)])
      : composition.members.keys();
    for (const key of keys) {
      const field = Object.getOwnPropertyDescriptor(object, key);
      const earlier = guarded.get(key);
      if (!field?.writable || (earlier ? field.value === earlier : !field.enumerable)) continue;
      const member =
        composition.members.get(key) ??
        (isFunction(field.value) ? matching(type, composition.patterns, key)[0] : undefined);
      if (field.value === undefined) route(key);
      else if (member?.interceptors.length) {
        const override = interceptable(linkage, key, member);
        if (earlier && isFunction(field.value)) interceptReplacement(override, earlier);
        else interceptMember(override);
        (wiring.interceptedFields ??= new Set()).add(key);
      }
    }
  };
  return { service, mend };
}

/**
 * A Proxy gets no inline caches, and searches its target's properties on each read. Deleting any but the
 * newest property makes V8 keep them in a hash table, where a hundred cost no more than three.
 */
function hashed(object: object): object {
  for (const key of SCAFFOLDING) Reflect.defineProperty(object, key, { configurable: true });
  for (const key of SCAFFOLDING) Reflect.deleteProperty(object, key);
  return object;
}
