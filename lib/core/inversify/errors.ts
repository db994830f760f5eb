import { CompositeError, type ErrorCode } from '../errors/composite-error.js';

/** Inversify's error kinds do not tell a missing binding from an ambiguous one. Its messages do. */
const KNOWN: readonly [start: string, code: ErrorCode, fix: string][] = [
  ['No bindings found', 'MISSING_DEPENDENCY', 'List its class in the sources, or bind it.'],
  ['Ambiguous bindings', 'AMBIGUOUS_FRAGMENT', 'Keep one binding, or give each a name or a constraint.'],
  ['Circular dependency', 'CYCLE', 'Inject one of them with lazy(...).'],
  ['Unexpected asynchronous service', 'ASYNC_DEPENDENCY', 'Resolve it once with container.getAsync first.'],
];

/** Describes each identifier through which the library asks, so that errors can leave it out. */
export const ASKER = 'inversify-composite';

/** Turns Inversify's refusal to resolve `label` into a `CompositeError`. A user's own error comes out bare. */
export function translate(error: unknown, label: string): unknown {
  const message = error instanceof Error && 'kind' in error ? error.message : '';
  if (message.includes('@postConstruct decorated')) return (error as Error).cause ?? error;
  const known = KNOWN.find(([start]) => message.startsWith(start));
  if (!known) return error;
  const [, code, fix] = known;
  const [summary = '', ...details] = message.replace(`Symbol(${ASKER}) -> `, '').split('\n');
  const asker = details.find((line) => line.startsWith('Trying') && !line.includes(ASKER)) ?? [];
  const lines = [`Cannot resolve ${label}. ${summary}`, asker, fix].flat();
  return new CompositeError([{ code, message: lines.join('\n'), cause: error }]);
}
