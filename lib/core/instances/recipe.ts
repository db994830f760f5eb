import { openScopes } from '../declare/open-scopes.js';
import { currentOf } from '../dispatch/deferred.js';
import type { Recipe, Recipes } from '../inversify/recipes.js';
import { isScoped, isTransient, type Reference, type ServiceDefinition } from '../plan/model.js';
import { inputsOfComposite, makeComposite } from './composite.js';
import { inputsOf, makeInstance } from './instance.js';
import { requestFor, requestOf } from './requests.js';
import { binderOf } from './scoped.js';
import type { BuildContext } from './service-lookup.js';
import type { ServiceView } from './service-view.js';
import { run } from './steps.js';

type Make = (values: unknown[], context: BuildContext) => unknown;

/** For a service that asks for none, and so has no use for it. */
const NO_CONTEXT = { resolver: undefined, service: undefined, args: undefined } as unknown as BuildContext;

export function recipeOf(view: ServiceView, service: ServiceDefinition): Recipe {
  const { composition } = service;
  const { recipes } = view.runtime;
  const inputs = composition ? inputsOfComposite(service, composition) : inputsOf(service);
  const make = makerOf(view, service, inputs);
  const requests = inputs.map(requestOf);
  const recipe: Recipe = needsContext(service)
    ? recipes.withAsking(service, requests, make)
    : { requests, build: (...values) => make(values, NO_CONTEXT) };
  // Inversify builds these before it calls us, perhaps during a request, whose values they must not keep.
  const needsNoScopes = service.scope === 'singleton' && inputs.some(mayBeBuiltAlong);
  return needsNoScopes ? withoutScopes(recipes, recipe) : recipe;
}

function hideScopes(): void {
  openScopes.hide();
}

function showScopes(): void {
  openScopes.show();
}

function withoutScopes(recipes: Recipes, recipe: Recipe): Recipe {
  return recipes.between(hideScopes, recipe, showScopes);
}

/** Gives the service under another of its identifiers. */
export function aliasRecipeOf(service: ServiceDefinition): Recipe {
  return {
    requests: [requestFor(service.primary)],
    build: isScoped(service) ? currentOf : (instance) => instance,
  };
}

function makerOf(view: ServiceView, service: ServiceDefinition, inputs: readonly Reference[]): Make {
  const binder = inputs.map(({ key }) => binderOf(key)).find(Boolean);
  const unwrap = binder?.unwrapperOf(view.runtime, service, inputs);
  const make: Make = unwrap
    ? (values, context) =>
        unwrap(values)
          ? Promise.all(values).then((settled) => makeService(view, service, settled, context))
          : makeService(view, service, values, context)
    : (values, context) => makeService(view, service, values, context);
  // What lives as long as the application, or is built for something that does, sees no scope.
  return (values, context) =>
    service.scope === 'singleton' || openScopes.isHiding()
      ? makeOutside(make, values, context)
      : make(values, context);
}

function makeOutside(make: Make, values: unknown[], context: BuildContext): unknown {
  return openScopes.outside(() => make(values, context));
}

function makeService(
  view: ServiceView,
  service: ServiceDefinition,
  values: unknown[],
  context: BuildContext,
): unknown {
  return service.composition
    ? run(makeComposite(view, service, values, context))
    : makeInstance(view, service, values, context);
}

function mayBeBuiltAlong({ key }: Reference): boolean {
  return !key || isTransient(key.service);
}

/** Whether it takes arguments, or looks things up later. */
function needsContext({ kind, dependencies, composition }: ServiceDefinition): boolean {
  if (kind === 'autowired') return true;
  if (dependencies.some(({ token, target }) => !!target || token?.kind === 'assisted')) return true;
  if (!composition) return false;
  if (composition.extensions.length > 0) return true;
  return (
    composition.hosted.some(needsContext) || [...composition.links.values()].some(({ select }) => select)
  );
}
