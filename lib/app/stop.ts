import { type Container, ContainerModule } from 'inversify';
import type { Id } from '../declare/classes.js';
import { tokenOf } from '../declare/tokens.js';
import { type Problem, problemsOf } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import { drop, type HandMade } from '../inject/hand-made.js';
import { type Ledger, release } from '../inject/ledger.js';
import type { Runtime } from '../inject/runtime.js';
import type { Unit } from '../plan/model.js';
import { dependencyOrder, type Arrow } from '../plan/order.js';

type Service = Unit | HandMade;

/** Stops all that is in the ledgers, dependents first, and unbinds it. It goes on past failures. */
export async function stop(
  container: Container,
  runtime: Runtime,
  ledgers: readonly Ledger[],
): Promise<Problem[]> {
  const bindings = new Map(ledgers.flatMap(({ units }) => [...units]));
  const handMade = ledgers.flatMap((ledger) => ledger.handMade);
  const problems: Problem[] = [];

  for (const service of stopOrder(runtime, new Set([...bindings.keys(), ...handMade]))) {
    const isUnit = 'kind' in service;
    const evict = isUnit ? runtime.keysOf(service).evict : undefined;
    // One that never started may be in the middle of it, or have failed. That failure has been reported.
    const hasStarted = !!evict || runtime.started.has(service);
    const syntax = isUnit ? service.scope === 'singleton' && bindings.get(service)?.shift() : service.syntax;
    try {
      await (syntax ? release(container, syntax) : evict?.());
    } catch (error) {
      const label = isUnit ? service.label : nameOf(service.id);
      if (hasStarted) problems.push(...problemsOf(error, 'CLOSE_FAILED', `${label} failed to stop`));
    }
  }

  for (const syntax of [...bindings.values(), ...ledgers.map(({ others }) => others)].flat()) {
    container.unbind(syntax.getIdentifier());
  }
  // Unloading also empties Inversify's cache of plans, which would keep the classes alive.
  const modules = [new ContainerModule(() => undefined), ...ledgers.flatMap((ledger) => ledger.modules)];
  await container.unloadAsync(...modules).catch((error: unknown) => {
    if (problems.length === 0) {
      problems.push(...problemsOf(error, 'CLOSE_FAILED', 'A module failed to unload'));
    }
  });
  for (const unit of bindings.keys()) runtime.forget(unit);
  for (const ledger of ledgers) {
    for (const made of [...ledger.handMade].reverse()) drop(made, runtime, ledger);
  }
  return problems;
}

/**
 * The order of activation is not enough: what a service finds lazily, or what was registered for its
 * locator, started after it and must still stop after it.
 */
function stopOrder(runtime: Runtime, services: ReadonlySet<Service>): Service[] {
  const started = [...runtime.started].filter((service) => services.has(service));
  const byHand = (id: Id): Service[] => runtime.handMade.get(id) ?? [];
  const serving = (id: Id): Service[] => [
    ...runtime.directory.offers(id).map(({ unit }) => unit),
    ...byHand(id),
  ];
  const positions = new Map(started.map((service, position) => [service, position]));
  const found = (targets: Service[]): Arrow<Service>[] => targets.map((to) => ({ to, kind: 'find' }));
  /** Of the bindings for an identifier, a service was built from those that started before it. */
  const injected = (service: Service, targets: Service[]): Arrow<Service>[] =>
    targets.map((to) => ({
      to,
      kind: (positions.get(to) ?? 0) < (positions.get(service) ?? Infinity) ? 'build' : 'find',
    }));
  const sought = (id: Id): Arrow<Service>[] | undefined => {
    const token = tokenOf(id);
    return token && 'target' in token ? found(serving(token.target() as Id)) : undefined;
  };

  const arrowsOf = (service: Service): Arrow<Service>[] => {
    if (!('kind' in service)) {
      if (service.opaque) return injected(service, started.slice(0, positions.get(service) ?? 0));
      return service.injects.flatMap((id) => sought(id) ?? injected(service, serving(id)));
    }
    const { edges, needs, prerequisites, composition } = service;
    const links = [...(composition?.links.values() ?? [])];
    return [
      ...edges,
      ...links.flatMap(({ id, select }) => (select ? found(serving(id)) : [])),
      ...[...needs, ...prerequisites, ...links].flatMap(
        ({ id }) => sought(id) ?? injected(service, byHand(id)),
      ),
    ];
  };
  // Scoped instances stop as late as they can, since a server that is draining may still use them.
  const scoped = [...services].filter((service) => 'kind' in service && typeof service.scope === 'object');
  const graph = new Map([...scoped, ...started, ...services].map((service) => [service, arrowsOf(service)]));
  return dependencyOrder(
    new Set(graph.keys()),
    (service) => graph.get(service) as Arrow<Service>[],
  ).reverse();
}
