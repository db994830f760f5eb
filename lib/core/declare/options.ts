import type { Class, Key } from './classes.js';
import type { Id } from '../inversify/request.js';
import type { InterceptorSpec } from './interceptor.js';
import type { Route } from './route.js';
import type { Scope } from './scope.js';

/** The configuration given to `bootstrap`. */
export type Config = Readonly<Record<string, unknown>>;

/** Decides at start whether a class is registered. */
export type Condition = (context: { readonly config: Config }) => boolean;

/** How a composite reaches its fragments. `'direct'` is for hot paths. */
export type Dispatch = 'proxy' | 'direct';

export interface ComponentOptions {
  /** The name by which a route, a locator or `@named` asks for it. */
  readonly name?: string;
  /** How long an instance lives. The default is `'singleton'`. */
  readonly scope?: 'singleton' | 'transient' | Scope;
  /** Registers the class only if this holds. */
  readonly condition?: Condition;
  /** What must start before this, and stop after it, although it is not injected. */
  readonly dependsOn?: readonly Id[];
  /** The path of a list or map in the configuration. Each entry gets a named instance. */
  readonly forEach?: string;
}

export interface FragmentOptions extends Omit<ComponentOptions, 'scope'> {
  /** How long an instance lives. `'composite'` gives each composite its own, which may inject `Host`. */
  readonly scope?: ComponentOptions['scope'] | 'composite';
  /** Serves only when no other fragment applies. */
  readonly fallback?: boolean;
  /** Needs no listing: it is registered when a composite needs its contract, and nothing else serves that. */
  readonly implicit?: boolean;
}

export interface CompositeOptions<Member extends Key = Key> extends ComponentOptions {
  /** Who wins when unrelated contracts list the same member. Earlier wins. */
  readonly prefer?: readonly Class[];
  /** Which of a contract's fragments serves this composite. */
  readonly routes?: readonly Route[];
  /** Interceptors for single members, routed ones too. */
  readonly intercept?: { readonly [K in Member]?: readonly InterceptorSpec[] };
  /** Handed to `'composite'` fragments as `host.settings`. */
  readonly settings?: unknown;
  /** Overrides the application's dispatch mode. */
  readonly dispatch?: Dispatch;
}

/** What an identifier stands for. A plain symbol or string does not say. */
export type ValueOf<I> = [I] extends [Id<infer T>] ? T : never;

/** The condition keeps the compiler from inferring `inject` from the parameters of `create`. */
type ValuesOf<Needs> = Needs extends infer Given extends readonly Id[]
  ? { -readonly [Index in keyof Given]: ValueOf<Given[Index]> }
  : never;

export interface ProviderOptions<T = unknown, Needs extends readonly Id[] = readonly Id[]> extends Pick<
  ComponentOptions,
  'name' | 'scope' | 'condition'
> {
  /** The identifiers whose values `create` gets. */
  readonly inject?: Needs;
  /** Makes the value, or a promise of it. */
  readonly create: (...values: ValuesOf<Needs>) => T | PromiseLike<T>;
  /** For a singleton: runs before any service stops, to let the work that is under way finish. */
  readonly drain?: (value: T) => unknown;
  /** Runs when the application closes, or the scope ends. It may be asynchronous. */
  readonly destroy?: (value: T) => unknown;
}
