import type { Class } from './classes.js';

/** One call on its way to a method. */
export interface Call<Options = unknown> {
  readonly member: string | symbol;
  readonly args: readonly unknown[];
  /** The contract that lists the member, if one does. */
  readonly contract: Class | undefined;
  /** What the caller called: the composite, in its own and the application's interceptors; otherwise the instance. */
  readonly service: object;
  /** The object whose method will run: a fragment, a component, or a composite for its own method. */
  readonly target: object;
  /** What `withOptions` gave this interceptor, if anything. */
  readonly options: Options | undefined;
  /** Runs the next interceptor or the method, with the same arguments unless others are given, and in this call's scopes. */
  readonly proceed: (args?: readonly unknown[]) => unknown;
}

/**
 * Runs around a call. What `intercept` returns is the call's result. Its class says with `static readonly combine`
 * what it means to be named twice: `'all'` runs it for each set of options, and `'nearest'` once, with those nearest
 * to the method.
 */
export interface Interceptor<Options = unknown> {
  intercept(call: Call<Options>): unknown;
}

/** An interceptor class, or what `withOptions` makes of one. */
export type InterceptorSpec =
  Class<Interceptor<never>> | { readonly interceptor: Class<Interceptor<never>>; readonly options: unknown };

export function combineOf(interceptor: Class | undefined): unknown {
  return (interceptor as { combine?: unknown } | undefined)?.combine;
}
