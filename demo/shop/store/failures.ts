import { DrizzleQueryError } from 'drizzle-orm';
import { RepositoryError } from 'inversify-composite/drizzle';
import pg from 'pg';
import { Refusal } from '../http/refusal.js';

/** The SQLSTATE classes for a broken connection, exhausted resources, a timeout, and a server that stops or starts. */
const OUTAGE = /^(08|53|57)/;

/** Throws a broken cursor as a 400, a broken foreign key as a 409 and an outage as a 503. What is not from the database passes. */
export function explain(error: unknown): never {
  if (error instanceof RepositoryError && error.code === 'INVALID_CURSOR') {
    throw new Refusal('BAD_REQUEST', 'query.after: Expected the next of an earlier page', { cause: error });
  }
  if (error instanceof RepositoryError && error.code === 'FOREIGN_KEY') {
    const { detail = 'Other rows are in the way.' } = (error.cause as Error).cause as pg.DatabaseError;
    throw new Refusal('CONFLICT', detail, { cause: error });
  }
  if (error instanceof DrizzleQueryError) explainDriver(error.cause);
  throw error;
}

/** Whatever is not the server's verdict on a statement means that the server is out of reach. */
function explainDriver(cause: unknown): never {
  const { severity, code = 'no answer' } = cause as Partial<pg.DatabaseError>;
  if (severity && !OUTAGE.test(code)) throw cause;
  const reason = `The database is unavailable (${code}). Try again later.`;
  throw new Refusal('SERVICE_UNAVAILABLE', reason, { cause });
}

/** When a transaction cannot connect, Drizzle does not wrap the error, and `explain` could not tell whose it is. */
export class Pool extends pg.Pool {
  override connect(): Promise<pg.PoolClient>;
  override connect(callback: Parameters<pg.Pool['connect']>[0]): void;
  override connect(callback?: Parameters<pg.Pool['connect']>[0]): unknown {
    if (!callback) return super.connect().catch(explainDriver);
    super.connect(callback);
  }
}
