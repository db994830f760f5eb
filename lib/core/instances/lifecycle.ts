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
  /** The singletons that have been constructed and are not running yet, as far as an extension may need them. */
  readonly #starting = new WeakMap<Stoppable, object>();
  /** What extensions want checked at the end of the start that is under way. */
  readonly #checks: (() => void)[] = [];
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

  /** Like `instanceOf`, but also while it is in its `@postConstruct`. */
  earliestOf(service: ServiceDefinition): object | undefined {
    return this.#starting.get(service) ?? this.#running.get(service);
  }

  constructed(service: ServiceDefinition, instance: object): void {
    if (service.scope === 'singleton') this.#starting.set(service, instance);
  }

  activated(service: Stoppable, instance?: object): void {
    this.#starting.delete(service);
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
      this.#checks.length = 0;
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

  whenStarted(check: () => void): void {
    if (this.#awaited) this.#checks.push(check);
  }

  takeChecks(): (() => void)[] {
    return this.#checks.splice(0);
  }

  checkLookup(service: ServiceDefinition): void {
    this.refuseIfStopped(service);
    if (service.scope !== 'singleton') this.refuseDeadlock(service);
  }

  /** A product that needs the singleton whose `@postConstruct` asks for it would wait for it for ever. */
  refuseDeadlock(product: ServiceDefinition): void {
    const awaited = this.#awaited;
    if (!awaited) return;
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
