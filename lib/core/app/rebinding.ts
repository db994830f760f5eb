import type { Problem } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import { isTarget, type Target } from '../inversify/modules.js';
import type { Id } from '../inversify/request.js';
import { isTransient, referencesOf, type ServiceDefinition } from '../plan/model.js';
import type { ServiceIndex } from '../plan/service-index.js';

/** A registration rebinds when all its singletons have started, so one that injects a target would keep the old one. */
export function checkRebound(index: ServiceIndex, targets: readonly Target[]): Problem[] {
  if (targets.length === 0) return [];
  const isRebound = (id: Id): boolean =>
    targets.some((target) => target === id || index.externals(id).some((one) => isTarget(one, target)));
  const singletons = [...index.services].filter(({ scope }) => scope === 'singleton');
  return singletons.flatMap((service) =>
    [...builtWith(index, service)].filter(isRebound).map((id) => ({
      code: 'IN_USE',
      message:
        `${service.label} depends on ${nameOf(id)}, which a module of the same registration rebinds.\n` +
        'Register that module first, on its own.',
    })),
  );
}

/** What a service injects, also through transients and bindings made by hand. */
function builtWith(index: ServiceIndex, root: ServiceDefinition): Set<Id> {
  const ids = new Set<Id>();
  const add = (service: ServiceDefinition): void => {
    for (const { id, select } of referencesOf(service)) if (!select) ids.add(id);
    service.composition?.hosted.forEach(add);
  };
  add(root);
  for (const id of ids) {
    for (const { service } of index.keys(id)) if (isTransient(service)) add(service);
    for (const request of index.externals(id).flatMap(({ injects }) => injects)) ids.add(request.id);
  }
  return ids;
}
