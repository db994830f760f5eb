import type { SQL } from 'drizzle-orm';
import type { Connection } from '../database/connection.js';
import { checkCount, checkKeys, invalid } from '../error.js';
import { type Field, textOf } from '../table/field.js';
import type { Order } from './names.js';
import { OPERATORS, type Test } from '../table/operators.js';
import { keptRead, type Range, type Row, type Select, selectCount, selectExists } from './selects.js';
import { selectFirst, selectOne, selectRows } from './selects.js';
import { conditionOf, type Table } from '../table/table.js';

export type Methods = Record<string, (...args: never[]) => unknown>;

interface Paging {
  readonly sort?: Record<string, unknown>;
  readonly limit?: number;
  readonly offset?: number;
}

/** For a key of several columns, each id is a branch of the condition. */
const IDS_AT_ONCE = 500;

/** `undefined` would mean every row, and is what `and()` gives when it has nothing to join. */
export function required(where: unknown): unknown {
  return where === undefined ? invalid('where is undefined. For every row, pass sql`true`.') : where;
}

export function readsOf(table: Table, connection: Connection): Methods {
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
    const orders = ordersOf(table, sort);
    // Rows that tie may come in another order each time, and so fall between two pages.
    for (const field of (limit ?? offset) === undefined ? [] : tieBreakers) {
      if (!orders.some((order) => order.field === field)) orders.push({ field, direction: 'asc' });
    }
    return { orders, limit, offset };
  }

  const byId = keptRead(table, connection, selectFirst(source));
  const existsById = keptRead(table, connection, exists);
  const byFilter = keptRead(table, connection, selectRows(source));

  return {
    findAll: (where: unknown, paging: Paging = {}) =>
      read(selectRows(source, rangeOf(paging)), table.visible(where)),
    findOne: (where: unknown) => read(one, table.visible(required(where))),
    count: (where: unknown) => read(count, table.visible(where)),
    exists: (where: unknown) => read(exists, table.visible(where)),

    async findPage(where: unknown, paging: Paging) {
      const [range, condition] = [rangeOf(paging), table.visible(where)];
      const { limit = invalid('it needs a limit.'), offset = 0 } = range;
      const rows = await read(selectRows(source, range), condition);
      const isLast = rows.length < limit && (rows.length > 0 || offset === 0);
      return { rows, total: isLast ? offset + rows.length : await read(count, condition) };
    },

    findById: (id: unknown) => byId([table.hasId(id)]),
    existsById: (id: unknown) => existsById([table.hasId(id)]),

    async findAllById(ids: unknown) {
      if (!Array.isArray(ids)) invalid('the ids must be an array.');
      if (!table.hasCompoundKey) return byFilter([[OPERATORS.In(table.key[0] as Field, ids)]]);
      const bounds = table.boundsFor(table.currentTenant());
      const wanted = distinct(Array.from(ids, (id) => table.hasId(id)));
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

function ordersOf(table: Table, sort: Record<string, unknown>): Order[] {
  checkKeys('sort', sort, table.keys);
  return Object.entries(sort).flatMap(([key, direction]) => {
    if (direction === undefined) return [];
    if (direction !== 'asc' && direction !== 'desc') invalid(`sort.${key} must be 'asc' or 'desc'.`);
    return { field: table.field(key, 'sort'), direction };
  });
}

function distinct(ids: Test[][]): Test[][] {
  const textsOf = (tests: Test[]): string => JSON.stringify(tests.map(({ values }) => values.map(textOf)));
  return [...new Map(ids.map((tests) => [textsOf(tests), tests])).values()];
}
