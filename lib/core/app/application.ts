/// <reference lib="esnext.disposable" preserve="true" />
import type { Container, GetOptions, OptionalGetOptions } from 'inversify';
import { GIVE_SOURCES, type Source } from '../declare/sources.js';
import { type ConfigToken, tokenOf } from '../declare/tokens.js';
import type { Replacement } from '../dispatch/replacements.js';
import { CompositeError, fail, failIfAny, type Problem, problemsOf } from '../errors/composite-error.js';
import { onceEach } from '../errors/warning.js';
import { nameOf } from '../errors/wording.js';
import { ready, usedMeanwhile } from '../instances/failures.js';
import { requestFor } from '../instances/requests.js';
import { Runtime } from '../instances/runtime.js';
import { ServiceView } from '../instances/service-view.js';
import { run } from '../instances/steps.js';
import { valueOf } from '../instances/tokens.js';
import { Bindings } from '../inversify/bindings.js';
import { resolverOf } from '../inversify/planning.js';
import type { Id, Request, Resolver } from '../inversify/request.js';
import { describe, type Description } from '../plan/describe.js';
import { explainMissing } from '../plan/lookup.js';
import { Autowirer } from './autowire.js';
import { readConfigValues } from './config-values.js';
import type { Options } from './installation.js';
import { Installations } from './installations.js';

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
  readonly view: ServiceView;
  readonly #resolver: Resolver;
  readonly #installations: Installations;
  readonly #autowirer: Autowirer;
  #queue: Promise<unknown> = Promise.resolve();
  #state: 'running' | 'closing' | 'closed' = 'running';

  constructor(
    private readonly name: string,
    readonly container: Container,
    private readonly ownsContainer: boolean,
    private readonly options: Options,
  ) {
    this.#resolver = resolverOf(container);
    const runtime = new Runtime(new Bindings(container), onceEach(options.onWarning), this.#resolver);
    this.#installations = new Installations(container, runtime, options);
    this.view = new ServiceView(runtime, this.#installations.index);
    this.#autowirer = new Autowirer(this.view, options);
  }

  async start(sources: readonly unknown[], swaps: readonly Replacement[], planOnly: boolean): Promise<void> {
    await this.#installations.add({ sources, heading: `Cannot start ${this.name}`, swaps, planOnly });
  }

  get<T>(id: Id<T>, options: GetOptions = {}): T {
    if (this.#state === 'closed') this.#refuse(`get ${nameOf(id)}`);
    const { name, tag, optional } = options;
    const token = tokenOf(id);
    if (token?.kind === 'config') this.#readConfig(token, nameOf(id), !!optional);
    if (token && ('target' in token || token.kind === 'config')) {
      return valueOf(this.view, token, {
        resolver: this.#resolver,
        name,
        holder: 'the caller of app.get',
      }) as T;
    }
    const { runtime } = this.view;
    const key = tag ? undefined : this.view.keyFor({ id, name });
    if (key && (key.service.scope === 'composite' || runtime.bindings.isBound(requestFor(key)))) {
      return runtime.lookupOf(key).get(this.#resolver) as T;
    }
    return this.#getExternal(
      { id, name, tags: tag && new Map([[tag.key, tag.value]]), optional },
      options,
    ) as T;
  }

  async register(...sources: Source[]): Promise<Registration> {
    if (this.#state !== 'running') this.#refuse('register');
    const { name } = this;
    const installation = await this.#inTurn(() =>
      this.#installations.add({ sources, heading: `Cannot register in ${name}` }),
    );
    const unregister = async (): Promise<void> => {
      const problems = await this.#installations.remove(installation, `Cannot unregister from ${name}`);
      failIfAny(problems, `Unregistered from ${name} with failures`);
    };
    return { unregister: () => this.#inTurn(unregister) };
  }

  async autowire<T extends object>(object: T): Promise<T> {
    if (this.#state === 'closed') this.#refuse('autowire');
    await run(this.#autowirer.autowire(object));
    return object;
  }

  describe(): Description {
    return describe(this.name, this.view.index, this.options.files);
  }

  close(): Promise<void> {
    if (this.#state === 'running') this.#state = 'closing';
    return this.#inTurn(async () => {
      if (this.#state === 'closed') return;
      const swaps = this.view.runtime.replacements.all.flatMap(({ closing }) => closing ?? []);
      for (const swap of swaps) await swap.drain();
      const problems = await this.#installations.removeAll();
      for (const swap of swaps) await swap.destroy();
      this.#state = 'closed';
      if (this.ownsContainer) problems.push(...(await unbindTheRest(this.container)));
      failIfAny(problems, `${this.name} closed with failures`);
    });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #readConfig(token: ConfigToken, label: string, optional: boolean): void {
    const use = { token, optional, neededBy: 'app.get' };
    const problems = run(readConfigValues(this.options.config ?? {}, [use], this.view.runtime.configValues));
    failIfAny(ready(problems, label, 'Inject it instead.') as Problem[], `Cannot get ${label}`);
  }

  #getExternal(request: Request, { autobind }: GetOptions): unknown {
    const { runtime, index } = this.view;
    if (this.view.isHidden(request)) return request.optional ? undefined : usedMeanwhile(nameOf(request.id));
    const mayAutobind = autobind ?? runtime.bindings.autobinds;
    if (request.optional && !mayAutobind && !runtime.bindings.isBound(request)) return undefined;
    try {
      return runtime
        .lookupFor(request)
        .get(this.#resolver, undefined, autobind === undefined ? undefined : { autobind });
    } catch (error) {
      if (runtime.bindings.isBound(request)) throw error;
      // The name may have come from outside, so nothing is kept for it.
      runtime.lookups.forget([request.id]);
      const { code, what, fix } = explainMissing(index, { id: request.id, name: request.name });
      const isEmpty = index.services.size + index.externalBindings.size === 0;
      const note = isEmpty
        ? `\n${this.name} has no services at all: it has no sources, or they bring none. ${GIVE_SOURCES}`
        : '';
      throw new CompositeError([{ code, message: `${what}.\n${fix}${note}`, cause: error }]);
    }
  }

  /** Changes take turns, so that each is planned against a settled application. */
  #inTurn<T>(change: () => Promise<T>): Promise<T> {
    const done = this.#queue.then(change).finally(() => {
      this.#autowirer.clear();
    });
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
