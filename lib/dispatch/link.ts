import { type Class, type Key, prototypeOf } from '../declare/classes.js';
import { constructLinked } from '../declare/compose.js';
import type { Interception, Member } from '../plan/model.js';
import { patternFor } from '../plan/patterns.js';
import { Derivations } from './derive.js';
import { derivedMembers, optionalMembers, trapBehind } from './late-members.js';
import { refuseUnplanned } from './unintercepted.js';
import { interceptMember } from './intercept-member.js';
import { addNestedFields, addNestedMetadata } from './nested-state.js';
import { NO_ARGUMENTS } from './candidates.js';
import { type Linkage, routeMember } from './route-member.js';
import type { FragmentSource } from './fragment-source.js';
import { answerSuper } from './super.js';
import { derivations, interceptedFields, sourceIn, type Wiring, wirings } from './wiring.js';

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
  const { type, composition, sources, interceptors, replacements } = wiring;
  const direct = composition.dispatch === 'direct';
  const dormant = new Map<Key, FragmentSource>();
  // With no prototype, the engine finds sooner that there is no trap.
  const handler = Object.create(null) as ProxyHandler<object>;
  const service = direct ? object : new Proxy(hashed(object), handler);
  const linkage: Linkage = { service, direct, interceptors, replacements };
  const derived = composition.patterns.length > 0 ? deriveIn(object, wiring, linkage) : undefined;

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
      routeMember(object, key, member, source, linkage);
    }
  }

  function intercept(key: Key, interception: Interception): void {
    if (interception.interceptors.length === 0) return;
    interceptMember({ object: service, key, interception, available: interceptors });
  }

  for (const [key, member] of composition.members) {
    route(key);
    if (!member.written) continue;
    if (!Object.prototype.isPrototypeOf.call(member.owner.prototype, object)) {
      Object.defineProperty(object, key, {
        ...Object.getOwnPropertyDescriptor(prototypeOf(member.owner), key),
      });
    }
    if (composition.nested.length > 0) addNestedMetadata(service, key, member);
    intercept(key, member);
  }
  if (dormant.size > 0) {
    Object.assign(handler, optionalMembers(object, dormant, route));
    if (direct) trapBehind(object, handler);
  }
  wirings.set(service, wiring);
  if (composition.nested.length > 0) addNestedFields(service, type, composition);

  const mend = (): void => {
    for (const [key, member] of composition.members) {
      const field = Object.getOwnPropertyDescriptor(object, key);
      if (!field?.writable || !field.enumerable) continue;
      if (field.value === undefined) route(key);
      else if (member.interceptors.length > 0) {
        intercept(key, member);
        interceptedFields.set(wiring, new Set(interceptedFields.get(wiring)).add(key));
      }
    }
  };
  return { service, mend };
}

function deriveIn(object: object, wiring: Wiring, linkage: Linkage): Derivations {
  const { type, composition } = wiring;
  // An optional member that is absent stays so.
  const memberFor = (key: Key): Member | undefined =>
    composition.members.has(key) ? undefined : patternFor(type, composition, key);
  const sourceOf = ({ contract }: Member): FragmentSource => sourceIn(wiring, contract as Class);
  const derived = new Derivations(object, memberFor, sourceOf, linkage);
  const handler = derivedMembers(object, (key) => derived.attempt(key));
  trapBehind(object, handler);
  derivations.set(wiring, derived);
  return derived;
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
