/// <reference lib="esnext.disposable" preserve="true" />
import { isObject } from './classes.js';
import type { Id } from '../inversify/request.js';

/** A value for each identifier that a scope provides. */
export type ScopeValues = readonly (readonly [Id, unknown])[];

/** A lifetime, such as a request or a tenant. Make one with `createScope`. */
export interface Scope {
  readonly name: string;
  /** Runs `fn` in a new instance of the scope, which ends when `fn` does or when its promise settles. */
  run<T>(fn: () => T, values?: ScopeValues): T;
  /** Opens an instance of the scope that lasts until it is closed. */
  open(values?: ScopeValues): ScopeHandle;
  /** The current instance of a scoped class, or a provided value. */
  get<T>(id: Id<T>): T;
  /** Like `get`, but waits for an asynchronous start. After that, synchronous use works too. */
  getAsync<T>(id: Id<T>): Promise<T>;
}

/** An open instance of a scope. */
export interface ScopeHandle extends AsyncDisposable {
  /** Runs `fn` in this instance of the scope. */
  run<T>(fn: () => T): T;
  /** Ends it, and runs `@preDestroy` on what it built. */
  close(): Promise<void>;
}

/** A class that lives in a scope, as one application builds it. */
export interface ScopedService {
  readonly label: string;
  /** The identifiers by which `scope.get` finds it. */
  readonly ids: readonly Id[];
  /** Stands for the application. */
  readonly owner: object;
  /** Grows with the start order, so what has a higher rank stops first. */
  readonly rank: number;
  /** Whether its own start can be asynchronous. */
  readonly mayWait: boolean;
  /** The current instance, or a promise while it starts. */
  get(): unknown;
}

/** What the core needs from a scope. It keeps `AsyncLocalStorage` out of the core. */
export interface ScopeDriver {
  readonly provides: readonly Id[];
  /** Lets `scope.get` find a service, until the function that this returns is called. */
  admit(service: ScopedService): () => void;
  value(id: Id): unknown;
  /** The current instance, made by `create` if there is none; or a promise while it starts. */
  instance(service: ScopedService, create: () => unknown): unknown;
  /** Has `stop` run when the current scope ends. Returns a function that runs it earlier, in that scope. */
  onEnd(service: ScopedService, stop: () => unknown): () => unknown;
}

export const DRIVER = Symbol.for('inversify-composite.scope');

export function isScope(value: unknown): value is Scope {
  return isObject(value) && DRIVER in value;
}

export function driverOf(scope: Scope): ScopeDriver {
  return (scope as Scope & { [DRIVER]: ScopeDriver })[DRIVER];
}
