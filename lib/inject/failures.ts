import { CompositeError, type ErrorCode, fail } from '../errors/composite-error.js';
import { isPromise } from './steps.js';

/** Inversify exports no error class or code, so its messages are all there is to go by. */
const KNOWN: readonly [start: string, code: ErrorCode, fix: string][] = [
  ['No bindings found', 'MISSING_DEPENDENCY', 'List its class in the sources, or bind it.'],
  ['Ambiguous bindings', 'AMBIGUOUS_FRAGMENT', 'Keep one binding, or give each a name or a constraint.'],
  ['Circular dependency', 'CYCLE', 'Inject one of them with lazy(...).'],
  ['Unexpected asynchronous service', 'ASYNC_DEPENDENCY', 'Resolve it once with container.getAsync first.'],
];

/** Turns Inversify's refusal to resolve `label` into a `CompositeError`. A user's own error comes out bare. */
export function translate(error: unknown, label: string): unknown {
  const message = error instanceof Error && 'kind' in error ? error.message : '';
  if (message.includes('@postConstruct decorated')) return (error as Error).cause ?? error;
  const known = KNOWN.find(([start]) => message.startsWith(start));
  if (!known) return error;
  const [, code, fix] = known;
  const [summary = '', ...details] = message.split('\n');
  const asker = details.find((line) => line.startsWith('Trying')) ?? [];
  const lines = [`Cannot resolve ${label}. ${summary}`, asker, fix].flat();
  return new CompositeError([{ code, message: lines.join('\n'), cause: error }]);
}

export function translated(starting: PromiseLike<unknown>, label: string): PromiseLike<unknown> {
  return starting.then(undefined, (error: unknown) => {
    throw translate(error, label);
  });
}

export function usedTooEarly({ label }: { readonly label: string }, path: string): never {
  const fix = 'Use a lazy proxy, a locator or a factory in a method, not in a constructor or @postConstruct.';
  return fail('CYCLE', `${label} was used while it was being built: ${path}.\n${fix}`);
}

/** Lets a finished instance through, and refuses one that is still starting. */
export function ready(result: unknown, label: string, fix: string): object {
  if (!isPromise(result)) return result as object;
  // The caller gets the error below; nobody is left to hear how the start ends.
  result.then(undefined, () => undefined);
  return fail('ASYNC_DEPENDENCY', `${label} starts asynchronously, and was needed at once.\n${fix}`);
}
