import type { GetOptions } from 'inversify';
import type { Entry, Host } from '../declare/tokens.js';
import { currentOf } from '../dispatch/deferred.js';
import { translate } from '../inversify/errors.js';
import type { Lookup } from '../inversify/lookup.js';
import type { Resolver } from '../inversify/request.js';
import { isScoped, isTransient, type ServiceDefinition } from '../plan/model.js';
import { ready } from './failures.js';
import type { Lifecycle } from './lifecycle.js';
import { isPromise } from './steps.js';

/** What an object is built with, besides its injections. */
export interface BuildContext {
  /** A child container may have asked. What the object looks up later goes back to the same one. */
  readonly resolver: Resolver;
  /** The service that was looked up, and so the one that `args` are for. */
  readonly service?: ServiceDefinition | undefined;
  readonly args?: readonly unknown[] | undefined;
  readonly host?: Host;
  readonly entry?: Entry | undefined;
}

/** `get` takes no arguments, so they wait here. Nothing else runs before the service's first request takes them. */
const slot: { context: BuildContext | undefined } = { context: undefined };

export function takeContext(resolver: Resolver): BuildContext {
  const context = slot.context ?? { resolver, service: undefined, args: undefined };
  slot.context = undefined;
  return context;
}

/** Gets one of our services, or a binding made by hand, from a container. Every lookup goes through this. */
export class ServiceLookup {
  readonly #isShared: boolean;

  constructor(
    private readonly lookup: Lookup,
    readonly label: string,
    private readonly lifecycle: Lifecycle,
    private readonly service?: ServiceDefinition,
  ) {
    this.#isShared = !!service && !isTransient(service);
  }

  /** The singleton, the current scoped instance or a new transient. It refuses one that is still starting. */
  get(resolver: Resolver, args?: readonly unknown[], options?: GetOptions): object {
    const { service, label } = this;
    const result = this.start(resolver, args, options);
    if (service?.kind === 'value') return result as object;
    if (service && isScoped(service)) return ready(result, label, 'First await scope.getAsync(...) for it.');
    if (args && !this.#isShared && service)
      return ready(result, label, 'Call the async method of its factory.');
    return ready(result, label, 'Resolve it with container.getAsync.');
  }

  /** The same, or the promise of it. */
  start(resolver: Resolver, args?: readonly unknown[], options?: GetOptions): unknown {
    const { service, lifecycle } = this;
    if (service) {
      lifecycle.refuseIfStopped(service);
      if (service.scope !== 'singleton') lifecycle.refuseDeadlock(service);
    }
    if (this.#isShared) lifecycle.enter(this);
    slot.context = args && { resolver, service, args };
    let result: unknown;
    try {
      result = this.lookup(resolver, options);
    } catch (error) {
      throw translate(error, this.label);
    } finally {
      slot.context = undefined;
      if (this.#isShared) lifecycle.leave();
    }
    if (isPromise(result)) return this.#translated(result);
    return service && isScoped(service) ? currentOf(result) : result;
  }

  #translated(starting: PromiseLike<unknown>): PromiseLike<unknown> {
    return starting.then(undefined, (error: unknown) => {
      throw translate(error, this.label);
    });
  }
}
