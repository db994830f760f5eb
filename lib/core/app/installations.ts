import { type Container, ContainerModule } from 'inversify';
import { openScopes } from '../declare/open-scopes.js';
import type { Replacement } from '../dispatch/replacements.js';
import { CompositeError, failIfAny, type Problem, problemsOf, reasonOf } from '../errors/composite-error.js';
import type { Runtime } from '../instances/runtime.js';
import { run } from '../instances/steps.js';
import { Postponed } from '../inversify/postponed.js';
import { ServiceIndex } from '../plan/service-index.js';
import { collect, type Load } from './collect.js';
import { sharedServices, usesOf } from './in-use.js';
import { Installation, type Options } from './installation.js';
import { checkRebound } from './rebinding.js';
import { checkExternals, startSingletons } from './start.js';
import { Shutdown } from './stop.js';
import { bindSwap, checkSwapped } from './swaps.js';

interface Addition {
  readonly sources: readonly unknown[];
  /** The first words of the report, if there are problems. */
  readonly heading: string;
  readonly swaps?: readonly Replacement[];
  /** Stops short of constructing anything, for those who only want the plan. */
  readonly planOnly?: boolean;
}

/** The installations of one application. Each goes in whole, and comes out whole. */
export class Installations {
  /** All that is running. */
  readonly index = new ServiceIndex();
  /** Each with the modules that it has loaded. The first is that of `bootstrap`. */
  readonly #installed = new Map<Installation, ContainerModule[]>();

  constructor(
    private readonly container: Container,
    private readonly runtime: Runtime,
    private readonly options: Options,
  ) {}

  async add(addition: Addition): Promise<Installation> {
    const { bindings, lifecycle, replacements } = this.runtime;
    const index = this.#installed.size === 0 ? this.index : new ServiceIndex(this.index);
    const installation = new Installation(this.runtime, index);
    this.#installed.set(installation, []);
    await lifecycle.whileChanging(index, async () => {
      try {
        await this.#start(installation, addition);
      } catch (error) {
        const problems = [
          ...problemsOf(error, 'START_FAILED', 'Start failed'),
          ...(await this.#stop([installation], index)),
        ];
        throw new CompositeError(problems as [Problem], addition.heading);
      }
      index.publish();
    });
    // The plans that were made meanwhile lack its bindings.
    if (index.running) bindings.forgetPlans();
    replacements.invalidate();
    return installation;
  }

  /** Takes its services off the routes, and then stops them. It refuses while another depends on them. */
  async remove(installation: Installation, refusal: string): Promise<Problem[]> {
    if (!this.#installed.has(installation)) return [];
    const { index } = installation;
    const others = [...this.#installed.keys()]
      .filter((other) => other !== installation && other.index !== this.index)
      .map((heir) => ({ heir, shared: sharedServices(index, heir.index) }));
    const uses = new Set(others.flatMap(({ heir, shared }) => usesOf(index, heir.index, shared)));
    const fix = 'Unregister that first, or let it use lazy(...) or a locator.';
    failIfAny(
      [...uses].map((use) => ({ code: 'IN_USE', message: `${use}.\n${fix}` })),
      refusal,
    );

    for (const { heir, shared } of others) {
      for (const service of shared) if (index.services.has(service)) installation.transfer(service, heir);
    }
    index.withdraw();
    this.runtime.replacements.invalidate();
    return this.runtime.lifecycle.whileChanging(index, () => this.#stop([installation], index));
  }

  /** Routes stay as they are until the end, because a `@preDestroy` may still call them. */
  removeAll(): Promise<Problem[]> {
    return this.#stop([...this.#installed.keys()], this.index);
  }

  async #start(
    installation: Installation,
    { sources, heading, swaps = [], planOnly }: Addition,
  ): Promise<void> {
    const { container, runtime, options } = this;
    const { index } = installation;
    const postponed = index.running && new Postponed(runtime.bindings, index.externalBindings);
    const load: Load = (bindByHand) => {
      const module = new ContainerModule((given) => {
        const watched = installation.watch(given);
        return bindByHand(postponed?.wrap(watched) ?? watched) as Promise<void>;
      });
      this.#installed.get(installation)?.push(module);
      return container.loadAsync(module);
    };
    const collected = await run(collect(sources, options, load, heading));
    let unmatched: readonly Replacement[] = [];
    await load((module) => void (unmatched = swaps.filter((swap) => !bindSwap(module, index, swap))));
    for (const swap of swaps) runtime.replacements.replace(swap);

    await run(installation.install(collected, options, heading));
    failIfAny(
      [...checkExternals(container, index), ...checkRebound(index, [...(postponed?.targets ?? [])])],
      heading,
    );
    for (const swap of unmatched) checkSwapped(index, swap);
    if (planOnly) return;
    await openScopes.outside(() =>
      startSingletons(container, installation, runtime.lifecycle, options.files),
    );
    await postponed?.commit();
    for (const error of postponed?.failures ?? []) {
      runtime.warn({
        code: 'CLOSE_FAILED',
        message: `What a module has rebound failed to stop.\n${reasonOf(error)}`,
      });
    }
  }

  async #stop(installations: readonly Installation[], index: ServiceIndex): Promise<Problem[]> {
    const { runtime } = this;
    const problems = await openScopes.outside(() => new Shutdown(runtime).run(installations, index));
    const bound = installations.flatMap(({ services }) => [...services.values()].flat());
    const ids = [...bound.map(({ key }) => key), ...index.externalBindings].map(({ id }) => id);
    runtime.lookups.forget(index === this.index ? undefined : ids);
    if (index === this.index) runtime.recipes.forget();
    index.clear();
    runtime.replacements.invalidate();

    const modules = installations.flatMap((installation) => this.#installed.get(installation) ?? []);
    for (const installation of installations) this.#installed.delete(installation);
    await this.container.unloadAsync(...modules).catch((error: unknown) => {
      if (problems.length === 0) {
        problems.push(...problemsOf(error, 'CLOSE_FAILED', 'A module failed to unload'));
      }
    });
    // Cached plans would keep the classes alive.
    runtime.bindings.forgetPlans();
    return problems;
  }
}
