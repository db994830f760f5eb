import { AsyncLocalStorage } from 'node:async_hooks';
import { inject } from 'inversify';
import { Component } from 'inversify-composite';
import { type Connection, Driver } from './driver.js';

/** Sends each query to its caller's transaction, if there is one, so that nobody passes connections around. */
@Component()
export class Database {
  readonly #current = new AsyncLocalStorage<Connection>();

  constructor(@inject(Driver) private readonly driver: Driver) {}

  query<Row>(sql: string, values?: unknown[]): Promise<Row[]> {
    return (this.#current.getStore() ?? this.driver).query(sql, values);
  }

  /** A transaction inside another joins it. `work` must await all the queries that it starts. */
  transaction<T>(work: () => Promise<T>): Promise<T> {
    if (this.#current.getStore()) return work();
    return this.driver.transaction((connection) => this.#current.run(connection, work));
  }
}
