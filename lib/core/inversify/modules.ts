import type {
  Bind,
  BindingIdentifier,
  ContainerModule,
  ContainerModuleLoadOptions,
  MetadataName,
} from 'inversify';
import type { Binding, Bindings } from './bindings.js';
import type { Constraint } from './constraints.js';
import { layerOf, unwrapped } from './metadata.js';
import type { Id, Request } from './request.js';

type Call = (...args: unknown[]) => unknown;

/** Inversify's fluent syntax, at any of its steps. */
export type Syntax = Record<string | symbol, ((...args: unknown[]) => Syntax | undefined) | undefined>;

/** What `unbind` takes: all the bindings of an identifier, or one. */
export type Target = Id | BindingIdentifier;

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
  bound(external: ExternalBinding): void;
  unbound(target: Target): void;
  activated(external: ExternalBinding): void;
  /** The constraint for a binding that is given none, if it needs one. */
  defaultConstraint(id: Id): Constraint | undefined;
  /** May narrow what a binding answers. */
  narrow(external: ExternalBinding, constraint: Constraint): Constraint;
}

/** An alias can be unbound only with all the bindings of its identifier. */
export function targetOf({ id, binding }: ExternalBinding): Target {
  return binding?.getIdentifier() ?? id;
}

export function isTarget({ id, binding }: ExternalBinding, target: Target): boolean {
  return typeof target === 'object' ? binding?.getIdentifier().id === target.id : id === target;
}

/** By its shape, since it may come from another copy of Inversify. */
export function isContainerModule(value: unknown): value is ContainerModule {
  const { id, load } = Object(value) as Partial<ContainerModule>;
  return typeof id === 'number' && typeof load === 'function' && !Object.hasOwn(value as object, 'load');
}

/** Wraps what a module binds with, to learn what it binds and when each of those starts. */
export function watch(
  options: ContainerModuleLoadOptions,
  bindings: Bindings,
  listener: ModuleListener,
): ContainerModuleLoadOptions {
  return rebinding({
    ...options,
    bind(id) {
      bindings.forgetPlans(id);
      return watchSyntax(options.bind(id), { id, injects: [] }, listener);
    },
    unbind(target) {
      options.unbind(target);
      listener.unbound(target);
    },
    async unbindAsync(target) {
      await options.unbindAsync(target);
      listener.unbound(target);
    },
  });
}

/** Inversify's `rebind` would go round these `bind` and `unbind`, and give a binding that belongs to no module. */
export function rebinding(options: ContainerModuleLoadOptions): ContainerModuleLoadOptions {
  const { bind, unbind, unbindAsync } = options;
  const rebind: Bind = (id) => {
    unbind(id);
    return bind(id);
  };
  return { ...options, rebind, rebindAsync: (id) => unbindAsync(id).then(() => bind(id)) };
}

/** A binding keeps the last constraint and the last handler that it is given. Ours go first, and round the user's. */
function watchSyntax<T extends object>(syntax: T, external: ExternalBinding, listener: ModuleListener): T {
  const forward = (method: string, ...args: unknown[]): Syntax | undefined =>
    (syntax as Syntax)[method]?.(...args);
  const activated = (_: unknown, instance: unknown): unknown => {
    listener.activated(external);
    return instance;
  };
  const bindTo = (method: string, args: unknown[]): Syntax | undefined => {
    const constraint = listener.defaultConstraint(external.id);
    // What `toService` binds can have no constraint.
    const next =
      method === 'toService' && constraint
        ? forward('toResolvedValue', (value: unknown) => value, args)
        : forward(method, ...args);
    if (method === 'toService') next?.inTransientScope?.();
    next?.onActivation?.(activated);
    next?.when?.(listener.narrow(external, constraint ?? (() => true)));
    external.binding = next as Binding | undefined;
    listener.bound(external);
    return next;
  };
  const apply = (method: string, args: unknown[]): Syntax | undefined => {
    const [first] = args;
    if (method.startsWith('to')) return bindTo(method, args);
    if (method === 'onActivation') {
      return forward(method, (context: unknown, it: unknown) =>
        (first as Call)(context, activated(context, it)),
      );
    }
    const constraint = constraintFrom(method, args);
    return constraint ? forward('when', listener.narrow(external, constraint)) : forward(method, ...args);
  };
  const call = (method: string, ...args: unknown[]): unknown => {
    if (method === 'getIdentifier') return forward(method);
    note(external, method, args[0], args[1]);
    const next = apply(method, args);
    return next && watchSyntax(next, external, listener);
  };
  return new Proxy(syntax, {
    get: (_, key) => (typeof key === 'string' && key in syntax ? call.bind(undefined, key) : undefined),
  });
}

/** What a step of the syntax means, unless it is about ancestors. Inversify does not hand its constraints out. */
function constraintFrom(method: string, [first, second]: unknown[]): Constraint | undefined {
  if (method === 'when') return first as Constraint;
  if (method === 'whenNamed') return ({ name }) => name === first;
  if (method === 'whenTagged') {
    return ({ tags }) => tags.has(first as symbol) && tags.get(first as symbol) === second;
  }
  return method === 'whenDefault' ? ({ name, tags }) => name === undefined && tags.size === 0 : undefined;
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
