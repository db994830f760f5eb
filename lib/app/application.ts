/// <reference lib="esnext.disposable" preserve="true" />
import type { Container, GetOptions, OptionalGetOptions } from 'inversify';
import { type Class, type Id, isClass, isObject } from '../declare/classes.js';
import type { Source } from '../declare/sources.js';
import { tokenOf } from '../declare/tokens.js';
import type { Replacement } from '../dispatch/switchboard.js';
import { CompositeError, fail, failIfAny, type Problem, problemsOf } from '../errors/composite-error.js';
import { nameOf, nameWith, quote } from '../errors/wording.js';
import { Binder } from '../inject/bind.js';
import { ready, translate } from '../inject/failures.js';
import { Ledger } from '../inject/ledger.js';
import { unitFor, valueOf } from '../inject/lookups.js';
import type { Resolver, Runtime } from '../inject/runtime.js';
import { run, type Steps } from '../inject/steps.js';
import { describe, type Description } from '../plan/describe.js';
import { explainMissing } from '../plan/lookup.js';
import type { Unit } from '../plan/model.js';
import { planAdoption } from '../plan/plan.js';
import { readConfigValues } from './config-values.js';
import { Installation } from './installation.js';
import { type Addition, checkConfig } from './prepare.js';
import { stop } from './stop.js';

/** What `register` has added. */
export interface Registration {
  /** Closes and removes it. Refuses with `IN_USE` while something else depends on it directly. */
  unregister(): Promise<void>;
}

/** A running application. `bootstrap` makes one. */
export interface Application extends AsyncDisposable {
  readonly container: Container;
  /** Like `container.get`. For a scoped class it gives the current instance, not a proxy. */
  get<T>(id: Id<T>, options: OptionalGetOptions): T | undefined;
  get<T>(id: Id<T>, options?: GetOptions): T;
  /** Adds services, all or nothing. Calls that overlap take turns. */
  register(...sources: Source[]): Promise<Registration>;
  /** Fills the `@inject` properties of an object that someone else made, and runs its `@postConstruct`. */
  autowire<T extends object>(object: T): Promise<T>;
  /** The plan, as JSON. */
  describe(): Description;
  /** Stops everything, dependents first, and reports every failure. A second call only waits for the first. */
  close(): Promise<void>;
}

export class RunningApplication implements Application {
  readonly #root: Installation;
  readonly #registered = new Set<Installation>();
  readonly #adoptions = new Map<
    Class,
    { readonly version: number; readonly unit: Unit; readonly ledger: Ledger }
  >();
  #queue: Promise<unknown> = Promise.resolve();
  #state: 'running' | 'closing' | 'closed' = 'running';

  constructor(
    private readonly name: string,
    readonly container: Container,
    private readonly ownsContainer: boolean,
    readonly runtime: Runtime,
    private readonly around: Addition['around'],
  ) {
    this.#root = new Installation(container, runtime, around);
  }

  start(sources: readonly unknown[], swaps: readonly Replacement[], build: boolean): Promise<void> {
    return this.#root.install(sources, `Cannot start ${this.name}`, swaps, build);
  }

  get<T>(id: Id<T>, options?: GetOptions): T {
    const { runtime, container } = this;
    if (this.#state === 'closed') this.#refuse(`get ${nameOf(id)}`);
    const view = { runtime, directory: runtime.directory };
    const resolver = runtime.container as Resolver;
    const name = options?.name;
    const token = tokenOf(id);
    if (token?.kind === 'config') {
      const use = { token, optional: !!options?.optional, neededBy: 'app.get' };
      const problems = run(readConfigValues(this.around.config ?? {}, [use], runtime.configValues));
      failIfAny(ready(problems, nameOf(id), 'Inject it instead.') as Problem[], `Cannot get ${nameOf(id)}`);
    }
    if (token && ('target' in token || token.kind === 'config')) {
      return valueOf(view, token, { resolver }, name) as T;
    }

    const unit = options?.tag ? undefined : unitFor(view, { id, name });
    if (unit) {
      const { face, boxed } = runtime.keysOf(unit);
      if (typeof unit.scope === 'object' || face !== id) return runtime.instance(unit, resolver) as T;
      if (boxed) {
        return ready(runtime.unbox({ resolver, unit }, boxed), unit.label, 'Use container.getAsync.') as T;
      }
    }
    try {
      return container.get(id, options);
    } catch (error) {
      if (container.isBound(id, options)) throw translate(error, nameWith(id, name));
      const { code, what, fix } = explainMissing(runtime.directory, { id, name });
      throw new CompositeError([{ code, message: `${what}.\n${fix}`, cause: error }]);
    }
  }

  async register(...sources: Source[]): Promise<Registration> {
    if (this.#state !== 'running') this.#refuse('register');
    const installation = new Installation(this.container, this.runtime, this.around);
    await this.#inTurn(async () => {
      await installation.install(sources, `Cannot register in ${this.name}`, [], true);
      this.#registered.add(installation);
    });
    return { unregister: () => this.#inTurn(() => this.#unregister(installation)) };
  }

  async autowire<T extends object>(object: T): Promise<T> {
    if (this.#state === 'closed') this.#refuse('autowire');
    const type = isObject(object) ? Reflect.getPrototypeOf(object)?.constructor : undefined;
    if (!isClass(type)) {
      fail('INVALID_ARGUMENT', `autowire was given ${quote(object)}.\nPass an instance of a class.`);
    }
    await run(this.#adopt(object, type));
    return object;
  }

  describe(): Description {
    return describe(this.name, this.runtime.directory, this.around.files);
  }

  close(): Promise<void> {
    if (this.#state === 'running') this.#state = 'closing';
    return this.#inTurn(async () => {
      if (this.#state === 'closed') return;
      // Routes stay as they are until the end, because a `@preDestroy` may still call them.
      const installations = [this.#root, ...this.#registered];
      const problems = await stop(
        this.container,
        this.runtime,
        [...installations, ...this.#adoptions.values()].map(({ ledger }) => ledger),
      );
      for (const installation of installations) installation.withdraw();
      this.#registered.clear();
      this.#state = 'closed';
      if (this.ownsContainer) problems.push(...(await unbindTheRest(this.container)));
      failIfAny(problems, `${this.name} closed with failures`);
    });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #unregister(installation: Installation): Promise<void> {
    if (!this.#registered.has(installation)) return;
    const others = [...this.#registered].filter((other) => other !== installation);
    const uses = others.flatMap((other) => installation.usesBy(other));
    const fix = 'Unregister that first, or let it use lazy(...) or a locator.';
    failIfAny(
      [...new Set(uses)].map((use) => ({ code: 'IN_USE', message: `${use}.\n${fix}` })),
      `Cannot unregister from ${this.name}`,
    );
    this.#registered.delete(installation);
    for (const other of others) installation.bequeath(installation.implicitFor(other), other);
    failIfAny(await installation.remove(), `Unregistered from ${this.name} with failures`);
  }

  *#adopt(adopted: object, type: Class): Steps<void> {
    const { runtime, container, around } = this;
    const { version } = runtime.board;
    let known = this.#adoptions.get(type);
    if (known?.version !== version) {
      const plan = planAdoption(type, around);
      const invalid = yield* checkConfig(around.config, runtime, plan);
      failIfAny([...plan.problems, ...invalid], `Cannot autowire ${nameOf(type)}`);
      // What was planned before a registration or its removal is out of date.
      for (const [unit, bindings] of this.#adoptions.get(type)?.ledger.units ?? []) {
        for (const syntax of bindings) container.unbind(syntax.getIdentifier());
        runtime.forget(unit);
      }
      const ledger = new Ledger();
      new Binder(runtime, plan, container.bind.bind(container), ledger).bindAll();
      this.#adoptions.set(type, (known = { version, unit: plan.units[0] as Unit, ledger }));
    }
    yield runtime.make({ resolver: runtime.container as Resolver, unit: known.unit, adopted });
  }

  /** Changes take turns, so that each is planned against a settled application. */
  #inTurn(change: () => Promise<void>): Promise<void> {
    const done = this.#queue.then(change);
    this.#queue = done.catch(() => undefined);
    return done;
  }

  #refuse(action: string): never {
    fail('CLOSED', `Cannot ${action}: ${this.name} is closed.\nStart another with bootstrap.`);
  }
}

/** For what was bound on `app.container` after start. */
async function unbindTheRest(container: Container): Promise<readonly Problem[]> {
  try {
    await container.unbindAllAsync();
    return [];
  } catch (error) {
    return problemsOf(error, 'CLOSE_FAILED', 'A binding made by hand failed to stop');
  }
}
