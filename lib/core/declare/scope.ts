/// <reference lib="esnext.disposable" preserve="true" />
import type { Id } from '../inversify/request.js';
import { isObject } from './classes.js';

/** A value for each identifier that a scope provides. A proxy for something scoped means its value at that moment. */
export type ScopeValues = readonly (readonly [Id, unknown])[];

/** Anything that `await` starts, such as a query that has not run yet. */
interface Thenable {
  then(...args: never[]): unknown;
}

/** The promise that a thenable becomes. `any` stays `any`. */
type Started<T> = 0 extends 1 & T ? T : T extends unknown ? Promise<Awaited<T>> : never;

interface Emitter {
  emit(event: string, ...args: never[]): unknown;
}

/** A request or a response of Node's, or Fastify's wrapper of one. */
export type HttpMessage = Emitter | { readonly raw: Emitter };

/** A lifetime, such as a request or a tenant. Make one with `createScope`. */
export interface Scope {
  readonly name: string;
  /** Runs `fn` in a new instance of the scope, which ends when its promise settles. A lazy query runs in it too. */
  run<T extends Thenable>(fn: () => T, values?: ScopeValues): Started<T>;
  /** Runs `fn` in a new instance of the scope, which ends when `fn` does, or when the generator that it gives is done. */
  run<T>(fn: () => T, values?: ScopeValues): T;
  /** Runs `next` in a new instance of the scope, which ends when the response has closed and its promise has settled. */
  runRequest<T extends Thenable>(
    request: HttpMessage,
    response: HttpMessage,
    next: () => T,
    values?: ScopeValues,
  ): Started<T>;
  /** Runs `next` in a new instance of the scope, which ends with the response. Listeners on both run in it. */
  runRequest<T>(request: HttpMessage, response: HttpMessage, next: () => T, values?: ScopeValues): T;
  /** Opens an instance of the scope that lasts until it is closed. */
  open(values?: ScopeValues): ScopeHandle;
  /** The current instance of a scoped class, or a provided value. */
  get<T>(id: Id<T>): T;
  /** Like `get`, but waits for an asynchronous start. After that, synchronous use works too. */
  getAsync<T>(id: Id<T>): Promise<T>;
  /** Like `get`, but `undefined` outside the scope, or if the value has not been given. */
  find<T>(id: Id<T>): T | undefined;
  /** Gives a provided value after the scope has opened. It refuses to replace one that a constructor has received. */
  set<T>(id: Id<T>, value: NoInfer<T>): void;
}

/** An open instance of a scope. */
export interface ScopeHandle extends AsyncDisposable {
  /** Runs `fn` in this instance of the scope. A lazy query that it gives runs in it too. */
  run<T extends Thenable>(fn: () => T): Started<T>;
  /** Runs `fn` in this instance of the scope, and so each step of a generator that it gives. */
  run<T>(fn: () => T): T;
  /** Ends it, and runs `@preDestroy` on what it built. */
  close(): Promise<void>;
}

export const DRIVER = Symbol.for('inversify-composite.scope');

export function isScope(value: unknown): value is Scope {
  return isObject(value) && DRIVER in value;
}

/** What a scope has for the library. Through it, the core does without `AsyncLocalStorage` and all that uses it. */
export function driverOf<Driver = { readonly provides: readonly Id[] }>(scope: Scope): Driver {
  return (scope as Scope & { [DRIVER]: Driver })[DRIVER];
}
