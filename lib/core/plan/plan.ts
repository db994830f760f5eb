import { metadataOfInstance } from '../declare/class-metadata.js';
import type { Class } from '../declare/classes.js';
import { isScope, type Scope } from '../declare/scope.js';
import { planComposition } from './composition.js';
import { conflictsOf } from './conflicts.js';
import { checkConstrained, checkTargets, planDependencies, planDependsOn } from './dependencies.js';
import { edgesOf } from './edges.js';
import { interceptionOf } from './interception.js';
import { checkStatic, planInterceptors } from './interceptors.js';
import { checkContract, checkMembers } from './members.js';
import type { ServiceDefinition } from './model.js';
import { startOrder } from './order.js';
import type { Planner } from './planner.js';
import { checkLatecomers, isOverridden, privateKey, settleKeys } from './service-keys.js';
import { addServicesOf, addValuesOf, define } from './services.js';

/**
 * Turns declarations into services, in the order in which they start. It builds and binds nothing, and leaves
 * what is wrong with the planner.
 */
export function plan(
  planner: Planner,
  classes: Iterable<Class>,
  scopes: Iterable<Scope>,
): ServiceDefinition[] {
  const { index } = planner;
  for (const type of classes) {
    checkContract(planner, type);
    checkStatic(planner, type);
    if (!index.running?.keys(type).some(({ service }) => service.type === type)) {
      addServicesOf(planner, type);
    }
  }
  const used = [...index.services].map(({ scope }) => scope).filter(isScope);
  for (const scope of new Set([...scopes, ...used])) addValuesOf(planner, scope);

  const overridden = new Set([...index.services].filter((service) => isOverridden(planner, service)));
  const revived = new Set<ServiceDefinition>();
  const visit = (service: ServiceDefinition): void => {
    planService(planner, service);
    for (const { to } of service.edges) {
      if (!overridden.delete(to)) continue;
      revived.add(to);
      visit(to);
    }
  };
  // The set grows as this runs, when a service's interceptor registers itself.
  for (const service of index.services) if (!overridden.has(service) && !revived.has(service)) visit(service);
  for (const service of overridden) retire(planner, service);

  checkConstrained(planner, index.services);
  for (const service of index.services) checkTargets(planner, service);
  // A route that is running may lead to a new fragment.
  for (const service of [...index.services, ...(index.running?.services ?? [])]) {
    if (service.interceptors.length === 0) continue;
    for (const { code, message } of conflictsOf(index, service)) planner.warn(code, message);
  }
  checkLatecomers(planner);
  return startOrder(planner);
}

/** Plans the injection of an object of class `type` that someone else has constructed. */
export function planAutowiring(planner: Planner, type: Class): ServiceDefinition {
  const service = define(
    { kind: 'autowired', type, scope: 'transient', metadata: metadataOfInstance(type) },
    [],
  );
  service.primary = privateKey(service);
  service.dependencies = planDependencies(planner, service);
  service.edges = edgesOf(planner.index, service);
  checkConstrained(planner, [service]);
  checkTargets(planner, service);
  return service;
}

function planService(planner: Planner, service: ServiceDefinition): void {
  service.primary = settleKeys(planner, service);
  if (service.kind === 'value') return;
  service.dependencies = planDependencies(planner, service);
  service.prerequisites = planDependsOn(planner, service);
  if (service.kind === 'composite') service.composition = planComposition(planner, service);
  else service.interception = interceptionOf(service);
  service.interceptors = planInterceptors(planner, service);
  service.unverified = checkMembers(planner, service);
  service.edges = edgesOf(planner.index, service);
}

function retire({ index }: Planner, service: ServiceDefinition): void {
  index.remove(service);
  for (const { id, name, fallback } of service.keys) {
    if (fallback) {
      index.exclude({ id, type: service.type, name, reason: 'it is a fallback, and another applies' });
    }
  }
}
