import type { BindWhenOnFluentSyntax } from 'inversify';
import { tokenOf } from '../declare/tokens.js';
import { type Problem, problemsOf } from '../errors/composite-error.js';
import { nameWith } from '../errors/wording.js';
import { usedTooLate } from '../instances/failures.js';
import type { Stoppable } from '../instances/lifecycle.js';
import { type BoundKey, constraintOf } from '../instances/requests.js';
import type { Runtime } from '../instances/runtime.js';
import type { Binding } from '../inversify/bindings.js';
import { hasMarked } from '../inversify/constraints.js';
import type { ExternalBinding } from '../inversify/modules.js';
import type { Id } from '../inversify/request.js';
import { type Edge, isScoped, isTransient, referencesOf, type ServiceDefinition } from '../plan/model.js';
import { dependencyOrder } from '../plan/order.js';
import type { ServiceIndex } from '../plan/service-index.js';
import type { Installation } from './installation.js';

/** Stops installations, dependents first, and unbinds them. It goes on past failures. */
export class Shutdown {
  readonly #problems: Problem[] = [];
  /** The bindings that stay until everything has stopped. */
  readonly #left: Binding[] = [];

  constructor(private readonly runtime: Runtime) {}

  /** `index` has all that the installations may depend on. */
  async run(installations: readonly Installation[], index: ServiceIndex): Promise<Problem[]> {
    const { bindings, lifecycle } = this.runtime;
    const services = new Map(installations.flatMap((installation) => [...installation.services]));
    const externals = new Set(
      installations.flatMap((installation) => [...installation.index.externalBindings]),
    );
    for (const service of services.keys()) {
      const [drain, value] = [service.provider?.drain, lifecycle.earliestOf(service)];
      if (drain && value) await this.#attempt(service.label, true, Promise.resolve(value).then(drain));
    }
    for (const next of stopOrder(new Set([...services.keys(), ...externals]), lifecycle.running, index)) {
      await ('kind' in next ? this.#stopService(next, services.get(next) ?? []) : this.#stopExternal(next));
    }
    for (const binding of this.#left) bindings.unbind(binding);
    for (const installation of installations) installation.releaseTokens();
    for (const service of services.keys()) lifecycle.stopped(service);
    return this.#problems;
  }

  async #stopService(service: ServiceDefinition, bound: readonly BoundKey[]): Promise<void> {
    const { bindings, lifecycle } = this.runtime;
    // These have nothing to stop, and a `@preDestroy` may still want one.
    if (isTransient(service) || service.kind === 'value') {
      for (const { binding, evict } of bound) {
        await evict?.();
        this.#left.push(binding);
      }
      return;
    }
    const hasStarted = isScoped(service) || lifecycle.isRunning(service);
    for (const { key, binding, evict } of [...bound].reverse()) {
      const isRebound = key.exposure === 'alsoBoundByHand' || !hasMarked(bindings, key.id);
      await this.#attempt(service.label, hasStarted, evict?.());
      await this.#attempt(service.label, hasStarted, bindings.release(binding));
      if (!isRebound) this.#markClosed(key.id, service.label).when(constraintOf(key));
    }
    lifecycle.stopped(service);
  }

  async #stopExternal(external: ExternalBinding): Promise<void> {
    const { bindings, lifecycle } = this.runtime;
    const { id, name, binding, isConstrained } = external;
    if (!binding) return;
    const label = nameWith(id, name);
    await this.#attempt(label, lifecycle.isRunning(external), bindings.release(binding));
    lifecycle.deactivated(external);
    if (isConstrained || bindings.isBound({ id, name })) return;
    this.#markClosed(id, label).when((asked) => asked.name === name);
  }

  /** What never started may have failed to, and that failure has been reported. */
  async #attempt(label: string, hasStarted: boolean, stopping: Promise<unknown> | undefined): Promise<void> {
    try {
      await stopping;
    } catch (error) {
      if (hasStarted) this.#problems.push(...problemsOf(error, 'CLOSE_FAILED', `${label} failed to stop`));
    }
  }

  /** Whoever asks for a stopped service meanwhile is told so, and does not autobind a new one. */
  #markClosed(id: Id, label: string): BindWhenOnFluentSyntax<unknown> {
    const binding = this.runtime.bindings
      .bind(id)
      .toDynamicValue(() => usedTooLate(label))
      .inTransientScope();
    this.#left.push(binding);
    return binding;
  }
}

/**
 * The order of activation is not enough: what a service finds lazily, or what was registered for its
 * locator, started after it and must still stop after it.
 */
function stopOrder(
  stopping: ReadonlySet<Stoppable>,
  running: readonly Stoppable[],
  index: ServiceIndex,
): Stoppable[] {
  const started = running.filter((service) => stopping.has(service));
  const positions = new Map(started.map((service, position) => [service, position]));
  const serving = (id: Id): Stoppable[] => [
    ...index.keys(id).map(({ service }) => service),
    ...index.externals(id),
  ];
  const found = (id: Id): Edge<Stoppable>[] => serving(id).map((to) => ({ to, kind: 'find' }));
  /** Of the bindings for an identifier, a service was built from those that started before it. */
  const injected = (service: Stoppable, targets: readonly Stoppable[]): Edge<Stoppable>[] =>
    targets.map((to) => ({
      to,
      kind: (positions.get(to) ?? 0) < (positions.get(service) ?? Infinity) ? 'build' : 'find',
    }));
  const sought = (id: Id): Edge<Stoppable>[] | undefined => {
    const token = tokenOf(id);
    return token && 'target' in token ? found(token.target() as Id) : undefined;
  };

  const edgesOf = (service: Stoppable): Edge<Stoppable>[] => {
    if (!('kind' in service)) {
      if (service.isOpaque) return injected(service, started.slice(0, positions.get(service) ?? 0));
      return service.injects.flatMap(({ id }) => sought(id) ?? injected(service, serving(id)));
    }
    const routed = [...(service.composition?.links.values() ?? [])].filter(({ select }) => select);
    return [
      ...service.edges,
      ...routed.flatMap(({ id }) => found(id)),
      ...referencesOf(service).flatMap(({ id }) => sought(id) ?? injected(service, index.externals(id))),
    ];
  };
  // Scoped instances stop as late as they can, since a server that is draining may still use them.
  const scoped = [...stopping].filter((service) => 'kind' in service && isScoped(service));
  const graph = new Map([...scoped, ...started, ...stopping].map((service) => [service, edgesOf(service)]));
  return dependencyOrder(new Set(graph.keys()), (service) => graph.get(service) ?? []).reverse();
}
