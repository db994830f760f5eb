import { count, is, SQL, sql } from 'drizzle-orm';
import type { PgTable } from 'drizzle-orm/pg-core';
import type { Connection } from '../database/connection.js';
import { type Drizzle, ownerOfPrepared } from '../database/drivers.js';
import { Refusal } from '../error.js';
import type { Order } from './names.js';
import type { Filter } from '../table/operators.js';
import { conditionOf, type Table } from '../table/table.js';

export type Row = Record<string, unknown>;

interface Prepared {
  execute(values: Row): Promise<Row[]>;
}

/** One kind of read: its statement, and what it makes of the rows. */
export interface Select<Result = unknown> {
  build(db: Drizzle, where: SQL | undefined): PromiseLike<Row[]> & { prepare(name: string): Prepared };
  finish(rows: Row[]): Result;
}

export interface Range {
  readonly orders?: readonly Order[];
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
}

export function selectRows(source: PgTable, { orders = [], limit, offset }: Range = {}): Select<Row[]> {
  const orderBy = orders.map(({ field, direction }) => sql`${field.sql} ${sql.raw(direction)}`);
  return {
    build(db, where) {
      const query = db.select().from(source).where(where).$dynamic();
      if (orderBy.length > 0) query.orderBy(...orderBy);
      if (limit !== undefined) query.limit(limit);
      return offset ? query.offset(offset) : query;
    },
    finish: (rows) => rows,
  };
}

export function selectFirst(source: PgTable, range: Range = {}): Select<Row | undefined> {
  return { ...selectRows(source, range), finish: ([row]) => row };
}

export function selectOne(source: PgTable): Select<Row | undefined> {
  return {
    ...selectRows(source, { limit: 2 }),
    finish([row, other]) {
      if (other) throw new Refusal('NOT_UNIQUE', 'more than one row matches.');
      return row;
    },
  };
}

export function selectCount(source: PgTable): Select<number> {
  return {
    build: (db, where) => db.select({ count: count() }).from(source).where(where),
    finish: ([row]) => row?.count as number,
  };
}

export function selectExists(source: PgTable): Select<boolean> {
  return {
    build: (db, where) =>
      db
        .select({ one: sql`1` })
        .from(source)
        .where(where)
        .limit(1),
    finish: (rows) => rows.length > 0,
  };
}

/**
 * Makes a read whose SQL is built once for each shape of its filter: building it is most of what a query costs the
 * client. A prepared query stays with the database or the transaction that made it, so each keeps its own.
 */
export function keptRead<Result>(
  table: Table,
  connection: Connection,
  select: Select<Result>,
): (filter: Filter) => PromiseLike<Result> {
  const kept = new WeakMap<object, Map<string, Prepared>>();
  const preparedOn = (db: Drizzle, shape: string, where: () => SQL): Prepared => {
    const owner = ownerOfPrepared(db);
    const known = kept.get(owner)?.get(shape);
    if (known) return known;
    // With a name, the server would keep a statement for each connection.
    const prepared = select.build(db, where()).prepare('');
    kept.set(owner, new Map(kept.get(owner)).set(shape, prepared));
    return prepared;
  };
  return (filter) => {
    const bounds = table.boundsFor(table.currentTenant());
    const values: unknown[] = [];
    let shape = '';
    for (const tests of [bounds, ...filter]) {
      for (const test of tests) {
        shape += `${test.form} `;
        values.push(...test.values);
      }
    }
    const rows = connection.read((db) => {
      // A prepared query would always go to the same replica.
      if (db.$replicas || values.some((value) => is(value, SQL))) {
        return select.build(db, conditionOf(bounds, filter));
      }
      let next = 0;
      const where = (): SQL => conditionOf(bounds, filter, () => sql.placeholder(String(next++)));
      return preparedOn(db, shape, where).execute(values as unknown as Row);
    });
    return rows.then((found) => select.finish(found));
  };
}
