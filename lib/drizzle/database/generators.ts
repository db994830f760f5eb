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

/** Its caller expects no promise, so this throws at once. */
export function refuseGeneratorMethod(target: object | null, member: string | symbol): void {
  for (; target; target = Reflect.getPrototypeOf(target)) {
    if (types.isGeneratorFunction(Reflect.getOwnPropertyDescriptor(target, member)?.value)) refuse(member);
  }
}

/** For a call that has a transaction of its own. A synchronous generator that comes in a promise holds finished work. */
export function unlessGenerator(result: unknown, member: string | symbol): unknown {
  if (!types.isPromise(result)) return isGenerator(result) ? refuse(member) : result;
  return result.then((value) =>
    isGenerator(value) && Symbol.asyncIterator in value ? refuse(member) : value,
  );
}

function refuse(member: string | symbol): never {
  throw new RepositoryError(
    'INVALID_ARGUMENT',
    `${String(member)} is @Transactional and gives a generator, which would run after its transaction has ended.\n` +
      'Put @Transactional() on the method that reads the generator to its end.',
  );
}

/** For a call that has joined a transaction. If it gives a generator, `run` runs each step of that. */
export function stepwise(result: unknown, run: (step: () => unknown) => unknown): unknown {
  if (types.isPromise(result)) return result.then((value) => stepwise(value, run));
  if (!isGenerator(result)) return result;
  const wrapper = Object.create(result) as Generator;
  for (const step of STEPS) define(wrapper, step, (given) => run(() => result[step]?.(given)));
  define(wrapper, Symbol.asyncIterator in result ? Symbol.asyncIterator : Symbol.iterator, () => wrapper);
  return wrapper;
}

function define(generator: Generator, key: string | symbol, value: Generator[string]): void {
  Object.defineProperty(generator, key, { value, writable: true, configurable: true });
}
