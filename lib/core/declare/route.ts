import type { Class, Instance, Method } from './classes.js';

/** The arguments of any method of `T`. */
type Arguments<T> = {
  [K in keyof T]-?: NonNullable<T[K]> extends (...args: infer Args) => unknown ? Args : never;
}[keyof T];

/** Written as a method, so that a callback may narrow its parameters to those of one member. */
type Callback<Args extends unknown[], Result> = { call(...args: Args): Result }['call'];

/** A test of each fragment against a call. Make one with `firstThat`. */
export interface FirstThat<T, Args extends unknown[]> {
  accepts(fragment: T, ...args: Args): boolean;
}

export type Choice = string | Method | FirstThat<object, unknown[]>;

/** A composite's choice among the fragments of one contract. Make one with `route`. */
export interface Route {
  readonly contract: Class;
  readonly choice: Choice;
}

/**
 * Chooses the fragment of `contract` for a composite: by a fixed name, by a name worked out from each
 * call's arguments, or by `firstThat`. A number counts as its digits. An optional method that the chosen
 * fragment lacks gives `undefined`.
 */
export function route<C extends Class>(
  contract: C,
  choice:
    | string
    | Callback<Arguments<Instance<C>>, string | number | null | undefined>
    | FirstThat<Instance<C>, Arguments<Instance<C>>>,
): Route {
  return { contract, choice: choice as Choice };
}

/** Routes each call to the first fragment, in registration order, for which `accepts` is true. */
export function firstThat<T, Args extends unknown[]>(
  accepts: Callback<[fragment: T, ...args: Args], boolean>,
): FirstThat<T, Args> {
  return { accepts };
}
