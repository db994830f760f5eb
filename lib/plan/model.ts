import type { Blueprint, Injection, Request } from '../declare/blueprint.js';
import type { Class, Id, Key } from '../declare/classes.js';
import type { Dispatch, FragmentOptions } from '../declare/options.js';
import type { Choice } from '../declare/route.js';
import type { Entry, Token } from '../declare/tokens.js';

/** One thing that can be built: a class, or a `forEach` class with one of its entries. */
export interface Unit {
  /** A `value` is provided by a scope. An `adopted` object was constructed by someone else. */
  readonly kind: 'composite' | 'fragment' | 'component' | 'value' | 'adopted';
  readonly type: Class;
  readonly label: string;
  readonly scope: NonNullable<FragmentOptions['scope']>;
  readonly entry?: Entry | undefined;
  /** Whether no source lists it, so that it is there only for those who need it. */
  readonly implicit: boolean;
  readonly dependsOn: readonly Id[];
  readonly offers: Offer[];
  readonly edges: Edge[];
  blueprint: Blueprint;
  needs: readonly Need[];
  /** What must be built first without being injected: interceptors and `dependsOn`. */
  prerequisites: readonly Reference[];
  /** The interceptors that go on the instance's own methods. */
  intercepted?: ReadonlyMap<Key, Interception>;
  /** Of a component: the interceptors for its arrow functions, which only an instance shows. */
  onArrows?: Interception;
  /** Contracts with members that only an instance can show: arrow functions and fields. */
  unverified?: readonly Class[];
  composition?: Composition;
}

/** An identifier, and maybe a name, under which a unit can be asked for. */
export interface Offer {
  readonly unit: Unit;
  readonly id: Id;
  readonly name: string | undefined;
  readonly fallback: boolean;
  /** `shared` identifiers belong to markers. A `private` one is known to the library but not bound. */
  exposure: 'sole' | 'shared' | 'private';
}

/** `build` needs its target first, `use` needs it later, and `find` can do without it. */
export interface Edge {
  readonly to: Unit;
  readonly kind: 'build' | 'use' | 'find';
}

/** A request and the unit that answers it. With no unit, a binding made by hand does. */
export interface Reference extends Request {
  readonly unit?: Unit | undefined;
}

export interface Need extends Injection, Reference {
  readonly token?: Token;
}

export interface Interception {
  readonly contract: Class | undefined;
  readonly interceptors: readonly Class[];
}

/** A composite's routing table. Both dispatch modes are linked from it. */
export interface Composition {
  readonly members: ReadonlyMap<Key, Member>;
  readonly links: ReadonlyMap<Class, Link>;
  /** The `'composite'` fragments, of which it gets instances of its own. */
  readonly hosted: readonly Unit[];
  /** The nested composites whose fields the composite gets. */
  readonly nested: readonly Class[];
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
}

/** How a composite gets the fragment of one contract. */
export interface Link extends Reference {
  readonly id: Class;
  readonly name: string | undefined;
  /** Set when each call chooses. */
  readonly select?: Exclude<Choice, string>;
}

/** A class that would have served an identifier, and why it does not. */
export interface Absence {
  readonly type: Class;
  readonly name: string | undefined;
  /** Holds no configuration value, so it is safe to print anywhere. */
  readonly reason: string;
  /** The reason with the value that was found. */
  readonly detail?: string;
}

export function isAssisted(unit: Unit): boolean {
  return (
    unit.needs.some(({ token }) => token?.kind === 'assisted') || !!unit.composition?.hosted.some(isAssisted)
  );
}

/** Whether `asker` outlives the scope of `target`, and so must look for the current one at each use. */
export function isAcrossScopes(asker: Unit, target: Unit): boolean {
  return typeof target.scope === 'object' && target.scope !== asker.scope;
}
