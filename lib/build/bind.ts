import type { BindInWhenOnFluentSyntax, BindWhenOnFluentSyntax } from 'inversify';
import { injectOptionsOf } from '../inversify/request.js';
import type { Recipe } from '../inversify/recipes.js';
import type { Offer, ServiceDefinition } from '../plan/model.js';
import type { Finder } from './finder.js';
import { aliasRecipeOf, recipeOf } from './recipe.js';
import { constraintOf } from './requests.js';
import type { Runtime } from './runtime.js';
import { binderOf } from './scoped.js';
import { stopInstance } from './stop.js';

/** What the container has for one offer. */
export interface BoundOffer {
  readonly offer: Offer;
  readonly binding: BindWhenOnFluentSyntax<unknown>;
  /** Of a scoped service: stops the instances in scopes that are still open. */
  readonly evict?: () => Promise<void>;
}

/** Binds a service under its primary offer, which comes first, and each other offer as an alias of that. */
export function bindService(finder: Finder, service: ServiceDefinition): BoundOffer[] {
  // A hosted fragment has no binding: each composite requests its inputs.
  if (service.scope === 'composite') return [];
  const { runtime } = finder;
  const { primary, offers } = service;
  const bind = binderOf(primary)?.bind ?? bindOffer;
  const aliases = offers.filter((offer) => offer !== primary && offer.exposure !== 'private');
  return [primary, ...aliases].map((offer) => {
    const bound = bind(
      runtime,
      offer,
      offer === primary ? recipeOf(finder, service) : aliasRecipeOf(service),
    );
    bound.binding.when(runtime.lifecycle.unlessHidden(service, constraintOf(offer)));
    return bound;
  });
}

function bindOffer(runtime: Runtime, offer: Offer, { build, requests }: Recipe): BoundOffer {
  const { scope } = offer.service;
  const binding = runtime.bindings.bind(offer.id).toResolvedValue(build, requests.map(injectOptionsOf));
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
