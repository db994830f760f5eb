import type { Labelled } from '../errors/wording.js';
import { ancestorsOf, type Constraint } from '../inversify/constraints.js';
import type { ExternalBinding } from '../inversify/modules.js';
import type { Request } from '../inversify/request.js';
import type { ServiceDefinition } from '../plan/model.js';
import type { ServiceIndex } from '../plan/service-index.js';
import { usedTooEarly, usedTooLate } from './failures.js';

export type Stoppable = ServiceDefinition | ExternalBinding;

/** The one record of what in an application is starting, running or stopped. */
export class Lifecycle {
  /** Each with its instance, in the order of activation, which puts it after all that it was built from. */
  readonly #running = new Map<Stoppable, object | undefined>();
  #stopped: WeakSet<ServiceDefinition> | undefined;
  /** The registration that is starting or stopping. They take turns. */
  #changing: ServiceIndex | undefined;
  /** The singleton for which start is waiting. */
  #awaited: ServiceDefinition | undefined;
  /** The lookups on the call stack. */
  readonly #resolving: Labelled[] = [];

  get running(): Stoppable[] {
    return [...this.#running.keys()];
  }

  isRunning(service: Stoppable): boolean {
    return this.#running.has(service);
  }

  /** A singleton as it was built, while the container has it. */
  instanceOf(service: ServiceDefinition): object | undefined {
    return this.#running.get(service);
  }

  activated(service: Stoppable, instance?: object): void {
    this.#running.set(service, instance);
  }

  deactivated(service: Stoppable): void {
    this.#running.delete(service);
  }

  /** For good: a rebound service is only deactivated. */
  stopped(service: ServiceDefinition): void {
    this.#running.delete(service);
    (this.#stopped ??= new WeakSet()).add(service);
  }

  refuseIfStopped(service: ServiceDefinition): void {
    if (this.#stopped?.has(service)) usedTooLate(service.label);
  }

  /** Meanwhile the container has the bindings of `index`, but nobody else's lookups may find them. */
  async whileChanging<T>(index: ServiceIndex, change: () => Promise<T>): Promise<T> {
    this.#changing = index;
    try {
      return await change();
    } finally {
      this.#changing = this.#awaited = undefined;
    }
  }

  isHidden(request: Request, viewer: ServiceIndex): boolean {
    return !!this.#changing && this.#changing !== viewer && this.#changing.owns(request);
  }

  /** Keeps a binding of the changing registration from being injected into what is running. */
  unlessHidden(service: Stoppable, constraint: Constraint): Constraint {
    return (asked) => {
      if (!constraint(asked)) return false;
      const index = this.#changing;
      if (!index?.running || !index.has(service)) return true;
      const ancestors = ancestorsOf(asked);
      return ancestors.some((one) => index.owns(one)) || !ancestors.some((one) => index.running?.owns(one));
    };
  }

  awaiting(service: ServiceDefinition | undefined): void {
    this.#awaited = service;
  }

  checkLookup(service: ServiceDefinition): void {
    this.refuseIfStopped(service);
    if (this.#awaited && service.scope !== 'singleton') this.#refuseDeadlock(service, this.#awaited);
  }

  /** A product that needs the singleton whose `@postConstruct` asks for it would wait for it for ever. */
  #refuseDeadlock(product: ServiceDefinition, awaited: ServiceDefinition): void {
    const paths = new Map([[product, [awaited, product]]]);
    for (const [{ edges }, path] of paths) {
      for (const { to, kind } of edges) {
        if (kind !== 'build' || paths.has(to) || this.isRunning(to)) continue;
        if (to === awaited) usedTooEarly(path, to);
        paths.set(to, [...path, to]);
      }
    }
  }

  /** The plan cannot see a constructor that uses a lazy proxy or a locator straight away. */
  enter(lookup: Labelled): void {
    if (this.#resolving.includes(lookup)) usedTooEarly(this.#resolving, lookup);
    this.#resolving.push(lookup);
  }

  leave(): void {
    this.#resolving.pop();
  }
}
