import {
  type Bind,
  Container,
  ContainerModule,
  type ContainerModuleLoadOptions,
  type GetOptions,
} from 'inversify';
import { blueprintOf, type Request } from '../declare/blueprint.js';
import { type Id, isClass, isObject, type Members, type Method } from '../declare/classes.js';
import { nameOf } from '../errors/wording.js';
import type { Outside } from '../plan/draft.js';
import type { Binding, Ledger, Syntax } from './ledger.js';
import type { Resolver, Runtime } from './runtime.js';

/** A binding that a `ContainerModule` or a registrar has made. */
export interface HandMade {
  readonly id: Id;
  /** What it injects, as far as the binding shows. */
  injects: readonly Id[];
  name?: Request['name'];
  /** Whether it answers only some askers. */
  constrained?: boolean;
  binding?: Binding;
}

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

/** Wraps what a module or registrar binds with, to learn what it binds and when each of those starts. */
export function watched(
  load: (options: ContainerModuleLoadOptions) => unknown,
  runtime: Runtime,
  ledger: Ledger,
  seen: HandMade[],
): ContainerModule {
  return new ContainerModule((options) => {
    const bind: Bind = (id) => {
      const made: HandMade = { id, injects: [] };
      seen.push(made);
      return watch(options.bind(id), made, runtime, ledger);
    };
    const rebind: Bind = (id) => {
      options.unbind(id);
      return bind(id);
    };
    const rebindAsync: ContainerModuleLoadOptions['rebindAsync'] = (id) =>
      options.unbindAsync(id).then(() => bind(id));
    return load({ ...options, bind, rebind, rebindAsync }) as Promise<void> | undefined;
  });
}

function watch<S extends object>(syntax: S, made: HandMade, runtime: Runtime, ledger: Ledger): S {
  const started = (_: unknown, instance: unknown): unknown => {
    ledger.started.add(made.binding as Binding);
    return instance;
  };
  const call = (method: string, [first, ...rest]: unknown[]): unknown => {
    const argument =
      method === 'onActivation'
        ? (context: unknown, instance: unknown) => (first as Method)(context, started(context, instance))
        : first;
    const result = ((syntax as Members)[method] as Method)(argument, ...rest);
    const type = method === 'toSelf' ? made.id : first;
    if ((method === 'to' || method === 'toSelf') && isClass(type))
      made.injects = blueprintOf(type).injections.map(({ id }) => id);
    if (method === 'toResolvedValue') made.injects = (rest[0] ?? []) as Id[];
    if (method === 'whenNamed') {
      made.name = first as string;
      const entry = { id: made.id, name: String(first) };
      if (typeof first === 'string') runtime.handMadeNames.add(entry);
      ledger.cleanups.push(() => void runtime.handMadeNames.delete(entry));
    } else if (method.startsWith('when') && method !== 'whenDefault') made.constrained = true;
    if (!isObject(result) || method === 'getIdentifier') return result;
    if (!made.binding) {
      made.binding = ledger.add(nameOf(made.id), result as unknown as Syntax);
      (result.onActivation as Method)(started);
    }
    return watch(result, made, runtime, ledger);
  };
  return new Proxy(syntax, {
    get: (target, key) =>
      typeof key === 'string' && key in target ? (...args: unknown[]) => call(key, args) : undefined,
  });
}
