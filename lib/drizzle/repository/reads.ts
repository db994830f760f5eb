import type { SQL } from 'drizzle-orm';
import { checkKeys, invalid } from '../error.js';
import { conditionOf, piecesOf, type Test, within } from '../table/conditions.js';
import { type Field, textOf } from '../table/field.js';
import { hasId, OPERATORS } from '../table/operators.js';
import { Batch } from './batch.js';
import { checkLock, type Range, rangeOf } from './paging.js';
import { type KeptRead, keptRead, readOnce, type Row, type Select, selectCount } from './selects.js';
import { selectExists, selectFirst, selectOne, selectRows } from './selects.js';
import { findSlice } from './slices.js';
import type { Store } from './store.js';

export type Methods = Record<string, (...args: never[]) => unknown>;

/** For a key of several columns, each id is a branch of the condition. */
const IDS_AT_ONCE = 500;
/** A relation's `sort` and `columns` may come from a request, and so have no end of shapes. */
const BATCHES_KEPT = 50;

/** `undefined` would mean every row, and is what `and()` gives when it has nothing to join. */
export function required(where: unknown): unknown {
  return where === undefined ? invalid('where is undefined. For every row, pass sql`true`.') : where;
}

export function readsOf(store: Store): Methods {
  const { table } = store;
  const { source } = table;
  const [one, count, exists] = [selectOne(source), selectCount(source), selectExists(source)];
  const read = <T>(select: Select<T>, where: SQL | undefined): Promise<T> => readOnce(store, select, where);

  function rangeIn(options: object): Range {
    checkKeys('the second argument', options, ['sort', 'limit', 'offset', 'columns', 'lock']);
    return rangeOf(store, options);
  }

  const byId = keptRead(store, selectFirst(source));
  const lockById = keptRead(store, selectFirst(source, { lock: 'update' }));
  const existsById = keptRead(store, exists);
  const byFilter = keptRead(store, selectRows(source));

  const batchReads = new Map<string, KeptRead<Row[]>>();
  function readBatch(batch: Batch, where: unknown, given: Range): PromiseLike<Row[]> {
    const range = given.orders?.length ? given : { ...given, orders: batch.wishes.orders ?? [] };
    const extra = batch.wishes.limit ?? range.limit ?? range.offset ?? range.fields ?? range.lock;
    const isBare = piecesOf(where).length === 1 && extra === undefined;
    const shape = isBare ? batch.shapeWith(range) : undefined;
    if (shape && !batchReads.has(shape) && batchReads.size < BATCHES_KEPT) {
      batchReads.set(shape, keptRead(store, batch.select(range)));
    }
    const kept = shape === undefined ? undefined : batchReads.get(shape);
    const bounds = batch.boundsFor(where, store.bounds);
    return kept ? kept([[batch.test]], bounds) : read(batch.select(range), within(bounds, where));
  }

  return {
    findAll(where: unknown, options: object = {}) {
      const [batch, range] = [Batch.in(where, table), rangeIn(options)];
      return batch
        ? readBatch(batch, where, range)
        : read(selectRows(source, range), store.bounds.around(where));
    },
    findOne: (where: unknown) => read(one, store.bounds.around(required(where))),
    count: (where: unknown) => read(count, store.bounds.around(where)),
    exists: (where: unknown) => read(exists, store.bounds.around(where)),

    async findPage(where: unknown, options: object) {
      const [range, condition] = [rangeIn(options), store.bounds.around(where)];
      const { limit = invalid('it needs a limit.'), offset = 0 } = range;
      const rows = await read(selectRows(source, range), condition);
      const isLast = rows.length < limit && (rows.length > 0 || offset === 0) && range.lock !== 'skipLocked';
      return { rows, total: isLast ? offset + rows.length : await read(count, condition) };
    },

    findSlice: (where: unknown, options: object) => findSlice(store, where, options),

    findById: (id: unknown) => byId([hasId(table, id)]),
    existsById: (id: unknown) => existsById([hasId(table, id)]),

    lockById(id: unknown) {
      checkLock(store, 'update');
      return lockById([hasId(table, id)]);
    },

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

function distinct(ids: Test[][]): Test[][] {
  const textsOf = (tests: Test[]): string =>
    JSON.stringify(tests.map(({ values }) => values.map((value) => (value === null ? null : textOf(value)))));
  return [...new Map(ids.map((tests) => [textsOf(tests), tests])).values()];
}
