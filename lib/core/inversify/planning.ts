import type { Container, ResolutionContext } from 'inversify';
import { ASKER } from './errors.js';
import { type Id, injectOptionsOf, type Request, type Resolver } from './request.js';

const PLANNED = new Error('The plan is sound.');

/**
 * Throws what Inversify has against a request, and builds nothing. Inversify plans the whole tree before it
 * resolves the first dependency, and here that one stops it.
 */
export function checkPlan(container: Container, request: Request): void {
  const [root, brake] = [Symbol(ASKER), Symbol(ASKER)];
  container.bind(brake).toDynamicValue(() => {
    throw PLANNED;
  });
  container.bind(root).toResolvedValue((...values: unknown[]) => values, [brake, injectOptionsOf(request)]);
  try {
    container.get(root);
  } catch (error) {
    if (error !== PLANNED) throw error;
  } finally {
    container.unbind(root);
    container.unbind(brake);
  }
}

/** The context that `container` hands to its bindings, by which the library tells containers apart. */
export function resolverOf(container: Container): Resolver {
  const id = Symbol(ASKER);
  container.bind(id).toDynamicValue((context) => context);
  const resolver = container.get<Resolver>(id);
  container.unbind(id);
  return resolver;
}

/**
 * From a dynamic value, keeps the container's activation handlers for `id` away from what it returns.
 * Inversify asks the context for them next. Before 8.2.3 it does not, and they run.
 */
export function skipActivations(context: Partial<ResolutionContext>, id: Id): void {
  const { getActivations } = context;
  if (!getActivations?.(id)) return;
  context.getActivations = (asked) => {
    context.getActivations = getActivations;
    return asked === id ? undefined : getActivations(asked);
  };
}
