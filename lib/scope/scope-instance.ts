import { AsyncLocalStorage } from 'node:async_hooks';
import { usedTooEarly } from '../build/failures.js';
import { isPromise, run, type Steps } from '../build/steps.js';
import type { ScopedService } from '../declare/scope.js';
import { failIfAny, type Problem, problemsOf } from '../errors/composite-error.js';
import { NONE } from '../plan/model.js';

/** The scopes that the running code is in, innermost first. */
export interface Nesting {
  readonly scope: object;
  readonly instance: ScopeInstance;
  readonly outer: Nesting | undefined;
  /** The classes whose start has led to the current work. */
  readonly building: readonly ScopedService[] | undefined;
}

/** One for all scopes, because each storage in use adds to the cost of every promise. */
export const storage = new AsyncLocalStorage<Nesting>();

/** One request, session or tenant: its values, and what has been built in it. */
export class ScopeInstance {
  /** An object, or its promise while it starts. It is gone when the scope has ended. */
  #built: Map<ScopedService, unknown> | undefined = new Map();
  #stops: Map<ScopedService, () => unknown> | undefined;

  constructor(
    private readonly name: string,
    /** In the order of the scope's `provides`. */
    public values: readonly unknown[],
  ) {}

  get isOpen(): boolean {
    return this.#built !== undefined;
  }

  /** The applications that have built something in it. */
  owners(): object[] {
    return [...(this.#built?.keys() ?? [])].map(({ owner }) => owner);
  }

  /** A start that fails leaves nothing behind, so the next use tries again. */
  get(service: ScopedService, create: () => unknown): unknown {
    const built = this.#built as Map<ScopedService, unknown>;
    const known = built.get(service);
    if (known instanceof Promise) refuseDeadlock(service);
    if (known) return known;
    const created = service.mayWait ? building(service, create) : create();
    const kept = isPromise(created) ? this.#whileStarting(service, created) : created;
    built.set(service, kept);
    return kept;
  }

  onEnd(service: ScopedService, stop: () => unknown): () => unknown {
    (this.#stops ??= new Map()).set(service, stop);
    const nesting = storage.getStore() as Nesting;
    return () => storage.run(nesting, stop);
  }

  /** Synchronous unless something is still starting, or stops asynchronously. */
  end(): Promise<void> | undefined {
    if (this.#stops) return run(this.#stopAll(this.#stops)) as Promise<void> | undefined;
    this.#release();
    return undefined;
  }

  #whileStarting(service: ScopedService, created: PromiseLike<unknown>): Promise<unknown> {
    // The end must wait for it.
    this.#stops ??= new Map();
    const starting = Promise.resolve(created);
    starting.then(
      (object) => this.#built?.set(service, object),
      () => this.#built?.delete(service),
    );
    return starting;
  }

  /** A timer or a socket made in the scope keeps this object, but must not keep what was in it. */
  #release(): void {
    this.#built = this.#stops = undefined;
    this.values = NONE;
  }

  /** The scope stays open meanwhile: a `@preDestroy` may use what stops after it, or even start it. */
  *#stopAll(stops: Map<ScopedService, () => unknown>): Steps<void> {
    const problems: Problem[] = [];
    for (;;) {
      const starting = [...(this.#built?.values() ?? [])].filter(isPromise);
      if (starting.length > 0) {
        yield Promise.allSettled(starting);
        continue;
      }
      const [next] = [...stops].sort(([a], [b]) => b.rank - a.rank);
      if (!next) break;
      const [service, stop] = next;
      stops.delete(service);
      try {
        yield stop();
      } catch (error) {
        problems.push(...problemsOf(error, 'CLOSE_FAILED', service.label));
      }
    }
    this.#release();
    failIfAny(problems, `The scope "${this.name}" ended with failures`);
  }
}

function building(service: ScopedService, create: () => unknown): unknown {
  const { scope, instance, outer, building: earlier = [] } = storage.getStore() as Nesting;
  return storage.run({ scope, instance, outer, building: [...earlier, service] }, create);
}

/** A start that waits for itself would hang the request. */
function refuseDeadlock(service: ScopedService): void {
  const path = storage.getStore()?.building ?? [];
  if (path.includes(service)) usedTooEarly(path, service);
}
