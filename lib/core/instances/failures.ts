import { isPromise } from '../declare/classes.js';
import { fail } from '../errors/composite-error.js';
import { cycleOf, type Labelled } from '../errors/wording.js';

export const AWAIT_SCOPE = 'First await scope.getAsync(...) for it.';

/** `path` is what was being built, outermost first. */
export function usedTooEarly(path: readonly Labelled[], service: Labelled): never {
  const fix = 'Use a lazy proxy, a locator or a factory in a method, not in a constructor or @postConstruct.';
  return fail(
    'CYCLE',
    `${service.label} was used while it was being built: ${cycleOf(path, service)}.\n${fix}`,
  );
}

export function usedTooLate(label: string): never {
  return fail('CLOSED', `${label} is no longer registered.\nStop using it first.`);
}

export function usedMeanwhile(label: string): never {
  return fail('MISSING_DEPENDENCY', `${label} is starting or stopping.\nAwait register first.`);
}

/** Lets a finished instance through, and refuses one that is still starting. */
export function ready(result: unknown, label: string, fix: string): object {
  if (!isPromise(result)) return result as object;
  // The caller gets the error below; nobody is left to hear how the start ends.
  result.then(undefined, () => undefined);
  return fail('ASYNC_DEPENDENCY', `${label} starts asynchronously, and was needed at once.\n${fix}`);
}
