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
  /** Whether the scope is open around what is being built, and so outlasts it. */
  isAround(): boolean;
  /** Where the scope is around `holder`: a provided value that is no object, or else the proxy. */
  valueOr(proxy: object, id: Id, holder: string): unknown;
  /** Notes that `holder`, in the application `owner`, keeps a proxy. With no holder, it takes that back. */
  hold(id: Id, owner: symbol, holder?: string): void;
  /** Whether a boolean, a number or a string has ever been given for `id`. */
  hasBeenPlain(id: Id): boolean;
  /** Refuses a boolean, a number or a string where a proxy would have to stand for it. */
  checkHeld(id: Id, value: unknown): void;
}

export const DRIVER = Symbol.for('inversify-composite.scope');

export function isScope(value: unknown): value is Scope {
  return isObject(value) && DRIVER in value;
}

export function driverOf(scope: Scope): ScopeDriver {
  return (scope as Scope & { [DRIVER]: ScopeDriver })[DRIVER];
}
