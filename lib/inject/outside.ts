import { Container, type ContainerModuleLoadOptions, type GetOptions, named } from 'inversify';
import type { Request } from '../declare/blueprint.js';
import { isClass } from '../declare/classes.js';
import type { Outside } from '../plan/draft.js';
import { type Box, boxFor } from './box.js';
import { ready, translate } from './failures.js';
import type { Resolver } from './runtime.js';

export function optionsFor({ name, tags }: Request): GetOptions | undefined {
  const [tag] = tags ?? [];
  return name === undefined && !tag ? undefined : { name, tag: tag && { key: tag[0], value: tag[1] } };
}

/** A container's resolution context, which unlike the container can tell of activation handlers. */
export function resolverOf(container: Container): Resolver {
  const key = Symbol('context');
  container.bind(key).toDynamicValue((context) => context);
  const resolver = container.get<Resolver>(key);
  container.unbind(key);
  return resolver;
}

/** Resolves through a box, since `get` would drop a promise whose rejection then ends the process. */
export function settledIn(container: Container, { id, name }: Request, label: string): object {
  const [key, box] = [Symbol(label), boxFor(id)];
  if (name !== undefined) named(name)({ constructor: box }, 'content');
  container.bind(key).to(box);
  try {
    return ready(container.get<Box>(key).result, label, 'Resolve it once with container.getAsync first.');
  } catch (error) {
    throw translate(error, label);
  } finally {
    container.unbind(key);
  }
}

export function outsideOfContainer(container: Container): Outside {
  const isBound = (request: Request): boolean => container.isBound(request.id, optionsFor(request));
  return {
    isBound,
    isBoundLocally: (request) => container.isCurrentBound(request.id, optionsFor(request)),
    canInject: (request, asker) => {
      if (isBound(request)) return true;
      const { id, name, tags = [] } = request;
      const askerId = asker.offers[0]?.id ?? asker.type;
      const scratch = new Container({ parent: container });
      const asked = {
        serviceIdentifier: id,
        name,
        optional: true,
        tags: [...tags].map(([key, value]) => ({ key, value })),
      };
      scratch.bind(askerId).toResolvedValue((value: unknown) => value, [asked]);
      try {
        const { root } = scratch.inspectCurrentPlan(askerId);
        const plan = root.isMultiple ? undefined : root.binding;
        const [answer] = plan?.type === 'ResolvedValue' ? plan.arguments : [];
        return (!answer?.isMultiple && !!answer?.binding) || (isClass(id) && autobinds(container));
      } catch {
        // There is a binding, and what fails is one of its own needs, which may be ours and not bound yet.
        return true;
      }
    },
  };
}

function autobinds(container: Container): boolean {
  class Unknown {}
  const { root } = container.inspectCurrentPlan(Unknown, { optional: true });
  container.unbind(Unknown);
  return !root.isMultiple && !!root.binding;
}

export function outsideOfModule(options: ContainerModuleLoadOptions): Outside {
  const isBound = (request: Request): boolean => options.isBound(request.id, optionsFor(request));
  return {
    isBound,
    canInject: isBound,
    isBoundLocally: (request) => {
      if (!isBound(request)) return false;
      // A module is not told about parents. But any local binding hides theirs, even one that answers nobody.
      const screen = options
        .bind(request.id)
        .toConstantValue(undefined)
        .when(() => false);
      const isLocal = isBound(request);
      options.unbind(screen.getIdentifier());
      return isLocal;
    },
  };
}
