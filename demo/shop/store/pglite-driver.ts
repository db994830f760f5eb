import { PGlite } from '@electric-sql/pglite';
import { postConstruct, preDestroy } from 'inversify';
import { Fragment, whenConfig } from 'inversify-composite';
import { ABORTED, type Connection, Driver } from './driver.js';

@Fragment(Driver, { condition: whenConfig('database.url', '') })
export class PgliteDriver implements Driver {
  readonly #engine = new PGlite();

  @postConstruct()
  open(): Promise<void> {
    return this.#engine.waitReady;
  }

  async query<Row>(sql: string, values?: unknown[]): Promise<Row[]> {
    return (await this.#engine.query<Row>(sql, values)).rows;
  }

  /** PGlite has one connection. Unlike a bare BEGIN, its `transaction` makes every other query wait. */
  transaction<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    return this.#engine.transaction(async (inside) => {
      const result = await work({
        query: async <Row>(sql: string, values?: unknown[]) => (await inside.query<Row>(sql, values)).rows,
      });
      // `work` may have caught a failure. PGlite would not tell that its COMMIT had then rolled back.
      await inside.query('SELECT 1').catch((cause: unknown) => {
        throw new Error(ABORTED, { cause });
      });
      return result;
    });
  }

  @preDestroy()
  close(): Promise<void> {
    return this.#engine.close();
  }
}
