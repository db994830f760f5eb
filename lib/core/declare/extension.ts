import type { Warning } from '../errors/warning.js';
import type { Id } from '../inversify/request.js';
import type { Class, Key } from './classes.js';

/** What an `Extension` can ask about a composite, and about the application that builds it. */
export interface Surroundings {
  /** Whether the application has a service. */
  has(id: Id): boolean;
  /** The service, which is built if need be. A singleton may still be in its `@postConstruct`. */
  get<T>(id: Id<T>): T;
  /** Like `get`, for a singleton that has been constructed. It builds nothing. */
  peek<T>(id: Id<T>): T | undefined;
  /** Whether a member has a body on the composite, and the composite's interceptors around it. */
  member(name: Key): {
    readonly written: boolean;
    readonly interceptors: readonly { readonly type: Class; readonly options: unknown }[];
  };
  readonly warn: (warning: Warning) => void;
  /** If a start is under way, it runs `check` after the last singleton, and fails if that throws. */
  whenStarted(check: () => void): void;
}

/** What a contract does for each composite that has it as a part, whichever fragment serves it. */
export interface Extension {
  /** Members that never give a promise. The `async` interceptors of a class or the application pass them by. */
  readonly synchronous: readonly Key[];
  /** Names that it leaves to any other contract which has them, also by a pattern. */
  readonly givesWay: readonly Key[];
  /** Calls `construct`, and returns the composite that it gives. Properties and `@postConstruct` come after. */
  construct(construct: () => object, surroundings: Surroundings): object;
}
