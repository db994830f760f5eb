import { Contract } from 'inversify-composite';

export interface Connection {
  query<Row>(sql: string, values?: unknown[]): Promise<Row[]>;
}

export const ABORTED = 'The transaction was rolled back, because one of its statements had failed.';

/** A database engine. The configuration decides which fragment implements it. */
@Contract('query', 'transaction')
export abstract class Driver implements Connection {
  /** Runs outside every transaction. */
  abstract query<Row>(sql: string, values?: unknown[]): Promise<Row[]>;
  /**
   * Lends `work` a connection of its own. Commits if it resolves, and rolls back if it rejects. It resolves only
   * if it has committed.
   */
  abstract transaction<T>(work: (connection: Connection) => Promise<T>): Promise<T>;
}
