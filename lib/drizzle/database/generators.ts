import { types } from 'node:util';
import { RepositoryError } from '../error.js';

// A generator's code runs when it is read, which is after the call that gave it has returned.

type Generator = Record<string | symbol, (value?: unknown) => unknown>;

const STEPS = ['next', 'return', 'throw'];

/** By its shape, since a compiler may have lowered it. */
function isGenerator(value: unknown): value is Generator {
  if (typeof value !== 'object' || !value) return false;
  const isIterable = Symbol.iterator in value || Symbol.asyncIterator in value;
  return isIterable && STEPS.every((step) => typeof Reflect.get(value, step) === 'function');
}

/** Its caller could not even read the promise that a call with a transaction of its own gives. So this throws at once. */
export function refuseAsyncGenerator(target: object | null, member: string | symbol): void {
  for (; target; target = Reflect.getPrototypeOf(target)) {
    const method: unknown = Reflect.getOwnPropertyDescriptor(target, member)?.value;
    if (!types.isGeneratorFunction(method) || !types.isAsyncFunction(method)) continue;
    throw new RepositoryError(
      'INVALID_ARGUMENT',
      `${String(member)} is @Transactional and a generator, which would run after its transaction has ended.\n` +
        'Put @Transactional() on the method that reads the generator to its end.',
    );
  }
}

/** Runs one step of a generator. `isOwn` is false if the reader is ending it, by `return` or `throw`. */
type Run = (step: () => unknown, isOwn: boolean) => unknown;

/** If a call gives a generator, `run` runs each step of that. */
export function stepwise(result: unknown, run: Run): unknown {
  if (types.isPromise(result)) return result.then((value) => stepwise(value, run));
  if (!isGenerator(result)) return result;
  const wrapper = Object.create(result) as Generator;
  for (const step of STEPS) {
    define(wrapper, step, (given) => run(() => result[step]?.(given), step === 'next'));
  }
  define(wrapper, Symbol.asyncIterator in result ? Symbol.asyncIterator : Symbol.iterator, () => wrapper);
  return wrapper;
}

function define(generator: Generator, key: string | symbol, value: Generator[string]): void {
  Object.defineProperty(generator, key, { value, writable: true, configurable: true });
}
