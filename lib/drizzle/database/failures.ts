import { Refusal, RepositoryError } from '../error.js';

// Reads the errors of Drizzle and the drivers, and makes ours of them.

export interface ServerError {
  readonly code: string;
  readonly message: string;
  readonly constraint?: string;
  /** As postgres.js spells it. */
  readonly constraint_name?: string;
  /** Where in the statement's text the fault is, in characters from 1. */
  readonly position?: string;
  readonly routine?: string;
}

const DEEPEST_CAUSE = 8;

/** An error, its cause, and so on. */
function chainOf(error: unknown): Error[] {
  const chain: Error[] = [];
  for (; chain.length < DEEPEST_CAUSE && error instanceof Error; error = error.cause) chain.push(error);
  return chain;
}

/** PostgreSQL's own words, which Drizzle wraps, except for a COMMIT on some drivers. */
export function serverErrorIn(error: unknown): ServerError | undefined {
  return chainOf(error).find((each) => 'severity' in each && 'code' in each) as ServerError | undefined;
}

/** A serialization failure or a deadlock. */
export function isWorthRetrying(error: unknown): boolean {
  return ['40001', '40P01'].includes(serverErrorIn(error)?.code ?? '');
}

/** A refusal or a broken constraint as a `RepositoryError` of `method`. Any other error stays the same object. */
export function explain(error: unknown, method: string): unknown {
  for (const failed of chainOf(error).filter(isFailedQuery)) hideValues(failed);
  if (error instanceof Refusal) {
    return new RepositoryError(error.code, `${method}: ${error.message}`, error.details);
  }
  const server = error instanceof RepositoryError ? undefined : serverErrorIn(error);
  const constraint = server?.constraint ?? server?.constraint_name;
  const broken = (code: 'DUPLICATE' | 'FOREIGN_KEY', kind: string): RepositoryError =>
    new RepositoryError(code, `${method}: that would break the ${kind} ${constraint ?? 'of a table'}.`, {
      cause: error,
      constraint,
    });
  if (server?.code === '23505') return broken('DUPLICATE', 'unique constraint');
  return server?.code === '23503' || server?.code === '23001' ? broken('FOREIGN_KEY', 'foreign key') : error;
}

export function explained<T>(method: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw explain(error, method);
  }
}

type FailedQuery = Error & { readonly query: string };

function isFailedQuery(error: Error): error is FailedQuery {
  return error.message.startsWith('Failed query: ') && 'query' in error && 'params' in error;
}

/** Drizzle prints the parameters into the message, and so into the stack. A logger also prints what is enumerable. */
function hideValues(error: FailedQuery): void {
  const { message, stack } = error;
  error.message = messageWithoutValues(error);
  if (stack) error.stack = stack.replace(message, () => error.message);
  for (const key of ['query', 'params']) Object.defineProperty(error, key, { enumerable: false });
}

/** The message of any error. If that is Drizzle's or PostgreSQL's, this leaves out the values that it may quote. */
function messageWithoutValues(error: Error): string {
  const server = serverErrorIn(error);
  const answer = server && `PostgreSQL has answered with the code ${server.code}.`;
  if (!isFailedQuery(error)) return answer && server === (error as unknown) ? answer : error.message;
  const nameOrText = /("[^"]*")|'(?:[^']|'')*'/g;
  const query = error.query.replace(nameOrText, (_, name: string | undefined) => name ?? "'...'");
  return `Failed query: ${query}\n${answer ?? 'The driver has failed.'} The cause of this error says more.`;
}

/** For what has no caller to reject. `provideDatabase` and `afterCommit` cannot reach an application's `onWarning`. */
export function warnOfFailure(what: string, cause: unknown): void {
  const reason = cause instanceof Error ? messageWithoutValues(cause) : 'it threw no Error';
  process.emitWarning(new Error(`${what}: ${reason}`, { cause }));
}
