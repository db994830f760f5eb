/** What went wrong. `docs/repositories.md` gives the cause and the fix of each. */
export type RepositoryErrorCode =
  | 'DUPLICATE'
  | 'FOREIGN_KEY'
  | 'INVALID_ARGUMENT'
  | 'INVALID_CURSOR'
  | 'NOT_UNIQUE'
  | 'ROLLED_BACK'
  | 'STALE'
  | 'TRANSACTION_BUSY'
  | 'TRANSACTION_ENDED';

/** A failure of a repository or a transaction. Its message holds no value of a row, but its `cause` may. */
export class RepositoryError extends Error {
  override readonly name = 'RepositoryError';
  readonly code: RepositoryErrorCode;
  /** The name of the constraint that was broken, if the database has told it. */
  readonly constraint: string | undefined;

  constructor(
    code: RepositoryErrorCode,
    message: string,
    options?: { readonly cause?: unknown; readonly constraint?: string | undefined },
  ) {
    super(message, options);
    this.code = code;
    this.constraint = options?.constraint;
  }
}

/** Why a method cannot go on. Whoever knows the method's name makes a `RepositoryError` of it. */
export class Refusal extends Error {
  constructor(
    readonly code: RepositoryErrorCode,
    reason: string,
    readonly details?: ConstructorParameters<typeof RepositoryError>[2],
  ) {
    super(reason);
  }
}

export function invalid(reason: string): never {
  throw new Refusal('INVALID_ARGUMENT', reason);
}

/** Refuses all but an object whose keys are among `known` or `ignored`. `what` is the argument's name. */
export function checkKeys(
  what: string,
  given: unknown,
  known: readonly string[],
  ignored?: ReadonlySet<string>,
): void {
  if (typeof given !== 'object' || !given || Symbol.iterator in given || given instanceof Promise) {
    invalid(`${what} must be an object.`);
  }
  for (const key of Object.keys(given)) {
    if (known.includes(key) || ignored?.has(key)) continue;
    // The key may come from a request.
    const shown = /^\w{1,63}$/.test(key) ? key : 'a key';
    invalid(`${what} has ${shown}, which is none of ${known.join(', ')}.`);
  }
}

export function checkCount(what: string, given: unknown, least = 0): asserts given is number {
  if (!Number.isSafeInteger(given) || (given as number) < least) {
    invalid(`${what} must be a whole number from ${least}.`);
  }
}

/** Like `map`, but it goes on after a `RepositoryError`, and then throws one that has all their messages. */
export function mapOrRefuse<Item, Result>(items: readonly Item[], make: (item: Item) => Result): Result[] {
  const problems: string[] = [];
  const results = items.flatMap((item) => {
    try {
      return [make(item)];
    } catch (error) {
      if (!(error instanceof RepositoryError)) throw error;
      problems.push(error.message);
      return [];
    }
  });
  if (problems.length > 0) throw new RepositoryError('INVALID_ARGUMENT', problems.join('\n'));
  return results;
}
