import { nameWith } from '../errors/wording.js';
import { selectable } from './links.js';
import { answersTo, reportAmbiguous } from './lookup.js';
import type { Offer, ServiceDefinition } from './model.js';
import type { Planner } from './planner.js';

/** Decides how the container gets each of a service's offers, and returns the one to build it under. */
export function settleOffers(planner: Planner, service: ServiceDefinition): Offer {
  const roles = service.offers.filter(isRole);
  for (const offer of roles) offer.exposure = exposureOf(planner, offer);
  for (const offer of service.offers) {
    if (offer.exposure !== 'private' && planner.bindings.hasCatchAll(offer.id)) offer.exposure = 'eclipsed';
  }

  // One contract of several must not hold the instance, or overriding it would override the others.
  const own = service.offers.find(({ id }) => id === service.type);
  for (const offer of roles.length === 1 ? roles : roles.filter((role) => role === own)) {
    if (offer.exposure === 'sole' || offer.exposure === 'shared') return offer;
  }
  if (own && !roles.includes(own) && service.scope !== 'composite' && !planner.bindings.isBound(own)) {
    own.exposure = 'sole';
    return own;
  }
  return privateOffer(service);
}

/** For a service that has no identifier to itself. */
export function privateOffer(service: ServiceDefinition): Offer {
  return { service, id: Symbol(service.label), name: undefined, fallback: false, exposure: 'sole' };
}

/** Whether a decorator asked for it by name. The others are a fragment's own class, and markers. */
function isRole({ id, exposure, service }: Offer): boolean {
  return exposure === 'sole' || (exposure === 'private' && id !== service.type);
}

/** It also refuses a name that is taken. */
function exposureOf(planner: Planner, offer: Offer): Offer['exposure'] {
  const { service, id, name } = offer;
  const answers = answersTo(planner, offer);
  const [incumbent] = planner.index.running?.match(id, name) ?? [];
  if (incumbent && (incumbent.fallback || !offer.fallback)) {
    planner.report({
      code: 'AMBIGUOUS_FRAGMENT',
      what: `${service.label} cannot serve ${nameWith(id, name)}: ${incumbent.service.label} is running as that.`,
      fix: 'Give it a name that is free, or unregister the other first.',
      declaredBy: service.type,
    });
  } else if (answers.length > 1 && name !== undefined && answers.findLast(Boolean) === offer) {
    reportAmbiguous(planner, offer, answers);
  }
  if (offer.exposure === 'private' || !answers.includes(offer)) return 'private';
  // Several unnamed fragments are no fault until someone asks for just one.
  return answers.length > 1 ? 'shared' : 'sole';
}

/**
 * Whether a service is only a fallback that others have overridden. Such a one is neither checked nor built,
 * unless a route or a locator could still fall back on it.
 */
export function isOverridden(planner: Planner, { kind, offers }: ServiceDefinition): boolean {
  if (kind !== 'fragment' || !offers.some(({ fallback }) => fallback)) return false;
  return offers
    .filter(isRole)
    .every(
      (offer) =>
        offer.fallback &&
        !answersTo(planner, offer).includes(offer) &&
        (offer.name !== undefined || planner.index.names(offer.id).length === 0),
    );
}

/** A composite gets its own fragments when it is built, so one that is running cannot gain another. */
export function checkLatecomers(planner: Planner): void {
  const { index } = planner;
  for (const service of index.services) {
    if (service.scope !== 'composite') continue;
    for (const { label, composition } of index.running?.services ?? []) {
      const choices = [...(composition?.links.values() ?? [])].flatMap((link) => selectable(index, link));
      if (!choices.some((offer) => offer.service === service)) continue;
      const what = `${service.label} has the scope "composite", and ${label}, which routes to it, is running already.`;
      planner.invalid(service.type, what, 'List it at start, or give it another scope.');
    }
  }
}
