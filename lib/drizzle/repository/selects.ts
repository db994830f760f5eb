import { count, is, SQL, sql, type SQLWrapper } from 'drizzle-orm';
import type { PgSelect, PgTable, SelectedFields } from 'drizzle-orm/pg-core';
import { ownerOfPrepared } from '../database/drivers.js';
import { Refusal } from '../error.js';
import { conditionOf, type Filter, PLAIN, type Style, type Test } from '../table/conditions.js';
import type { Field } from '../table/field.js';
import { type Drizzle, type Prepared, prepareUnnamed } from '../versions.js';
import type { Order, Range } from './paging.js';
import type { Store } from './store.js';

export type Row = Record<string, unknown>;

/** One kind of read: its statement, and what it makes of the rows. */
export interface Select<Result = unknown> {
  build(db: Drizzle, where: SQL | undefined): PromiseLike<Row[]>;
  finish(rows: Row[]): Result;
}

/** A field as a query names it. */
type ColumnFor = (field: Field) => SQLWrapper;

export function selectionOf(
  fields: readonly Field[],
  columnFor: ColumnFor = (field) => field.sql,
): SelectedFields {
  return Object.fromEntries(fields.map((field) => [field.key, columnFor(field)])) as SelectedFields;
}

export function orderOf({ field, direction }: Order, column: SQLWrapper = field.sql): SQL {
  return sql`${column} ${sql.raw(direction)}`;
}

export function ranged(
  query: PgSelect,
  { orders = [], limit, offset, lock }: Range,
  columnFor?: ColumnFor,
): ReturnType<Select['build']> {
  if (orders.length > 0) query.orderBy(...orders.map((order) => orderOf(order, columnFor?.(order.field))));
  if (limit !== undefined) query.limit(limit);
  if (lock) query.for('update', lock === 'skipLocked' ? { skipLocked: true } : {});
  return offset ? query.offset(offset) : query;
}

export function selectRows(source: PgTable, range: Range = {}): Select<Row[]> {
  const { fields } = range;
  return {
    build(db, where) {
      const select = fields ? db.select(selectionOf(fields)) : db.select();
      return ranged(select.from(source).where(where).$dynamic(), range);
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

export async function readOnce<T>(
  { connection }: Store,
  select: Select<T>,
  where: SQL | undefined,
): Promise<T> {
  return select.finish(await connection.read((db) => select.build(db, where)));
}

export type KeptRead<Result> = (filter: Filter, bounds?: readonly Test[]) => PromiseLike<Result>;

/**
 * Makes a read whose SQL is built once for each shape of its filter: building it is most of what a query costs the
 * client. A prepared query stays with the database or the transaction that made it, so each keeps its own.
 */
export function keptRead<Result>(store: Store, select: Select<Result>): KeptRead<Result> {
  const kept = new WeakMap<object, Map<string, Prepared<Row[]>>>();
  const preparedOn = (owner: object, shape: string, build: () => PromiseLike<Row[]>): Prepared<Row[]> => {
    const known = kept.get(owner)?.get(shape);
    if (known) return known;
    const prepared = prepareUnnamed(build());
    kept.set(owner, new Map(kept.get(owner)).set(shape, prepared));
    return prepared;
  };
  return (filter, bounds = store.bounds.tests()) => {
    const values: unknown[] = [];
    let shape = '';
    for (const tests of [bounds, ...filter]) {
      for (const test of tests) {
        shape += `${test.form} `;
        values.push(...test.values);
      }
    }
    const rows = store.connection.read((db) => {
      const owner = ownerOfPrepared(db);
      if (!owner || values.some((value) => is(value, SQL))) {
        return select.build(db, conditionOf(bounds, filter));
      }
      let next = 0;
      const style: Style = {
        ...PLAIN,
        value: (_, field) => PLAIN.value(sql.placeholder(String(next++)), field),
      };
      return preparedOn(owner, shape, () => select.build(db, conditionOf(bounds, filter, style))).execute(
        values,
      );
    });
    return rows.then((found) => select.finish(found));
  };
}
