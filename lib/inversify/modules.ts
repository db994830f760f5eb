import type {
  Bind,
  BindingIdentifier,
  BindWhenFluentSyntax,
  ContainerModule,
  ContainerModuleLoadOptions,
  MetadataName,
} from 'inversify';
import type { Binding } from './bindings.js';
import { layerOf, unwrapped } from './metadata.js';
import type { Id, Request } from './request.js';

type Call = (...args: unknown[]) => unknown;

/** A binding that a `ContainerModule` or a registrar has made. The container cannot list these. */
export interface ExternalBinding {
  readonly id: Id;
  name?: MetadataName;
  /** The class or the constant that it is bound to. */
  type?: unknown;
  constant?: unknown;
  /** What it injects, as far as the binding shows. */
  injects: readonly Request[];
  /** Whether it is a function that gets the container, and so may use anything. */
  isOpaque?: boolean;
  /** Whether it answers only some askers. */
  isConstrained?: boolean;
  /** `toService` gives none. */
  binding?: Binding;
}

/** Is told what a module does. */
interface ModuleListener {
  bound(external: ExternalBinding, syntax: BindWhenFluentSyntax<unknown> | undefined): void;
  /** `matches` picks the bindings that are gone. */
  unbound(matches: (external: ExternalBinding) => boolean): void;
  activated(external: ExternalBinding): void;
}

/** By its shape, since it may come from another copy of Inversify. */
export function isContainerModule(value: unknown): value is ContainerModule {
  const { id, load } = Object(value) as Partial<ContainerModule>;
  return typeof id === 'number' && typeof load === 'function' && !Object.hasOwn(value as object, 'load');
}

/** Wraps what a module binds with, to learn what it binds and when each of those starts. */
export function watch(
  options: ContainerModuleLoadOptions,
  listener: ModuleListener,
): ContainerModuleLoadOptions {
  const bind: Bind = (id) => watchSyntax(options.bind(id), { id, injects: [] }, listener);
  const unbound = (target: Id | BindingIdentifier): void => {
    listener.unbound(({ id, binding }) =>
      typeof target === 'object' ? binding?.getIdentifier().id === target.id : id === target,
    );
  };
  const unbind = (target: Id | BindingIdentifier): void => {
    options.unbind(target);
    unbound(target);
  };
  const unbindAsync = async (target: Id | BindingIdentifier): Promise<void> => {
    await options.unbindAsync(target);
    unbound(target);
  };
  const rebind: Bind = (id) => {
    unbind(id);
    return bind(id);
  };
  return {
    ...options,
    bind,
    unbind,
    unbindAsync,
    rebind,
    rebindAsync: (id) => unbindAsync(id).then(() => bind(id)),
  };
}

function watchSyntax<Syntax extends object>(
  syntax: Syntax,
  external: ExternalBinding,
  listener: ModuleListener,
): Syntax {
  const activated = (_: unknown, instance: unknown): unknown => {
    listener.activated(external);
    return instance;
  };
  const call = (method: string, [first, second]: unknown[]): unknown => {
    const chained: Call = (context, instance) => (first as Call)(context, activated(context, instance));
    const next = (Reflect.get(syntax, method) as Call).call(
      syntax,
      method === 'onActivation' ? chained : first,
      second,
    );
    if (method === 'getIdentifier') return next;
    note(external, method, first, second);
    if (method.startsWith('to')) {
      external.binding = next as Binding | undefined;
      (next as { onActivation: Call } | undefined)?.onActivation(activated);
      listener.bound(external, next as never);
    }
    return next && watchSyntax(next, external, listener);
  };
  return new Proxy(syntax, {
    get: (_, key) =>
      typeof key === 'string' && key in syntax ? (...args: unknown[]) => call(key, args) : undefined,
  });
}

function note(external: ExternalBinding, method: string, first: unknown, second: unknown): void {
  if (method === 'to' || method === 'toSelf') {
    external.type = first ?? external.id;
    external.injects = readable(() => injectedBy(external.type as Call));
  } else if (method === 'toConstantValue') external.constant = first;
  else if (method === 'toService') external.injects = [{ id: first as Id }];
  else if (method === 'toResolvedValue') {
    external.injects = readable(() => ((second ?? []) as unknown[]).map(requestIn));
  } else if (method === 'toDynamicValue' || method === 'toFactory') {
    external.isOpaque = (first as Call).length > 0;
  } else if (method === 'whenNamed') external.name = first as MetadataName;
  else if (method.startsWith('when') && method !== 'whenDefault') external.isConstrained = true;
}

function injectedBy(type: Call): Request[] {
  const { parameters = [], properties = [] } = layerOf(type) ?? {};
  return [...parameters, ...properties.map(([, element]) => element)].filter(
    (element) => typeof element === 'object',
  );
}

function requestIn(option: unknown): Request {
  const {
    serviceIdentifier = option,
    name,
    optional,
  } = Object(option) as Request & { serviceIdentifier?: unknown };
  return serviceIdentifier === option
    ? { id: unwrapped(option) }
    : { id: unwrapped(serviceIdentifier), name, optional };
}

/** A `LazyServiceIdentifier` may have nothing to give yet. */
function readable(read: () => Request[]): Request[] {
  try {
    return read();
  } catch {
    return [];
  }
}
