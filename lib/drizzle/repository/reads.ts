import type { SQL } from 'drizzle-orm';
import { checkCount, checkKeys, invalid } from '../error.js';
import { conditionOf, piecesOf, type Test, within } from '../table/conditions.js';
import { type Field, textOf } from '../table/field.js';
import { hasId, OPERATORS } from '../table/operators.js';
import type { Table } from '../table/table.js';
import { Batch } from './batch.js';
import type { Order } from './names.js';
import {
  type KeptRead,
  keptRead,
  type Range,
  type Row,
  type Select,
  selectCount,
  selectExists,
} from './selects.js';
import { selectFirst, selectOne, selectRows } from './selects.js';
import type { Store } from './store.js';

export type Methods = Record<string, (...args: never[]) => unknown>;

interface Paging {
  readonly sort?: Record<string, unknown>;
  readonly limit?: number;
  readonly offset?: number;
}

/** For a key of several columns, each id is a branch of the condition. */
const IDS_AT_ONCE = 500;
/** A relation's `sort` and `columns` may come from a request, and so have no end of shapes. */
const BATCHES_KEPT = 50;

/** `undefined` would mean every row, and is what `and()` gives when it has nothing to join. */
export function required(where: unknown): unknown {
  return where === undefined ? invalid('where is undefined. For every row, pass sql`true`.') : where;
}

export function readsOf(store: Store): Methods {
  const { table, connection } = store;
  const { source } = table;
  const [one, count, exists] = [selectOne(source), selectCount(source), selectExists(source)];
  const read = async <T>(select: Select<T>, where: SQL | undefined): Promise<T> =>
    select.finish(await connection.read((db) => select.build(db, where)));

  const tieBreakers = table.tieBreakers();
  function rangeOf(paging: Paging): Range {
    checkKeys('the second argument', paging, ['sort', 'limit', 'offset']);
    const { sort = {}, limit, offset } = paging;
    if (limit !== undefined) checkCount('limit', limit);
    if (offset !== undefined) checkCount('offset', offset);
    // Rows that tie may come in another order each time, and so fall between two pages.
    const orders = ordersOf(table, sort, (limit ?? offset) === undefined ? [] : tieBreakers);
    return { orders, limit, offset };
  }

  const byId = keptRead(store, selectFirst(source));
  const existsById = keptRead(store, exists);
  const byFilter = keptRead(store, selectRows(source));

  const batchReads = new Map<string, KeptRead<Row[]>>();
  function readBatch(batch: Batch, where: unknown, given: Range): PromiseLike<Row[]> {
    const range = given.orders?.length ? given : { ...given, orders: batch.wishes.orders ?? [] };
    const isBare =
      piecesOf(where).length === 1 && (batch.wishes.limit ?? range.limit ?? range.offset) === undefined;
    const shape = isBare ? batch.shapeWith(range) : undefined;
    if (shape && !batchReads.has(shape) && batchReads.size < BATCHES_KEPT) {
      batchReads.set(shape, keptRead(store, batch.select(range)));
    }
    const kept = shape === undefined ? undefined : batchReads.get(shape);
    const bounds = batch.boundsFor(where, store.bounds);
    return kept ? kept([[batch.test]], bounds) : read(batch.select(range), within(bounds, where));
  }

  return {
    findAll(where: unknown, paging: Paging = {}) {
      const [batch, range] = [Batch.in(where, table), rangeOf(paging)];
      return batch
        ? readBatch(batch, where, range)
        : read(selectRows(source, range), store.bounds.around(where));
    },
    findOne: (where: unknown) => read(one, store.bounds.around(required(where))),
    count: (where: unknown) => read(count, store.bounds.around(where)),
    exists: (where: unknown) => read(exists, store.bounds.around(where)),

    async findPage(where: unknown, paging: Paging) {
      const [range, condition] = [rangeOf(paging), store.bounds.around(where)];
      const { limit = invalid('it needs a limit.'), offset = 0 } = range;
      const rows = await read(selectRows(source, range), condition);
      const isLast = rows.length < limit && (rows.length > 0 || offset === 0);
      return { rows, total: isLast ? offset + rows.length : await read(count, condition) };
    },

    findById: (id: unknown) => byId([hasId(table, id)]),
    existsById: (id: unknown) => existsById([hasId(table, id)]),

    async findAllById(ids: unknown) {
      if (!Array.isArray(ids)) invalid('the ids must be an array.');
      if (!table.hasCompoundKey) return byFilter([[OPERATORS.In(table.key[0] as Field, ids)]]);
      const bounds = store.bounds.tests();
      const wanted = distinct(Array.from(ids, (id) => hasId(table, id)));
      const found: Row[][] = [];
      for (let from = 0; from < wanted.length; from += IDS_AT_ONCE) {
        found.push(
          await read(selectRows(source), conditionOf(bounds, wanted.slice(from, from + IDS_AT_ONCE))),
        );
      }
      return found.flat();
    },
  };
}

/** The orders of a user's `sort`, and then those of the `tieBreakers` that it leaves out. */
export function ordersOf(table: Table, sort: unknown, tieBreakers: readonly Field[]): Order[] {
  checkKeys('sort', sort, table.keys);
  const orders = Object.entries(sort as Row).flatMap(([key, direction]): Order | [] => {
    if (direction === undefined) return [];
    if (direction !== 'asc' && direction !== 'desc') invalid(`sort.${key} must be 'asc' or 'desc'.`);
    return { field: table.field(key, 'sort'), direction };
  });
  for (const field of tieBreakers) {
    if (!orders.some((order) => order.field === field)) orders.push({ field, direction: 'asc' });
  }
  return orders;
}

function distinct(ids: Test[][]): Test[][] {
  const textsOf = (tests: Test[]): string => JSON.stringify(tests.map(({ values }) => values.map(textOf)));
  return [...new Map(ids.map((tests) => [textsOf(tests), tests])).values()];
}
