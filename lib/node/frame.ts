import { AsyncLocalStorage } from 'node:async_hooks';
import type { Resident } from '../declare/scope.js';
import { failIfAny, type Problem, problemsOf } from '../errors/composite-error.js';
import { usedTooEarly } from '../inject/failures.js';
import { isPromise, run, type Steps } from '../inject/steps.js';

export interface Nesting {
  readonly scope: object;
  readonly frame: Frame;
  readonly outer: Nesting | undefined;
  /** The classes whose start has led to the current work. */
  readonly building: readonly Resident[] | undefined;
}

/** One for all scopes, because each storage in use adds to the cost of every promise. */
export const storage = new AsyncLocalStorage<Nesting>();

const NO_INSTANCES = new Map<Resident, unknown>();

/** One request, session or tenant: its values, and what has been built in it. */
export class Frame {
  /** An instance, or its promise while it starts. */
  instances = new Map<Resident, unknown>();
  #hasWork = false;

  constructor(
    private readonly name: string,
    /** In the order of the scope's `provides`. */
    public values: readonly unknown[],
  ) {}

  get isOpen(): boolean {
    return this.instances !== NO_INSTANCES;
  }

  /** A start that fails leaves nothing behind, so the next use tries again. */
  instance(resident: Resident, create: () => unknown): unknown {
    const known = this.instances.get(resident);
    if (known instanceof Promise) refuseDeadlock(resident);
    if (known) return known;
    const created = resident.mayWait ? building(resident, create) : create();
    if (!isPromise(created)) return this.#keep(resident, created);
    const starting = Promise.resolve(created).then(
      (instance) => this.#keep(resident, instance),
      (error: unknown) => {
        this.instances.delete(resident);
        throw error;
      },
    );
    this.#hasWork = true;
    this.instances.set(resident, starting);
    return starting;
  }

  /** Synchronous unless something is still starting, or stops asynchronously. */
  end(): Promise<void> | undefined {
    if (this.#hasWork) return run(this.#stopAll()) as Promise<void> | undefined;
    this.#release();
    return undefined;
  }

  /** A timer or a socket made in the scope keeps the frame, but must not keep what was in it. */
  #release(): void {
    this.instances = NO_INSTANCES;
    this.values = [];
  }

  #keep(resident: Resident, instance: unknown): unknown {
    this.instances.set(resident, instance);
    if (resident.track) {
      const nesting = storage.getStore() as Nesting;
      resident.track.started(instance as object, (fn) => storage.run(nesting, fn));
      this.#hasWork = true;
    }
    return instance;
  }

  /** The frame stays open meanwhile: a `@preDestroy` may use what stops after it, or even start it. */
  *#stopAll(): Steps<void> {
    const problems: Problem[] = [];
    const stopped = new Set<Resident>();
    for (;;) {
      const starting = [...this.instances.values()].filter(isPromise);
      if (starting.length > 0) {
        yield Promise.allSettled(starting);
        continue;
      }
      const [next] = [...this.instances.keys()]
        .filter((resident) => resident.track && !stopped.has(resident))
        .sort((a, b) => b.rank - a.rank);
      if (!next) break;
      stopped.add(next);
      try {
        yield next.track?.stop(this.instances.get(next) as object);
      } catch (error) {
        problems.push(...problemsOf(error, 'CLOSE_FAILED', next.label));
      }
    }
    this.#release();
    failIfAny(problems, `The scope "${this.name}" ended with failures`);
  }
}

function building(resident: Resident, create: () => unknown): unknown {
  const { scope, frame, outer, building: earlier = [] } = storage.getStore() as Nesting;
  return storage.run({ scope, frame, outer, building: [...earlier, resident] }, create);
}

/** A start that waits for itself would hang the request. */
function refuseDeadlock(resident: Resident): void {
  const path = storage.getStore()?.building ?? [];
  if (!path.includes(resident)) return;
  usedTooEarly(
    resident,
    [...path.slice(path.indexOf(resident)), resident].map(({ label }) => label).join(' -> '),
  );
}
