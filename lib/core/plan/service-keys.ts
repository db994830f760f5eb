import { nameWith } from '../errors/wording.js';
import { selectable } from './links.js';
import { answersTo, reportAmbiguous } from './lookup.js';
import type { ServiceKey, ServiceDefinition } from './model.js';
import type { Planner } from './planner.js';

/** Decides how the container gets each of a service's keys, and returns the one to build it under. */
export function settleKeys(planner: Planner, service: ServiceDefinition): ServiceKey {
  const roles = service.keys.filter(isRole);
  for (const key of roles) key.exposure = exposureOf(planner, key);
  for (const key of service.keys) {
    if (key.exposure !== 'private' && planner.bindings.hasCatchAll(key.id)) key.exposure = 'alsoBoundByHand';
  }

  // One contract of several must not hold the instance, or overriding it would override the others.
  const own = service.keys.find(({ id }) => id === service.type);
  for (const key of roles.length === 1 ? roles : roles.filter((role) => role === own)) {
    if (key.exposure === 'sole' || key.exposure === 'shared') return key;
  }
  if (own && !roles.includes(own) && service.scope !== 'composite' && !planner.bindings.isBound(own)) {
    own.exposure = 'sole';
    return own;
  }
  return privateKey(service);
}

/** For a service that has no identifier to itself. */
export function privateKey(service: ServiceDefinition): ServiceKey {
  return { service, id: Symbol(service.label), name: undefined, fallback: false, exposure: 'sole' };
}

/** Whether a decorator asked for it by name. The others are a fragment's own class, and markers. */
function isRole({ id, exposure, service }: ServiceKey): boolean {
  return exposure === 'sole' || (exposure === 'private' && id !== service.type);
}

/** It also refuses a name that is taken. */
function exposureOf(planner: Planner, key: ServiceKey): ServiceKey['exposure'] {
  const { service, id, name } = key;
  const answers = answersTo(planner, key);
  const [incumbent] = planner.index.running?.match(id, name) ?? [];
  if (incumbent && (incumbent.fallback || !key.fallback)) {
    planner.report({
      code: 'AMBIGUOUS_FRAGMENT',
      what: `${service.label} cannot serve ${nameWith(id, name)}: ${incumbent.service.label} is running as that.`,
      fix: 'Give it a name that is free, or unregister the other first.',
      declaredBy: service.type,
    });
  } else if (answers.length > 1 && name !== undefined && answers.findLast(Boolean) === key) {
    reportAmbiguous(planner, key, answers);
  }
  if (key.exposure === 'private' || !answers.includes(key)) return 'private';
  // Several unnamed fragments are no fault until someone asks for just one.
  return answers.length > 1 ? 'shared' : 'sole';
}

/**
 * Whether a service is only a fallback that others have overridden. Such a one is neither checked nor built,
 * unless a route or a locator could still fall back on it.
 */
export function isOverridden(planner: Planner, { kind, keys }: ServiceDefinition): boolean {
  if (kind !== 'fragment' || !keys.some(({ fallback }) => fallback)) return false;
  return keys
    .filter(isRole)
    .every(
      (key) =>
        key.fallback &&
        !answersTo(planner, key).includes(key) &&
        (key.name !== undefined || planner.index.names(key.id).length === 0),
    );
}

/** A composite gets its own fragments when it is built, so one that is running cannot gain another. */
export function checkLatecomers(planner: Planner): void {
  const { index } = planner;
  for (const service of index.services) {
    if (service.scope !== 'composite') continue;
    for (const { label, composition } of index.running?.services ?? []) {
      const choices = [...(composition?.links.values() ?? [])].flatMap((link) => selectable(index, link));
      if (!choices.some((key) => key.service === service)) continue;
      const what = `${service.label} has the scope "composite", and ${label}, which routes to it, is running already.`;
      planner.invalid(service.type, what, 'List it at start, or give it another scope.');
    }
  }
}
