import { driverOf, type Scope } from '../../core/declare/scope.js';
import type { Id } from '../../core/inversify/request.js';
import type { ServiceKey, ServiceDefinition } from '../../core/plan/model.js';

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

/** What the bindings of a scope's services need from it. */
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
  hold(id: Id, owner: object, holder?: string): void;
  /** Whether a boolean, a number or a string has ever been given for `id`. */
  hasBeenPlain(id: Id): boolean;
  /** Refuses a boolean, a number or a string where a proxy would have to stand for it. */
  checkHeld(id: Id, value: unknown): void;
}

export function driverFor({ scope }: ServiceDefinition): ScopeDriver {
  return driverOf(scope as Scope);
}

/** The identifier under which a scope knows a service. */
export function idOf({ keys }: ServiceDefinition): ServiceKey['id'] {
  return (keys[0] as ServiceKey).id;
}
