import { count, sql } from 'drizzle-orm';
import type { PgInsertBase, PgQueryResultHKT, PgTable } from 'drizzle-orm/pg-core';
import { invalid } from '../error.js';
import { conditionOf, type Test } from '../table/conditions.js';
import { type Field, isPlain } from '../table/field.js';
import { equal, OPERATORS } from '../table/operators.js';
import type { Drizzle } from '../versions.js';
import type { Row } from './selects.js';
import type { Store } from './store.js';

/**
 * The INSERT of an upsert. A row that is given back must meet its stored self, even if the database has made the values
 * by which it is found: an identity, which no insert may name, or a time whose microseconds the row has lost.
 */
export class UpsertInsert {
  readonly #identity: Field | undefined;
  readonly #times: readonly Field[];

  constructor(
    readonly store: Store,
    readonly target: readonly Field[],
    readonly bounds: readonly Test[],
  ) {
    this.#identity = target.find(({ isIdentity }) => isIdentity);
    this.#times = target.filter(({ isRounded, column }) => isRounded && column?.hasDefault);
  }

  /** How many parameters a row may need besides its values. */
  get extraParameters(): number {
    const { length } = this.bounds.flatMap(({ values }) => values);
    return this.#times.length * (length + 2 * this.target.length);
  }

  /** A new row must get its identity from the database, or the sequence would give the same one later. */
  refuseNewIdentities(rows: readonly Row[]): Promise<void> | undefined {
    const field = this.#identity;
    const given = field ? rows.map((row) => row[field.key]).filter(isPlain) : [];
    if (!field || given.length === 0) return undefined;
    const where = conditionOf(this.bounds, [[OPERATORS.In(field, given)]]);
    const { table, connection } = this.store;
    const counted = connection.readLatest((db) =>
      db.select({ rows: count() }).from(table.source).where(where),
    );
    return Promise.resolve(counted).then(([found]) => {
      if ((found?.rows ?? 0) >= given.length) return;
      invalid(
        `no row has that ${field.key}, and only the database sets an identity.\nLeave it out of a new row.`,
      );
    });
  }

  build(db: Drizzle, rows: readonly Row[]): PgInsertBase<PgTable, PgQueryResultHKT> {
    const insert = db.insert(this.store.table.source);
    const values = rows.map((row) => this.#withStoredTimes(row));
    return this.#identity ? insert.overridingSystemValue().values(values) : insert.values(values);
  }

  #withStoredTimes(row: Row): Row {
    const times = this.#times.filter(({ key }) => row[key] instanceof Date);
    if (times.length === 0 || !this.target.every(({ key }) => isPlain(row[key]))) return row;
    const where = conditionOf(this.bounds, [this.target.map((field) => equal(field, row[field.key]))]);
    const stored = times.map(({ key, sql: time, column }) => [
      key,
      sql`coalesce((select min(${time}) from ${this.store.table.source} where ${where}), ${sql.param(row[key], column)})`,
    ]);
    return { ...row, ...(Object.fromEntries(stored) as Row) };
  }
}
