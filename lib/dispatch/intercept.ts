import { type Class, defineMethod, type Key, type Method, methodOf } from '../declare/classes.js';
import type { Call, Interceptor } from '../declare/intercept.js';
import type { Interception } from '../plan/model.js';

/** The instance of each interceptor class that one object needs. */
export type Interceptors = ReadonlyMap<unknown, Interceptor>;

/** The method at the end of a chain of interceptors. */
interface Destination {
  target(args: readonly unknown[]): object;
  /** `applied` are the interceptors that the call has passed. */
  call(args: readonly unknown[], applied: readonly Class[]): unknown;
}

interface Site extends Interception {
  readonly member: Key;
  readonly instances: readonly Interceptor[];
  readonly destination: Destination;
}

class Invocation implements Call {
  readonly member: Key;
  readonly contract: Class | undefined;
  readonly args: readonly unknown[];
  readonly proceed: Call['proceed'];
  readonly #destination: Destination;

  constructor(site: Site, next: number, args: readonly unknown[]) {
    this.member = site.member;
    this.contract = site.contract;
    this.args = args;
    this.proceed = (given = args) => run(site, next, given);
    this.#destination = site.destination;
  }

  /** Worked out on demand, because an interceptor may change the arguments that choose the fragment. */
  get target(): object {
    return this.#destination.target(this.args);
  }
}

function run(site: Site, index: number, args: readonly unknown[]): unknown {
  const interceptor = site.instances[index];
  return interceptor
    ? interceptor.intercept(new Invocation(site, index + 1, args))
    : site.destination.call(args, site.interceptors);
}

/** The chain behind each intercepted method, and what is left of it after each outer chain. */
const chains = new WeakMap<Method, { site: Site; rests: WeakMap<readonly Class[], Site> }>();

export function intercepted(
  member: Key,
  { contract, interceptors }: Interception,
  available: Interceptors,
  destination: Destination,
): Method {
  const instances = interceptors.map((type) => available.get(type) as Interceptor);
  const site = { member, contract, interceptors, instances, destination };
  const method: Method = (...args) => run(site, 0, args);
  chains.set(method, { site, rests: new WeakMap() });
  return method;
}

/** Calls a method. If it has interceptors of its own, those that the call has passed are left out. */
export function callOnce(
  method: Method,
  target: object,
  args: readonly unknown[],
  applied: readonly Class[],
): unknown {
  const chain = chains.get(method);
  if (!chain) return Reflect.apply(method, target, args);
  const { site, rests } = chain;
  let rest = rests.get(applied);
  if (!rest) {
    const instances = site.instances.filter(
      (_, index) => !applied.includes(site.interceptors[index] as Class),
    );
    rests.set(applied, (rest = { ...site, instances, interceptors: [...applied, ...site.interceptors] }));
  }
  return run(rest, 0, args);
}

/** The intercepted method goes on the instance itself, which is why a call through `this` meets it too. */
export function interceptMethod(
  object: object,
  key: Key,
  interception: Interception,
  available: Interceptors,
): void {
  const method = methodOf(object, key);
  if (!method) return;
  const destination: Destination = {
    target: () => object,
    call: (args) => method.call(object, ...args),
  };
  defineMethod(object, key, intercepted(key, interception, available, destination));
}
