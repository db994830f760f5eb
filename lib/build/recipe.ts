import { currentOf } from '../dispatch/deferred.js';
import type { Request } from '../inversify/request.js';
import { isScoped, type Reference, type ServiceDefinition } from '../plan/model.js';
import { inputsOfComposite, makeComposite } from './composite.js';
import type { Finder } from './finder.js';
import { inputsOf, makeInstance } from './instance.js';
import { requestFor, requestOf } from './requests.js';
import type { BuildContext } from './service-lookup.js';
import { isPromise, run } from './steps.js';

/** The arguments of `toResolvedValue`: Inversify resolves the requests, and `build` gets their values. */
export interface Recipe {
  readonly requests: readonly Request[];
  readonly build: (...values: unknown[]) => unknown;
}

/** For a service that asks for none, and so has no use for it. */
const NO_CONTEXT = { resolver: undefined, service: undefined, args: undefined } as unknown as BuildContext;

export function recipeOf(finder: Finder, service: ServiceDefinition): Recipe {
  const { composition } = service;
  const inputs = composition ? inputsOfComposite(service, composition) : inputsOf(service);
  const requests = inputs.map(requestOf);
  const make = isScoped(service) ? withCurrentInstances(service, inputs) : makeService;
  if (!needsContext(service)) {
    return { requests, build: (...values) => make(finder, service, values, NO_CONTEXT) };
  }
  return {
    requests: [{ id: finder.runtime.contextId }, ...requests],
    build: (given, ...values) => {
      // A service that requests no context leaves its arguments in the slot, where a dependency may find them.
      const context = given as BuildContext;
      return make(
        finder,
        service,
        values,
        context.service === service ? context : { resolver: context.resolver },
      );
    },
  };
}

/** Gives the service under another of its identifiers. */
export function aliasRecipeOf(service: ServiceDefinition): Recipe {
  return {
    requests: [requestFor(service.primary)],
    build: isScoped(service) ? currentOf : (instance) => instance,
  };
}

function makeService(
  finder: Finder,
  service: ServiceDefinition,
  values: unknown[],
  context: BuildContext,
): unknown {
  return service.composition
    ? run(makeComposite(finder, service, values, context))
    : makeInstance(finder, service, values, context);
}

/** The container gives a proxy for whatever is scoped. A class in the same scope gets the instance behind it. */
function withCurrentInstances(service: ServiceDefinition, inputs: readonly Reference[]): typeof makeService {
  const hosted = service.composition?.hosted.flatMap(inputsOf) ?? [];
  const positions = inputs.flatMap((input, position) =>
    input.offer?.service.scope === service.scope && !hosted.includes(input) ? position : [],
  );
  return (finder, _, values, context) => {
    let mustWait = false;
    for (const position of positions) {
      mustWait = isPromise((values[position] = currentOf(values[position]))) || mustWait;
    }
    if (!mustWait) return makeService(finder, service, values, context);
    return Promise.all(values).then((settled) => makeService(finder, service, settled, context));
  };
}

/** Whether it takes arguments, or looks things up later. */
function needsContext({ kind, dependencies, composition }: ServiceDefinition): boolean {
  if (kind === 'autowired') return true;
  if (dependencies.some(({ token, target }) => !!target || token?.kind === 'assisted')) return true;
  if (!composition) return false;
  return (
    composition.hosted.some(needsContext) || [...composition.links.values()].some(({ select }) => select)
  );
}
