import { type Class, defineMethod, isClass, type Key, type Method, methodOf } from '../declare/classes.js';
import type { Call, Interceptor } from '../declare/intercept.js';
import { fail } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import type { ClassInterception, Interception } from '../plan/model.js';

/** The instance of each interceptor class that one object needs. */
export type Interceptors = ReadonlyMap<unknown, Interceptor>;

/** The rest of a call: the interceptors that are left, and then the method. */
type Next = (args: readonly unknown[]) => unknown;

/** One intercepted method. */
interface Site extends Interception {
  readonly member: Key;
  readonly available: Interceptors;
  readonly target: (args: readonly unknown[]) => object;
  /** Makes the last step, for a call that has passed the interceptors `applied`. */
  readonly last: (applied: readonly Class[]) => Next;
}

/** Three are made on a call with three interceptors, so it has no field initialisers and no closure. */
class Invocation implements Call {
  declare readonly member: Key;
  declare readonly contract: Class | undefined;
  declare readonly args: readonly unknown[];
  declare private readonly site: Site;
  declare private readonly next: Next;

  constructor(site: Site, next: Next, args: readonly unknown[]) {
    this.member = site.member;
    this.contract = site.contract;
    this.args = args;
    this.site = site;
    this.next = next;
  }

  /** Worked out on demand, because an interceptor may change the arguments that choose the fragment. */
  get target(): object {
    return this.site.target(this.args);
  }

  get proceed(): Call['proceed'] {
    return (args) => this.next(args ?? this.args);
  }
}

const sites = new WeakMap<Method, Site>();

export function intercepted(site: Site): Method {
  const first = chain(site, []);
  const method: Method = (...args) => first(args);
  sites.set(method, site);
  return method;
}

/** The step that calls a method. If it has interceptors of its own, those in `applied` are left out. */
export function stepInto(method: Method, target: object, applied: readonly Class[]): Next {
  const site = sites.get(method);
  return site ? chain(site, applied) : (args) => method.apply(target, args as unknown[]);
}

function chain(site: Site, applied: readonly Class[]): Next {
  const left = site.interceptors.filter((type) => !applied.includes(type));
  return left.reduceRight<Next>(
    (next, type) => {
      const interceptor = site.available.get(type) as Interceptor;
      return (args) => interceptor.intercept(new Invocation(site, next, args));
    },
    site.last([...applied, ...left]),
  );
}

/** Puts a fragment's or a component's interceptors on a new instance, which was constructed with `args`. */
export function interceptInstance(
  object: object,
  { methods, arrows }: ClassInterception,
  available: Interceptors,
  args: readonly unknown[],
): void {
  for (const [key, interception] of methods) interceptMethod(object, key, interception, available);
  if (arrows) for (const key of arrowsOf(object, args)) interceptMethod(object, key, arrows, available);
}

/** The fields that hold a plain arrow function. A class, a client or a constructor's argument is data. */
function arrowsOf(object: object, args: readonly unknown[]): Key[] {
  return Object.keys(object).filter((key) => {
    const value = methodOf(object, key);
    return !!value && !isClass(value) && Object.keys(value).length === 0 && !args.includes(value);
  });
}

/** The intercepted method goes on the instance itself, which is why a call through `this` meets it too. */
export function interceptMethod(
  object: object,
  member: Key,
  { contract, interceptors }: Interception,
  available: Interceptors,
): void {
  const method = methodOf(object, member);
  if (!method) return;
  if (!Object.isExtensible(object)) {
    const what = `${nameOf(object.constructor)} freezes itself, so ${nameOf(member)} cannot be intercepted.`;
    fail('INVALID_DECLARATION', `${what}\nFreeze it in @postConstruct instead.`);
  }
  const last: Site['last'] = (applied) => stepInto(method, object, applied);
  defineMethod(
    object,
    member,
    intercepted({ member, contract, interceptors, available, target: () => object, last }),
  );
}
