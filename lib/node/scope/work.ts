import { isObject, isPromise, type Method } from '../../core/declare/classes.js';
import { isDeferred } from '../../core/dispatch/deferred.js';
import { andThen } from '../../core/instances/steps.js';
import { storage } from './nesting.js';

/** Ends a scope. It gives a promise if something stops asynchronously. */
type End = () => Promise<void> | undefined;

interface Ending {
  end: End;
}

/**
 * Runs `work`, and keeps in the current scopes what that hands back unstarted: a lazy query or a generator.
 * The scope of `ending` ends when all of it is done.
 */
export function runToEnd(
  work: () => unknown,
  ending?: Ending,
  isLast: (result: never) => boolean = always,
): unknown {
  let result: unknown;
  try {
    result = work();
  } catch (error) {
    void endQuietly(ending);
    throw error;
  }
  if (!isPromise(result)) {
    if (isGenerator(result)) return stepwise(result, ending);
    if (isLast(result as never)) ending?.end()?.catch(warn);
    return result;
  }
  return Promise.resolve(result).then(
    (value) => {
      if (isGenerator(value)) return stepwise(value, ending);
      const ended = isLast(value as never) ? ending?.end() : undefined;
      return ended ? andThen(ended, () => value) : value;
    },
    async (error: unknown) => {
      await endQuietly(ending);
      throw error;
    },
  );
}

/** A generator's code runs wherever its `next` is called, which may be in another's scope. */
function stepwise(generator: Record<string, unknown>, ending: Ending | undefined): object {
  const nesting = storage.getStore();
  let ended: { result: ReturnType<End> } | undefined;
  const once = ending && { end: () => (ended ??= { result: ending.end() }).result };
  const step = (name: string): PropertyDescriptor => {
    const method = generator[name] as Method;
    const value = (given?: unknown): unknown =>
      storage.run(nesting, runToEnd, () => method.call(generator, given), once, isDone);
    return { value, writable: true, configurable: true };
  };
  const self = { value: (): object => wrapper };
  const iterator = Symbol.asyncIterator in generator ? Symbol.asyncIterator : Symbol.iterator;
  const members = { next: step('next'), return: step('return'), throw: step('throw'), [iterator]: self };
  const wrapper = Object.create(generator, members) as object;
  return wrapper;
}

/** By its shape, since a compiler may have lowered it. An array's iterator has no `throw`. */
function isGenerator(value: unknown): value is Record<string, unknown> {
  if (!isObject(value) || isDeferred(value)) return false;
  const isIterable = Symbol.iterator in value || Symbol.asyncIterator in value;
  return isIterable && ['throw', 'return', 'next'].every((name) => typeof value[name] === 'function');
}

function always(): boolean {
  return true;
}

function isDone({ done }: IteratorResult<unknown>): boolean {
  return !!done;
}

/** The error of the work itself must reach the caller, so a failure to stop becomes a warning. */
export async function endQuietly(ending: Ending | undefined): Promise<void> {
  try {
    await ending?.end();
  } catch (error) {
    warn(error);
  }
}

function warn(error: unknown): void {
  process.emitWarning(error as Error);
}
