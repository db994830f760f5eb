import type { Problem } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import type { Bindings } from '../inversify/bindings.js';
import { isTarget, type Target } from '../inversify/modules.js';
import { isTransient, referencesOf } from '../plan/model.js';
import type { ServiceIndex } from '../plan/service-index.js';

/** Whether unbinding `target` would take something from the application that `index` is being registered in. */
export function isRunning(index: ServiceIndex, bindings: Bindings, target: Target): boolean {
  if (!index.running) return false;
  const isOwn = [...index.externalBindings].some((external) => isTarget(external, target));
  if (typeof target === 'object') return !isOwn;
  return isOwn
    ? index.running.keys(target).length + index.running.externals(target).length > 0
    : bindings.hasAny(target);
}

/** A registration rebinds when all its singletons have started, so one that injects a target would keep the old one. */
export function checkRebound(index: ServiceIndex, targets: ReadonlySet<Target>): Problem[] {
  if (targets.size === 0) return [];
  const built = new Set([...index.services].filter(({ scope }) => scope === 'singleton'));
  for (const { edges } of built) for (const { to } of edges) if (isTransient(to)) built.add(to);
  const uses = [...built].flatMap((service) => {
    const ids = referencesOf(service).flatMap(({ id, select }) => (select ? [] : id));
    const byHand = ids.flatMap((id) => index.externals(id)).filter((external) => index.has(external));
    return [...ids, ...byHand.flatMap(({ injects }) => injects.map(({ id }) => id))]
      .filter((id) => targets.has(id))
      .map(
        (id) => `${service.label} depends on ${nameOf(id)}, which a module of the same registration rebinds.`,
      );
  });
  const fix = 'Register that module first, on its own.';
  return [...new Set(uses)].map((use) => ({ code: 'IN_USE', message: `${use}\n${fix}` }));
}
