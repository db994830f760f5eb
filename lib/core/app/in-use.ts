import { nameWith } from '../errors/wording.js';
import type { Request } from '../inversify/request.js';
import { externalUsesOf, type ServiceDefinition } from '../plan/model.js';
import type { ServiceIndex } from '../plan/service-index.js';

/** The services that `leaving` has only because it needed them first, and that `staying` needs too. */
export function sharedServices(leaving: ServiceIndex, staying: ServiceIndex): Set<ServiceDefinition> {
  const shared = new Set<ServiceDefinition>();
  const note = ({ edges }: ServiceDefinition): void => {
    for (const { to } of edges) if (to.implicit && leaving.services.has(to)) shared.add(to);
  };
  staying.services.forEach(note);
  shared.forEach(note);
  return shared;
}

/** Words for each direct dependency of `staying`, and of what it will take over, on something in `leaving`. */
export function usesOf(
  leaving: ServiceIndex,
  staying: ServiceIndex,
  shared: Iterable<ServiceDefinition>,
): string[] {
  const isExternal = ({ id, name }: Request): boolean =>
    [...leaving.externalBindings].some((external) => external.id === id && (external.name ?? name) === name);
  const byServices = [...staying.services, ...shared].flatMap((service) =>
    [
      ...service.edges
        .filter(({ to, kind }) => kind !== 'find' && !to.implicit && leaving.services.has(to))
        .map(({ to }) => to.label),
      ...externalUsesOf(service)
        .filter(isExternal)
        .map(({ id, name }) => nameWith(id, name)),
    ].map((label) => `${service.label} depends on ${label}`),
  );
  const byExternals = [...staying.externalBindings].flatMap(({ id, name, injects }) =>
    injects
      .filter((injected) => isExternal(injected) || leaving.owns(injected))
      .map((injected) => `${nameWith(id, name)} depends on ${nameWith(injected.id, injected.name)}`),
  );
  return [...byServices, ...byExternals];
}
