import { inject } from 'inversify';
import { nameOf } from '../errors/wording.js';
import { type Class, type Instance, isClass, isObject } from './classes.js';
import type { Id } from '../inversify/request.js';

/** Inject it into a `'composite'` fragment to learn which composite the fragment serves. */
export abstract class Host<Settings = unknown, Service = unknown> {
  /** The composite's class. */
  abstract readonly type: Class<Service>;
  /** The composite's `settings` option. */
  abstract readonly settings: Settings;
  /** The composite. It can be kept at once, and called when construction is over. */
  abstract readonly service: Service;
}

/** Inject it into a `forEach` class to get the configuration entry that an instance stands for. */
export abstract class Entry<Value = unknown> {
  abstract readonly name: string;
  abstract readonly value: Value;
}

/** Finds the fragments of a contract, or the instances of a `forEach` class, while the program runs. */
export interface Locator<T> {
  /** The one with this name, or else the fallback. Throws `NO_ROUTE` if there is neither. */
  get(name: string, ...args: unknown[]): T;
  /** The one with this name, or else `undefined`. */
  find(name: string, ...args: unknown[]): T | undefined;
  /** The names that exist, in registration order. */
  names(): string[];
  /** All of them, named or not, in registration order and with the fallback last. */
  all(): T[];
}

/** Each way to leave out some of the parameters. Past eight, there are too many to spell out. */
type Selections<Params, Seen extends 0[] = []> = Seen['length'] extends 9
  ? unknown[]
  : Params extends readonly []
    ? []
    : Params extends readonly [infer First, ...infer Rest]
      ? [First, ...Selections<Rest, [...Seen, 0]>] | Selections<Rest, [...Seen, 0]>
      : Params extends readonly [(infer First)?, ...infer Rest]
        ? [First | undefined, ...Selections<Rest, [...Seen, 0]>] | Selections<Rest, [...Seen, 0]>
        : never;

/** A composite with no constructor passes a factory's arguments on to its fragments. */
type Assistable<C> = C extends abstract new (...args: infer Params) => unknown
  ? Params extends []
    ? unknown[]
    : Selections<Params>
  : never;

/**
 * Builds a new `C`. `Args` are its `@assisted()` parameters, which the compiler checks against the
 * constructor. Left out, they may be any of the constructor's parameters, in order.
 */
export interface FactoryOf<
  C extends Class,
  Args extends Assistable<C> & unknown[] = Assistable<C> & unknown[],
> {
  (...args: Args): Instance<C>;
  /** Builds one whose dependencies or `@postConstruct` are asynchronous. */
  async(...args: Args): Promise<Instance<C>>;
}

/** The part of a [Standard Schema](https://standardschema.dev) that `configValue` uses. */
interface Schema<Output = unknown> {
  readonly '~standard': {
    readonly validate: (value: unknown) => Validation<Output> | Promise<Validation<Output>>;
  };
}

export type Validation<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | {
      readonly issues: readonly {
        readonly message: string;
        readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
      }[];
    };

export interface ConfigToken {
  readonly kind: 'config';
  readonly path: string;
  readonly schema: Schema | undefined;
}

interface ReferenceToken {
  readonly kind: 'lazy' | 'locator' | 'factory';
  readonly target: () => Id | undefined;
}

/** What an identifier means when it stands for a value that the library supplies. */
export type Token = { readonly kind: 'host' | 'entry' | 'assisted' } | ReferenceToken | ConfigToken;

abstract class Assisted {}

/** Marks a constructor parameter that the caller of a factory or locator passes in. */
export function assisted(): ParameterDecorator {
  return inject(Assisted);
}

const tokens = new WeakMap<object, Token>([
  [Host, { kind: 'host' }],
  [Entry, { kind: 'entry' }],
  [Assisted, { kind: 'assisted' }],
]);

export function tokenOf(id: unknown): Token | undefined {
  return typeof id === 'function' ? tokens.get(id) : undefined;
}

function identify(name: string, token: Token): Id<never> {
  const id = Object.defineProperty(() => undefined, 'name', { value: name });
  tokens.set(id, token);
  return id as never;
}

/** Gives the same identifier each time for one target, as a container needs. */
function references(kind: ReferenceToken['kind'], spelling: string): (target: unknown) => Id<never> {
  const ofClasses = new WeakMap<object, Id<never>>();
  const ofNames = new Map<unknown, Id<never>>();
  return (target) => {
    const known = (isObject(target) ? ofClasses : ofNames) as Map<unknown, Id<never>>;
    const isThunk = typeof target === 'function' && !isClass(target) && !tokens.has(target);
    const id =
      known.get(target) ??
      identify(`${spelling}(${isThunk ? '…' : nameOf(target)})`, {
        kind,
        target: isThunk ? (target as () => Id) : () => target as Id,
      });
    known.set(target, id);
    return id;
  };
}

const lazies = references('lazy', 'lazy');
const locators = references('locator', 'locatorOf');
const factories = references('factory', 'factoryOf');

/**
 * The identifier of a proxy that resolves `id` on first use. It breaks a cycle, or stands for what is
 * registered later. Write `lazy(() => Later)` for a class that is not defined yet.
 */
export function lazy<T>(id: Id<T> | (() => Id<T>)): Id<T> {
  return lazies(id);
}

/** The identifier of a `Locator` over everything that is registered for `id`. */
export function locatorOf<T>(id: Id<T>): Id<Locator<T>> {
  return locators(id);
}

/** The identifier of a function that builds a new `type`, a transient component or composite. */
export function factoryOf<
  C extends Class,
  Args extends Assistable<C> & unknown[] = Assistable<C> & unknown[],
>(type: C): Id<FactoryOf<C, Args>> {
  return factories(type);
}

/** The identifier of the configuration value at a dotted `path`. It is checked at start. */
export function configValue<T = unknown>(path: string, schema?: Schema<T>): Id<T> {
  return identify(`configValue(${path})`, { kind: 'config', path, schema });
}
