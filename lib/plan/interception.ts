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
import { isLifecycleMethod } from '../declare/lifecycle.js';
import { isScope } from '../declare/scope.js';
import type { Draft } from './draft.js';
import { answersTo, refer, reportMissing } from './lookup.js';
import { contractsOf } from './members.js';
import type { Interception, Unit } from './model.js';
import { isDefined } from './needs.js';
import { addComponent, addUnitsOf, addValuesOf } from './units.js';

/** Works out which interceptors a unit needs, and registers those that no source lists. */
export function planInterception(draft: Draft, unit: Unit): void {
  if (unit.kind === 'fragment' || unit.kind === 'component') unit.intercepted = interceptedOn(unit);
  let used = unit.onArrows && new Set(unit.onArrows.interceptors);
  for (const { interceptors } of (unit.composition?.members ?? unit.intercepted)?.values() ?? []) {
    for (const interceptor of interceptors) (used ??= new Set()).add(interceptor);
  }
  for (const id of used ?? []) {
    if (!isDefined(draft, unit, id, '@Intercept')) continue;
    if (answersTo(draft, { id }).length === 0) register(draft, id);
    const found = refer(draft, unit, { id });
    if (found) unit.prerequisites = [...unit.prerequisites, found];
    else reportMissing(draft, unit, { id }, '@Intercept');
  }
}

function register(draft: Draft, type: Class): void {
  if (!isClass(type) || draft.directory.absences(type).length > 0) return;
  if (declarationOf(type).component) addUnitsOf(draft, type, true);
  else if (!declarationOf(type).members) addComponent(draft, type);
  const scope = declarationOf(type).component?.scope;
  if (isScope(scope)) addValuesOf(draft, scope);
}

/** `@Intercept` on a fragment covers its contracts' members; on a component, all its methods. */
function interceptedOn(unit: Unit): Map<Key, Interception> | undefined {
  const { type, kind } = unit;
  const lineage = lineageOf(type);
  const onMethods = methodInterceptorsOf(lineage);
  if (onMethods.size === 0 && !lineage.some((layer) => declarationOf(layer).interceptors)) return undefined;
  const general = lineage.flatMap((layer) => declarationOf(layer).interceptors ?? []);

  if (kind === 'component' && general.length > 0) {
    unit.onArrows = { contract: undefined, interceptors: [...new Set(general)] };
  }

  const covered = new Map<Key, Class | undefined>();
  for (const key of kind === 'component' ? lineage.flatMap(writtenOn) : []) {
    if (methodOf(prototypeOf(type), key) && !isLifecycleMethod(type, key)) covered.set(key, undefined);
  }
  for (const contract of contractsOf(unit).reverse()) {
    for (const key of declarationOf(contract).members?.keys() ?? []) {
      covered.set(key, declarationOf(contract).twin ?? contract);
    }
  }
  const intercepted = new Map<Key, Interception>();
  for (const key of [...covered.keys(), ...onMethods.keys()]) {
    const interceptors = [...new Set([...(covered.has(key) ? general : []), ...(onMethods.get(key) ?? [])])];
    if (interceptors.length > 0) intercepted.set(key, { contract: covered.get(key), interceptors });
  }
  return intercepted;
}
