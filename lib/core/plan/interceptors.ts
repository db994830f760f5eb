import { type Class, isClass, lineageOf } from '../declare/classes.js';
import { bodiesOf, declarationOf, familyOf } from '../declare/declaration.js';
import { combineOf, type InterceptorSpec } from '../declare/interceptor.js';
import { isScope } from '../declare/scope.js';
import { functionFieldsOf, membersPassedOn } from '../declare/source-text.js';
import { list, nameOf, quote } from '../errors/wording.js';
import { unpacked } from './interception.js';
import { answersTo, isDefined, refer, reportMissing } from './lookup.js';
import { type Composition, NONE, type Reference, type ServiceDefinition } from './model.js';
import type { Planner } from './planner.js';
import { matching } from './routing.js';
import { addComponent, addServicesOf, addValuesOf } from './services.js';
import { extendsCompose } from './shape.js';

/** Finds the interceptors that a service needs, and registers those that no source lists. */
export function planInterceptors(planner: Planner, service: ServiceDefinition): readonly Reference[] {
  const { type, composition, interception } = service;
  const layers = composition?.nested.length ? [...bodiesOf(familyOf(type))] : lineageOf(type);
  for (const layer of layers) checkStatic(planner, layer);
  const members = composition?.members ?? interception?.methods;
  if (!members) return NONE;
  const used = [...(interception?.arrows?.interceptors ?? NONE)];
  for (const { interceptors } of members.values()) used.push(...interceptors);
  for (const { interceptors } of composition?.patterns ?? interception?.derived?.values() ?? NONE) {
    used.push(...interceptors);
  }
  if (used.length === 0) return NONE;

  checkPassedOn(planner, service);
  for (const layer of layers) warnOfBuried(planner, layer);
  if (composition) warnOfArrows(planner, type, composition);
  return [...new Set(used.map((use) => use.type))].flatMap((id) => {
    if (!isDefined(planner, service, id, '@Intercept')) return [];
    if (![undefined, 'all', 'nearest'].includes(combineOf(id) as string)) {
      planner.invalid(id, `${nameOf(id)} has combine = ${quote(combineOf(id))}.`, "Use 'all' or 'nearest'.");
    }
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

/** Interceptors belong to an application, and a static method to none. */
export function checkStatic(planner: Planner, type: Class): void {
  const key = declarationOf(type).interceptedStatic;
  if (key === undefined) return;
  const what = `${nameOf(type)} has @Intercept on the static member ${nameOf(key)}.`;
  planner.invalid(type, what, 'Make it a method of the instance.');
}

/** Interceptors go round the finished member, and so round any decorator that has wrapped it. */
function warnOfBuried(planner: Planner, type: Class): void {
  for (const [key, specs] of declarationOf(type).buried ?? NONE) {
    planner.warn(
      'INTERCEPTOR_ORDER',
      `${namesOf(specs)} is written below a decorator that wraps ${nameOf(type)}.${nameOf(key)}, but runs outside it.\n` +
        'Put @Intercept above that decorator. To run inside it, make the decorator an interceptor too.',
    );
  }
}

/** A composite's interceptors cover its members, and an arrow function is one only if it overrides one. */
function warnOfArrows(planner: Planner, type: Class, { members, patterns }: Composition): void {
  for (const body of bodiesOf(familyOf(type))) {
    const { interceptors } = declarationOf(body);
    if (!interceptors) continue;
    for (const key of [...bodiesOf(familyOf(body))].flatMap(functionFieldsOf)) {
      if (key.startsWith('#') || members.has(key) || matching(type, patterns, key).length > 0) continue;
      const what = `${namesOf(interceptors)} on ${nameOf(body)} does not cover ${key}, which is a field.`;
      planner.warn('UNCOVERED_FIELD', `${what}\nMake it a method, which can be handed on just as well.`);
    }
  }
}

function namesOf(specs: readonly InterceptorSpec[]): string {
  return list(specs.map((spec) => nameOf(unpacked(spec).type)));
}

/** A function that the constructor hands out before it has its interceptors would be called without them. */
function checkPassedOn(planner: Planner, { type, composition, interception }: ServiceDefinition): void {
  const members = composition?.members ?? interception?.methods;
  const layers = composition ? [...bodiesOf(familyOf(type))] : lineageOf(type);
  for (const key of new Set(layers.flatMap(membersPassedOn))) {
    const isField = layers.some((layer) => functionFieldsOf(layer).includes(key));
    const covering = members?.get(key) ?? (isField ? interception?.arrows : undefined);
    if (!covering?.interceptors.length || (!isField && (!composition || extendsCompose(type)))) continue;
    planner.invalid(
      type,
      `The constructor of ${nameOf(type)} passes ${key} on before its interceptors are in place.`,
      isField
        ? `Make ${key} a method, and assign no function to it, or pass it on in @postConstruct.`
        : 'Extend Compose(...), even with one part or none.',
    );
  }
}
