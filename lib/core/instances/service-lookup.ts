import type { GetOptions } from 'inversify';
import { isPromise } from '../declare/classes.js';
import type { Entry, Host } from '../declare/tokens.js';
import { currentOf } from '../dispatch/deferred.js';
import { refuseUnintercepted } from '../dispatch/unintercepted.js';
import type { Wiring } from '../dispatch/wiring.js';
import { translate } from '../inversify/errors.js';
import type { Lookup } from '../inversify/lookup.js';
import type { Asking } from '../inversify/recipes.js';
import type { Resolver } from '../inversify/request.js';
import { isScoped, isTransient, type ServiceDefinition } from '../plan/model.js';
import { AWAIT_SCOPE, ready } from './failures.js';
import type { Lifecycle } from './lifecycle.js';

/** What an object is built with, besides its injections. */
export interface BuildContext extends Asking {
  readonly host?: Host;
  readonly entry?: Entry | undefined;
  /** Of a composite: its fragments and interceptors. */
  readonly wiring?: Wiring;
}

const AWAIT_PRODUCT = 'Build it with the async method of its factory, or with container.getAsync.';
const AWAIT_SHARED = 'Resolve it once with container.getAsync first.';

/** Gets one of our services, or a binding made by hand, from a container. Every lookup after start is one. */
export class ServiceLookup {
  constructor(
    private readonly lookup: Lookup,
    readonly label: string,
    private readonly lifecycle: Lifecycle,
    private readonly service?: ServiceDefinition,
  ) {}

  /** The singleton, the current scoped instance or a new transient. It refuses one that is still starting. */
  get(resolver: Resolver, args?: readonly unknown[], options?: GetOptions): object {
    const { service, label } = this;
    const result = this.#ask(resolver, args, options);
    if (service && isScoped(service)) {
      return (
        service.kind === 'value' ? currentOf(result) : ready(currentOf(result), label, AWAIT_SCOPE)
      ) as object;
    }
    if (!service) return refuseUnintercepted(ready(result, label, AWAIT_SHARED));
    return ready(result, label, isTransient(service) ? AWAIT_PRODUCT : AWAIT_SHARED);
  }

  /** What the container gives, or the promise of it. */
  getOrPromise(resolver: Resolver, args?: readonly unknown[]): unknown {
    const result = this.#ask(resolver, args, undefined);
    if (!isPromise(result)) return result;
    return Promise.resolve(result).then(undefined, (error: unknown) => {
      throw translate(error, this.label);
    });
  }

  #ask(resolver: Resolver, args: readonly unknown[] | undefined, options: GetOptions | undefined): unknown {
    const { service, lifecycle } = this;
    const isShared = service !== undefined && !isTransient(service);
    if (service) lifecycle.checkLookup(service);
    if (isShared) lifecycle.enter(this);
    try {
      return this.lookup(resolver, args && { resolver, service, args }, options);
    } catch (error) {
      throw translate(error, this.label);
    } finally {
      if (isShared) lifecycle.leave();
    }
  }
}
