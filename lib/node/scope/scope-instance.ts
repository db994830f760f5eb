import { isPromise } from '../../core/declare/classes.js';
import { failIfAny, type Problem, problemsOf } from '../../core/errors/composite-error.js';
import { usedTooEarly } from '../../core/instances/failures.js';
import { run, type Steps } from '../../core/instances/steps.js';
import type { ScopedService } from './driver.js';
import { Build, type Nesting, type Opened, storage } from './nesting.js';
import type { GivenValues } from './values.js';

let constructors = 0;

/** Whether the running code is part of the start of a scoped object. */
export function isConstructing(nesting: Nesting | undefined): boolean {
  return constructors > 0 || nesting?.building?.isDone === false;
}

/** One request, session or tenant: its values, and what has been built in it. */
export class ScopeInstance implements Opened {
  /** An object, or its promise while it starts. It is gone when the scope has ended. */
  #built: Map<ScopedService, unknown> | undefined = new Map();
  #builds: Map<ScopedService, Build> | undefined;
  #stops: Map<ScopedService, () => unknown> | undefined;

  constructor(
    readonly scope: Opened['scope'],
    readonly values: GivenValues,
  ) {}

  get isOpen(): boolean {
    return this.#built !== undefined;
  }

  /** The applications that have built something in it. */
  owners(): object[] {
    return [...(this.#built?.keys() ?? [])].map(({ owner }) => owner);
  }

  /** A start that fails leaves nothing behind, so the next use tries again. */
  get(service: ScopedService, create: () => unknown, nesting: Nesting): unknown {
    const built = this.#built as Map<ScopedService, unknown>;
    const known = built.get(service);
    if (known === undefined && !built.has(service)) {
      const started = this.#start(service, create, nesting);
      built.set(service, started);
      return started;
    }
    this.#builds?.get(service)?.refuseIfForeign();
    const path = known instanceof Promise && nesting.building?.path;
    // A start that waits for itself would hang the request.
    if (path && path.includes(service)) usedTooEarly(path, service);
    return known;
  }

  onEnd(service: ScopedService, stop: () => unknown): () => unknown {
    (this.#stops ??= new Map()).set(service, stop);
    const nesting = storage.getStore();
    return () => storage.run(nesting, stop);
  }

  /** Synchronous unless something is still starting, or stops asynchronously. */
  end(): Promise<void> | undefined {
    if (this.#stops) return run(this.#stopAll(this.#stops)) as Promise<void> | undefined;
    this.#release();
    return undefined;
  }

  #start(service: ScopedService, create: () => unknown, nesting: Nesting): unknown {
    // A start that cannot wait, with no other scope in sight, can go wrong in neither way that a `Build` notices.
    const build = service.mayWait || nesting.outer ? new Build(service, this) : undefined;
    if (build) (this.#builds ??= new Map()).set(service, build);
    let created: unknown;
    constructors++;
    try {
      created = build ? build.run(nesting, create) : create();
    } finally {
      constructors--;
      if (build && !(created instanceof Promise)) build.isDone = true;
    }
    if (!(created instanceof Promise)) return created;

    // The end must wait for it.
    this.#stops ??= new Map();
    void created
      .then(
        (object) => this.#built?.set(service, object),
        () => this.#built?.delete(service),
      )
      .then(() => build && (build.isDone = true));
    return created;
  }

  /** A timer or a socket made in the scope keeps this object, but must not keep what was in it. */
  #release(): void {
    this.#built = this.#builds = this.#stops = undefined;
    this.values.release();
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
    failIfAny(problems, `The scope "${this.scope.name}" ended with failures`);
  }
}
