import { isPromise } from '../declare/classes.js';

/** Work that yields what it may have to wait for, as an async function would await it. */
export type Steps<T> = Generator<unknown, T, unknown>;

/** Runs `steps`, and stays synchronous unless one of them yields a promise. */
export function run<T>(steps: Steps<T>, step = steps.next()): T | Promise<T> {
  while (!step.done) {
    if (isPromise(step.value)) {
      return Promise.resolve(step.value).then(
        (value) => run(steps, steps.next(value)),
        (error: unknown) => run(steps, steps.throw(error)),
      );
    }
    step = steps.next(step.value);
  }
  return step.value;
}

/** Like `then`, but synchronous if `value` is no promise. */
export function andThen<T>(value: T | PromiseLike<T>, next: (value: T) => unknown): unknown {
  return isPromise(value) ? Promise.resolve(value).then(next) : next(value);
}
