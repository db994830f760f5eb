import type { ClassMetadata, Injection } from '../declare/class-metadata.js';
import type { Class, Key } from '../declare/classes.js';
import type { Extension } from '../declare/extension.js';
import type { Dispatch, FragmentOptions, ProviderOptions } from '../declare/options.js';
import type { Choice } from '../declare/route.js';
import type { Entry, Token } from '../declare/tokens.js';
import type { Id, Request } from '../inversify/request.js';

/** One thing that can be built: a class, or a `forEach` class with one of its entries. */
export interface ServiceDefinition {
  /** A `value` is provided by a scope. An `autowired` object was constructed by someone else. */
  readonly kind: 'composite' | 'fragment' | 'component' | 'value' | 'autowired';
  readonly type: Class;
  readonly label: string;
  /** `'resolution'` is Inversify's request scope: one instance for each `get`. */
  readonly scope: NonNullable<FragmentOptions['scope']> | 'resolution';
  readonly entry: Entry | undefined;
  /** Whether no source lists it, so that it is there only for those who need it. */
  readonly implicit: boolean;
  readonly dependsOn: readonly Id[];
  readonly metadata: ClassMetadata;
  /** Set if `provide` has declared it. Its `create` stands for the constructor. */
  readonly provider: ProviderOptions | undefined;
  readonly keys: readonly ServiceKey[];

  // `plan.ts` sets the rest, once every service is known.

  /** The key under which it is built. Its other keys are aliases of this one. */
  primary: ServiceKey;
  dependencies: readonly Dependency[];
  /** What `dependsOn` names. */
  prerequisites: readonly Reference[];
  interceptors: readonly Reference[];
  composition: Composition | undefined;
  interception: ClassInterception | undefined;
  /** Contracts with members that only an instance can show: arrow functions and fields. */
  unverified: readonly Class[];
  edges: readonly Edge[];
}

/** An identifier, and maybe a name, under which a service can be asked for. */
export interface ServiceKey {
  readonly service: ServiceDefinition;
  readonly id: Id;
  readonly name: string | undefined;
  readonly fallback: boolean;
  /**
   * - `sole`: the container has no other answer to it.
   * - `shared`: other services have it too, as they have a marker.
   * - `alsoBoundByHand`: a binding made by hand answers every request for the identifier as well.
   * - `private`: it is known to the library, and is not bound.
   */
  exposure: 'sole' | 'shared' | 'alsoBoundByHand' | 'private';
}

/** `build` needs its target first, `use` needs it later, and `find` can do without it. */
export interface Edge<Node = ServiceDefinition> {
  readonly to: Node;
  readonly kind: 'build' | 'use' | 'find';
}

/** A request and the key that answers it. With no key, a binding made by hand does. */
export interface Reference extends Request {
  readonly key?: ServiceKey | undefined;
}

export interface Dependency extends Injection, Reference {
  /** Set if the library supplies the value, and the container is not asked. */
  readonly token: Token | undefined;
  /** What a lazy proxy, a locator or a factory stands for. */
  readonly target: Reference | undefined;
}

/** An interceptor, as one decorator or option names it. */
export interface InterceptorUse {
  readonly type: Class;
  readonly options: unknown;
  /** The class on which it stands. The application's have none. */
  readonly owner: Class | undefined;
  /** Whether it names one member, and does not cover many. */
  readonly isNamed: boolean;
}

/** The interceptors of one member, outermost first. */
export interface Interception {
  readonly contract: Class | undefined;
  readonly interceptors: readonly InterceptorUse[];
  /** Those that name this very member. They alone run when a property is read or written. */
  readonly named: readonly InterceptorUse[];
  /** All that were written, with those that repeat another. */
  readonly declared: readonly InterceptorUse[];
  /** Whether an extension has promised that the member gives no promise. */
  readonly isSynchronous?: boolean;
}

/** The interceptors that go on the instances of a fragment or a component. */
export interface ClassInterception {
  readonly methods: ReadonlyMap<Key, Interception>;
  /** Of a component: those for its arrow functions, which only an instance shows. */
  readonly arrows: Interception | undefined;
  /** Of a deriver: those for the methods that it makes, by the pattern that their names match. */
  readonly derived: ReadonlyMap<RegExp, Interception> | undefined;
}

/** A composite's routing table. Both dispatch modes are linked from it. */
export interface Composition {
  readonly members: ReadonlyMap<Key, Member>;
  /** For the names that are no members. */
  readonly patterns: readonly Pattern[];
  readonly links: ReadonlyMap<Class, Link>;
  /** The `'composite'` fragments, of which it gets instances of its own. */
  readonly hosted: readonly ServiceDefinition[];
  /** The nested composites whose fields the composite gets. */
  readonly nested: readonly Class[];
  readonly extensions: readonly Extension[];
  readonly settings: unknown;
  readonly dispatch: Dispatch;
}

/** A class's claim to a member: it lists it as a contract, or it has it written in its body. */
export interface Claim {
  readonly owner: Class;
  readonly written: boolean;
}

export interface Member extends Claim, Interception {
  readonly optional: boolean;
  /** The claims that lost. */
  readonly rivals: readonly Claim[];
  /** Whether the fragment of `contract` makes it from its name. */
  readonly derived: boolean;
}

/** What each member is whose name matches. */
export interface Pattern extends Member {
  readonly pattern: RegExp;
}

/** How a composite gets the fragment of one contract. */
export interface Link extends Reference {
  readonly id: Class;
  readonly name: string | undefined;
  /** Set when each call chooses. */
  readonly select?: Exclude<Choice, string>;
}

/** A class that would have served an identifier, and why it does not. */
export interface Exclusion {
  readonly id: Id;
  readonly type: Class;
  readonly name: string | undefined;
  /** Holds no configuration value, so it is safe to print anywhere. */
  readonly reason: string;
  /** The reason with the value that was found. */
  readonly detail?: string;
}

/** One empty list for all, since most of a definition's lists are empty. */
export const NONE: readonly never[] = [];

export function isAssisted({ dependencies, composition }: ServiceDefinition): boolean {
  return (
    dependencies.some(({ token }) => token?.kind === 'assisted') || !!composition?.hosted.some(isAssisted)
  );
}

/** Whether each lookup gets a new instance. */
export function isTransient({ scope }: ServiceDefinition): boolean {
  return scope === 'transient' || scope === 'resolution';
}

/** Whether it lives in a scope from `createScope`. */
export function isScoped({ scope }: ServiceDefinition): boolean {
  return typeof scope === 'object';
}

/** Everything that a service refers to: what it injects, what must start first, and its fragments. */
export function referencesOf(
  service: ServiceDefinition,
): (Reference & Partial<Pick<Dependency, 'token'> & Pick<Link, 'select'>>)[] {
  const { dependencies, prerequisites, interceptors, composition } = service;
  return [...dependencies, ...prerequisites, ...interceptors, ...(composition?.links.values() ?? NONE)];
}

/** The single values that a service takes from bindings made by hand. */
export function externalUsesOf(service: ServiceDefinition): Reference[] {
  return referencesOf(service).filter(
    ({ key, token, multiple, select }) => !key && !token && !multiple && !select,
  );
}
