import { isLifecycleMethod } from '../declare/class-metadata.js';
import {
  type Class,
  isClass,
  type Key,
  lineageOf,
  methodOf,
  prototypeOf,
  writtenOn,
} from '../declare/classes.js';
import { declarationOf } from '../declare/declaration.js';
import { methodInterceptorsOf } from '../declare/intercept.js';
import { isScope } from '../declare/scope.js';
import { answersTo, isDefined, refer, reportMissing } from './lookup.js';
import { contractsOf } from './members.js';
import {
  type ClassInterception,
  type Interception,
  NONE,
  type Reference,
  type ServiceDefinition,
} from './model.js';
import type { Planner } from './planner.js';
import { addComponent, addServicesOf, addValuesOf } from './services.js';

/** Finds the interceptors that a service needs, and registers those that no source lists. */
export function planInterceptors(planner: Planner, service: ServiceDefinition): readonly Reference[] {
  const { composition, interception } = service;
  if (!composition && !interception) return NONE;
  const used = [...(interception?.arrows?.interceptors ?? NONE)];
  for (const { interceptors } of (composition?.members ?? interception?.methods)?.values() ?? NONE) {
    used.push(...interceptors);
  }
  if (used.length === 0) return NONE;
  return [...new Set(used)].flatMap((id) => {
    if (!isDefined(planner, service, id, '@Intercept')) return [];
    if (answersTo(planner, { id }).length === 0) register(planner, id);
    const found = refer(planner, service, { id });
    if (!found) reportMissing(planner, service, { id }, '@Intercept');
    return found ?? [];
  });
}

function register(planner: Planner, type: Class): void {
  if (!isClass(type) || planner.index.exclusions(type).length > 0) return;
  if (declarationOf(type).component) addServicesOf(planner, type, true);
  else if (!declarationOf(type).members) addComponent(planner, type);
  const scope = declarationOf(type).component?.scope;
  if (isScope(scope)) addValuesOf(planner, scope);
}

/** `@Intercept` on a fragment covers its contracts' members; on a component, all its methods. */
export function interceptionOf(service: ServiceDefinition): ClassInterception | undefined {
  const { type, kind } = service;
  const lineage = lineageOf(type);
  const onMethods = methodInterceptorsOf(lineage);
  if (onMethods.size === 0 && !lineage.some((layer) => declarationOf(layer).interceptors)) return undefined;
  const general = lineage.flatMap((layer) => declarationOf(layer).interceptors ?? []);

  const covered = new Map<Key, Class | undefined>();
  for (const key of kind === 'component' ? lineage.flatMap(writtenOn) : []) {
    if (methodOf(prototypeOf(type), key) && !isLifecycleMethod(type, key)) covered.set(key, undefined);
  }
  for (const contract of contractsOf(service).reverse()) {
    for (const key of declarationOf(contract).members?.keys() ?? []) {
      covered.set(key, declarationOf(contract).twin ?? contract);
    }
  }
  const methods = new Map<Key, Interception>();
  for (const key of [...covered.keys(), ...onMethods.keys()]) {
    const interceptors = [...new Set([...(covered.has(key) ? general : []), ...(onMethods.get(key) ?? [])])];
    if (interceptors.length > 0) methods.set(key, { contract: covered.get(key), interceptors });
  }
  const hasArrows = kind === 'component' && general.length > 0;
  return {
    methods,
    arrows: hasArrows ? { contract: undefined, interceptors: [...new Set(general)] } : undefined,
  };
}
