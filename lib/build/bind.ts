import type { BindInWhenOnFluentSyntax } from 'inversify';
import type { Binding } from '../inversify/bindings.js';
import { injectOptionsOf } from '../inversify/request.js';
import { isScoped, type Offer, type ServiceDefinition } from '../plan/model.js';
import type { Finder } from './finder.js';
import { aliasRecipeOf, type Recipe, recipeOf } from './recipe.js';
import { constraintOf } from './requests.js';
import type { Runtime } from './runtime.js';
import { bindScoped } from './scoped.js';
import { stopInstance } from './stop.js';

/** What the container has for one offer. */
export interface BoundOffer {
  readonly offer: Offer;
  readonly binding: Binding;
  /** Of a scoped service: stops the instances in scopes that are still open. */
  readonly evict?: () => Promise<void>;
}

/** Binds a service under its primary offer, which comes first, and each other offer as an alias of that. */
export function bindService(finder: Finder, service: ServiceDefinition): BoundOffer[] {
  // A hosted fragment has no binding: each composite requests its inputs.
  if (service.scope === 'composite') return [];
  const bind = isScoped(service) ? bindScoped : bindOffer;
  const bound = [bind(finder.runtime, service.primary, recipeOf(finder, service))];
  for (const offer of service.offers) {
    if (offer.exposure === 'private' || offer === service.primary) continue;
    bound.push(bind(finder.runtime, offer, aliasRecipeOf(service)));
  }
  return bound;
}

function bindOffer(runtime: Runtime, offer: Offer, { build, requests }: Recipe): BoundOffer {
  const { scope } = offer.service;
  const binding = runtime.bindings.bind(offer.id).toResolvedValue(build, requests.map(injectOptionsOf));
  binding.when(constraintOf(offer));
  if (scope === 'singleton') asSingleton(runtime, offer, binding);
  else if (scope === 'resolution') binding.inRequestScope();
  else binding.inTransientScope();
  return { offer, binding };
}

function asSingleton(
  { lifecycle, replacements }: Runtime,
  offer: Offer,
  binding: BindInWhenOnFluentSyntax<unknown>,
): void {
  const { service } = offer;
  const isPrimary = offer === service.primary;
  binding.inSingletonScope();
  binding.onActivation((_, instance) => {
    if (isPrimary) lifecycle.activated(service, instance as object);
    return instance;
  });
  binding.onDeactivation((activated) => {
    replacements.invalidate();
    if (!isPrimary) return undefined;
    const instance = lifecycle.instanceOf(service) ?? activated;
    lifecycle.deactivated(service);
    return stopInstance(service, instance as object, activated as object);
  });
}
