import type { Bind } from 'inversify';
import type { Problem } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import type { Id } from '../inversify/request.js';
import { type Class, isObject } from './classes.js';
import { declare, type Decorator } from './declaration.js';
import type { Config, ProviderOptions, ValueOf } from './options.js';

/** A class, an array of sources, a module namespace, a `ContainerModule`, a scan, a registrar or a scope. */
export type Source = object;

/** A class decorator factory. It is also the identifier for `@multiInject` of every marked component. */
export type Marker<T> = ((value: T) => Decorator) & Class<unknown>;

/** What a registrar works with. */
export interface Registry {
  readonly config: Config;
  /** Every class that the sources have brought so far, decorated or not. */
  readonly classes: readonly Class[];
  /** The classes that carry `marker`, abstract ones too, each with the value that it was given. */
  marked<T>(marker: Marker<T>): { target: Class; value: T }[];
  /** Adds sources. They are read when this registrar has returned. */
  add(...sources: Source[]): void;
  /** Starts an Inversify binding, which is removed when the application closes. */
  bind: Bind;
}

export interface Scanned {
  readonly modules: readonly { readonly file: string; readonly exports: object }[];
  readonly problems: readonly Problem[];
}

/** A source that does its work at start. */
export type Task =
  | { readonly kind: 'registrar'; readonly run: (registry: Registry) => unknown }
  | { readonly kind: 'scan'; readonly run: () => Promise<Scanned> };

export const GIVE_SOURCES =
  'Mark it with @EnableCompositeServices(...), and list its classes there, or scan(import.meta.url).';

const decorators = new WeakSet();
const TASK = Symbol.for('inversify-composite.task');

export function sourceFor(task: Task): Source {
  return { [TASK]: task };
}

export function taskOf(source: unknown): Task | undefined {
  return isObject(source) && TASK in source ? (source[TASK] as Task) : undefined;
}

/** Marks the application class, and says where its services are. It may be repeated. */
export function EnableCompositeServices(...sources: Source[]): Decorator {
  const decorator: Decorator = (type) => {
    (declare(type).sources ??= []).unshift(...sources);
  };
  decorators.add(decorator);
  return decorator;
}

/** Written with no parentheses, `@EnableCompositeServices` puts the decorator in the place of the class. */
export function isUncalled(app: object): boolean {
  return decorators.has(app);
}

/** A source that runs after scanning, and registers services from code. It may be asynchronous. */
export function registrar(run: (registry: Registry) => unknown): Source {
  return sourceFor({ kind: 'registrar', run });
}

/**
 * A source for what no class of yours makes: a pool, a logger, a tenant's client. It is planned, ordered,
 * described and swapped like a component.
 *
 * @example
 * provide(Pool, { inject: [configValue<string>('url')], create: (url) => new Pool(url), destroy: (pool) => pool.end() })
 */
export function provide<
  I extends Id,
  const Needs extends readonly Id[] = [],
  T extends ValueOf<I> = ValueOf<I>,
>(id: I, options: ProviderOptions<T, Needs>): Source {
  // A class of its own carries the declaration, so that it is found, listed and registered as classes are.
  const type = Object.defineProperty(class {}, 'name', { value: nameOf(id) });
  declare(type).provider = { id, options: options as unknown as ProviderOptions };
  return type;
}

/** Makes a decorator of your own, `@Special(value)`, that registrars and `@multiInject` can find. */
export function createMarker<T = void>(name: string): Marker<T> {
  const marker = ((value: T): Decorator =>
    (type) => {
      (declare(type).marks ??= []).unshift({ marker, value });
    }) as Marker<T> & Class;
  return Object.defineProperty(marker, 'name', { value: name });
}
