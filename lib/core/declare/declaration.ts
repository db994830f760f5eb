import type { Id } from '../inversify/request.js';
import { baseOf, type Class, isClass, type Key } from './classes.js';
import type { Extension } from './extension.js';
import type { InterceptorSpec } from './interceptor.js';
import type { ComponentOptions, CompositeOptions, FragmentOptions, ProviderOptions } from './options.js';

/** A decorator that fits both the legacy and the standard calling convention. */
export type Decorator<C = Class> = (type: C, context?: unknown) => void;

/** What the decorators said about one class. Nothing here is checked until start, nor inherited. */
export interface Declaration {
  /** Of a contract: each member, and whether it is optional. */
  members?: ReadonlyMap<Key, boolean>;
  /** Of a contract whose fragment derives methods from their names. */
  patterns?: readonly RegExp[];
  /** Of a contract: the fragment that serves it if no source lists one. */
  implicitFragment?: Class;
  /** Of a contract that `extendContract` was given. */
  extension?: Extension;
  /** Of the class that `Compose` returns. */
  parts?: readonly unknown[];
  composite?: CompositeOptions;
  component?: ComponentOptions;
  fragments?: { readonly contract: unknown; readonly options: FragmentOptions }[];
  /** Of the class that `provide` makes. */
  provider?: { readonly id: Id; readonly options: ProviderOptions };
  interceptors?: InterceptorSpec[];
  methodInterceptors?: Map<Key, InterceptorSpec[]>;
  /** The members whose `@Intercept` stands below a decorator that has replaced them, with those interceptors. */
  buried?: [Key, InterceptorSpec[]][];
  /** A static member that has `@Intercept`, which start refuses. */
  interceptedStatic?: Key;
  marks?: { readonly marker: Class; readonly value: unknown }[];
  sources?: unknown[];
  /** Of a contract that is a composite too: the identifier of its fragments. Of that one: the contract. */
  twin?: Class;
  /** Of a subclass that another decorator has returned: the class that the user wrote. */
  wraps?: Class;
}

const DECLARATION = Symbol.for('inversify-composite.declaration');
const NOTHING: Declaration = {};

/** Each class has a shape of its own to the engine, so reading a property of thousands of them is slow. */
const cache = new WeakMap<object, Declaration>();

export function declarationOf(type: unknown): Readonly<Declaration> {
  if (typeof type !== 'function') return NOTHING;
  return (
    cache.get(type) ??
    (Object.hasOwn(type, DECLARATION) ? (Reflect.get(type, DECLARATION) as Declaration) : NOTHING)
  );
}

/** The declaration of `type`, for a decorator to add to. */
export function declare(type: object): Declaration {
  if (!Object.hasOwn(type, DECLARATION)) {
    const value = {};
    Object.defineProperty(type, DECLARATION, { value });
    cache.set(type, value);
  }
  return declarationOf(type);
}

/** What a class extends: its base, or the parts given to `Compose`. */
export function parentsOf(type: Class): Class[] {
  const { parts } = declarationOf(type);
  if (parts) return parts.filter(isClass);
  const base = baseOf(type);
  return base ? [base] : [];
}

/** A class and all that it extends or composes, at any depth. */
export function familyOf(type: Class): Set<Class> {
  const family = new Set([type]);
  for (const member of family) for (const parent of parentsOf(member)) family.add(parent);
  return family;
}

/** The classes whose bodies make up a composite: its own, and those of the composites nested in it. */
export function bodiesOf(family: Iterable<Class>): Set<Class> {
  const bodies = new Set<Class>();
  for (const type of family) {
    if (!declarationOf(type).composite) continue;
    for (let body: Class | undefined = type; body; body = baseOf(body)) {
      const { composite, members, parts } = declarationOf(body);
      if (parts ?? (members && !composite)) break;
      bodies.add(body);
    }
  }
  return bodies;
}
