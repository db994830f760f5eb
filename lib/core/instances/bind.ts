import type { BindInWhenOnFluentSyntax } from 'inversify';
import type { Recipe } from '../inversify/recipes.js';
import { injectOptionsOf } from '../inversify/request.js';
import type { ServiceKey, ServiceDefinition } from '../plan/model.js';
import { aliasRecipeOf, recipeOf } from './recipe.js';
import { type BoundKey, constraintOf } from './requests.js';
import type { Runtime } from './runtime.js';
import { binderOf } from './scoped.js';
import type { ServiceView } from './service-view.js';
import { stopInstance } from './stop.js';

/** Binds a service under its primary key, which comes first, and each other key as an alias of that. */
export function bindService(view: ServiceView, service: ServiceDefinition): BoundKey[] {
  // A hosted fragment has no binding: each composite requests its inputs.
  if (service.scope === 'composite') return [];
  const { runtime } = view;
  const { primary, keys } = service;
  const bind = binderOf(primary)?.bind ?? bindKey;
  const aliases = keys.filter((key) => key !== primary && key.exposure !== 'private');
  return [primary, ...aliases].map((key) => {
    const bound = bind(runtime, key, key === primary ? recipeOf(view, service) : aliasRecipeOf(service));
    bound.binding.when(runtime.lifecycle.unlessHidden(service, constraintOf(key)));
    return bound;
  });
}

function bindKey(runtime: Runtime, key: ServiceKey, { build, requests }: Recipe): BoundKey {
  const { scope } = key.service;
  const binding = runtime.bindings.bind(key.id).toResolvedValue(build, requests.map(injectOptionsOf));
  if (scope === 'singleton') asSingleton(runtime, key, binding);
  else if (scope === 'resolution') binding.inRequestScope();
  else binding.inTransientScope();
  return { key, binding };
}

function asSingleton(
  { lifecycle, replacements }: Runtime,
  key: ServiceKey,
  binding: BindInWhenOnFluentSyntax<unknown>,
): void {
  const { service } = key;
  const isPrimary = key === service.primary;
  let isStopped = false;
  binding.inSingletonScope();
  binding.onActivation((_, instance) => {
    if (isPrimary) lifecycle.activated(service, instance as object);
    isStopped = false;
    return instance;
  });
  binding.onDeactivation((activated) => {
    replacements.invalidate();
    if (!isPrimary || isStopped) return undefined;
    isStopped = true;
    const instance = lifecycle.instanceOf(service) ?? activated;
    lifecycle.deactivated(service);
    return stopInstance(service, instance as object, activated as object);
  });
}
