import { inject, preDestroy } from 'inversify';
import { configValue, Fragment, whenConfig } from 'inversify-composite';
import pg from 'pg';
import { z } from 'zod';
import { Refusal } from '../http/refusal.js';
import { ABORTED, type Connection, Driver } from './driver.js';

const TIMEOUT_MS = 10_000;
/** The server gives up first. A statement that only the client had given up on would still run. */
const SILENCE_MS = TIMEOUT_MS + 2000;

/** The SQLSTATE classes for a broken connection, exhausted resources, a timeout, and a server that stops or starts. */
const OUTAGE = /^(08|53|57)/;

const hasNoUrl = whenConfig('database.url', '');

@Fragment(Driver, { condition: (context) => !hasNoUrl(context) })
export class PostgresDriver implements Driver {
  readonly #pool: pg.Pool;

  constructor(@inject(configValue('database.url', z.string())) connectionString: string) {
    this.#pool = new pg.Pool({
      connectionString,
      connectionTimeoutMillis: TIMEOUT_MS,
      statement_timeout: TIMEOUT_MS,
      query_timeout: SILENCE_MS,
    });
    // With no listener, a lost connection would end the process. The pool drops an idle client
    // by itself, and one that is checked out fails its next query.
    const ignore = (): void => undefined;
    this.#pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
  }

  query<Row>(sql: string, values?: unknown[]): Promise<Row[]> {
    return rowsOf(this.#pool.query(sql, values));
  }

  async transaction<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    const client = await this.#pool.connect().catch(explain);
    try {
      await rowsOf(client.query('BEGIN'));
      const result = await work({ query: (sql, values) => rowsOf(client.query(sql, values)) });
      const { command } = await client.query('COMMIT').catch(explain);
      if (command === 'ROLLBACK') throw new Error(ABORTED);
      client.release();
      return result;
    } catch (error) {
      // A client that cannot roll back may still be in its transaction, so nobody else may get it.
      const isBroken = await client.query('ROLLBACK').then(
        () => false,
        () => true,
      );
      client.release(isBroken);
      throw error;
    }
  }

  @preDestroy()
  close(): Promise<void> {
    return this.#pool.end();
  }
}

async function rowsOf<Row>(result: Promise<{ rows: unknown[] }>): Promise<Row[]> {
  return (await result.catch(explain)).rows as Row[];
}

/** Whatever is not the server's verdict on a statement means that the server is out of reach. */
function explain(error: unknown): never {
  if (error instanceof pg.DatabaseError && !OUTAGE.test(error.code ?? '')) throw error;
  const { code = 'no answer' } = error as { code?: string };
  throw new Refusal('SERVICE_UNAVAILABLE', `The database is unavailable (${code}). Try again later.`, {
    cause: error,
  });
}
