import { driverOf } from '../declare/scope.js';
import type { Recipe } from '../inversify/recipes.js';
import type { ServiceKey, Reference, ServiceDefinition } from '../plan/model.js';
import type { BoundKey } from './requests.js';
import type { Runtime } from './runtime.js';

/** Changes the values of a service's inputs in place. Returns whether any is now a promise. */
export type Unwrap = (values: unknown[]) => boolean;

/** What the core leaves to a scope from `createScope`. */
export interface ScopeBinder {
  readonly bind: (runtime: Runtime, key: ServiceKey, recipe: Recipe) => BoundKey;
  /** For a service with scoped inputs, for which the container gives proxies. */
  unwrapperOf(runtime: Runtime, service: ServiceDefinition, inputs: readonly Reference[]): Unwrap;
  /** Notes that `holder` outlasts the scope, and has a proxy for `target`. */
  holdProxy(runtime: Runtime, target: ServiceDefinition, holder: string): void;
}

/** There is none unless the key's service is scoped. */
export function binderOf(key: ServiceKey | undefined): ScopeBinder | undefined {
  const scope = key?.service.scope;
  return typeof scope === 'object' ? driverOf(scope) : undefined;
}
