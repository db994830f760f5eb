import { count } from './wording.js';

/** What went wrong. `docs/errors.md` gives the cause of each, and the message gives the fix. */
export type ErrorCode =
  | 'AMBIGUOUS_FRAGMENT'
  | 'ASYNC_DEPENDENCY'
  | 'CLOSED'
  | 'CLOSE_FAILED'
  | 'CYCLE'
  | 'INVALID_ARGUMENT'
  | 'INVALID_CONFIG'
  | 'INVALID_DECLARATION'
  | 'IN_USE'
  | 'MEMBER_CLASH'
  | 'MISSING_DEPENDENCY'
  | 'MISSING_FRAGMENT'
  | 'MISSING_MEMBER'
  | 'NEEDS_BOOTSTRAP'
  | 'NO_ROUTE'
  | 'OUT_OF_SCOPE'
  | 'REGISTRAR_FAILED'
  | 'SCAN_FAILED'
  | 'START_FAILED';

/** One thing to fix. */
export interface Problem {
  readonly code: ErrorCode;
  readonly message: string;
  /** What was thrown, when the problem began as an exception. */
  readonly cause?: unknown;
}

/** Every failure of the library's own. It carries all the problems that were found together. */
export class CompositeError extends Error {
  override readonly name = 'CompositeError';
  /** The code of the first problem. */
  readonly code: ErrorCode;
  readonly problems: readonly Problem[];

  /** @internal */
  constructor(problems: readonly [Problem, ...Problem[]], heading?: string) {
    const [first] = problems;
    super(
      heading === undefined ? first.message : numbered(heading, problems),
      'cause' in first ? { cause: first.cause } : {},
    );
    this.code = first.code;
    this.problems = problems;
  }
}

function numbered(heading: string, problems: readonly Problem[]): string {
  const items = problems.map(
    ({ code, message }, index) => `${index + 1}) ${code}  ${message.replaceAll('\n', '\n   ')}`,
  );
  return [`${heading}: ${count(problems.length, 'problem')}`, ...items].join('\n\n');
}

export function fail(code: ErrorCode, message: string): never {
  throw new CompositeError([{ code, message }]);
}

export function failIfAny([first, ...rest]: readonly Problem[], heading: string): void {
  if (first) throw new CompositeError([first, ...rest], heading);
}

/** The problems behind something thrown: the library's own as they are, anything else under `code`. */
export function problemsOf(error: unknown, code: ErrorCode, what: string): readonly Problem[] {
  if (error instanceof CompositeError) return error.problems;
  return [{ code, message: `${what}: ${reasonOf(error)}`, cause: error }];
}

/** The words that matter may be a cause's, as with `fetch failed`. */
export function reasonOf(error: unknown, depth = 0): string {
  if (!(error instanceof Error)) return typeof error === 'object' && error ? 'an object' : String(error);
  const deeper = error.cause === undefined || depth > 3 ? '' : reasonOf(error.cause, depth + 1);
  return error.message.includes(deeper) ? error.message : `${error.message}: ${deeper}`;
}
