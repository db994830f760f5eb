import { type SQL, sql } from 'drizzle-orm';
import { checkCount, checkKeys, invalid, Refusal } from '../error.js';
import { Field } from '../table/field.js';
import type { Table } from '../table/table.js';
import { blameCursor, Cursors, type Place, type Texts } from './cursor.js';
import { isAt, stretchesAfter } from './keyset.js';
import type { Slice } from './list-types.js';
import { chosenFields, isDescending, type Order, ordersOf, thenBy } from './paging.js';
import { type Cells, PlacedRows } from './placed-rows.js';
import type { Row } from './selects.js';
import type { Store } from './store.js';

const HASH = '~hash';

interface Stretch {
  readonly condition?: SQL;
  readonly offset?: number;
}

export async function findSlice(store: Store, where: unknown, options: object): Promise<Slice<Row>> {
  const { table, connection } = store;
  checkKeys('the second argument', options, ['sort', 'limit', 'after', 'columns']);
  const { sort = {}, limit = invalid('it needs a limit.'), after, columns } = options as Row;
  checkCount('limit', limit, 1);
  const orders = totalOrderOf(table, sort);
  const placed = new PlacedRows(table, chosenFields(table, columns), orders);
  const visible = store.bounds.around(where);
  const cursors = new Cursors(table, orders);
  const start = after === undefined ? undefined : cursors.read(after);

  // One row more than was asked for tells whether there is a next slice.
  let found: Cells[] = [];
  for (const { condition, offset } of start ? stretchesFrom(start, table, orders) : [{}]) {
    const part = { offset, limit: limit + 1 - found.length };
    const both = visible && condition ? sql`${visible} and ${condition}` : (visible ?? condition);
    try {
      found = found.concat(await connection.read((db) => placed.read(db, both, part)));
    } catch (error) {
      throw start ? blameCursor(error) : error;
    }
    if (found.length > limit) break;
  }

  const rows = found.slice(0, limit).map((cells) => placed.rowOf(cells));
  if (found.length <= limit) return { rows, next: undefined };
  const place = placeAfter(limit, (index) => placed.textsOf(found[index] as Cells), start);
  if (place.copies > 0) refuseUnlessCopies(orders);
  return { rows, next: cursors.write(place) };
}

/** The tie-breakers go the way of the last column, so that one index on all of them serves. */
function totalOrderOf(table: Table, sort: unknown): Order[] {
  const orders = ordersOf(table, sort, []);
  const unsortable = orders.find(({ field }) => !field.isSortable);
  if (unsortable) invalid(`sort has ${unsortable.field.key}, whose type has no order.`);
  const last = orders.at(-1);
  const tieBreakers = table.distinguishers() ?? wholeRowOf(table);
  return thenBy(orders, tieBreakers, last && isDescending(last) ? 'desc' : 'asc');
}

/** The hash also tells apart what has no order, such as JSON, and what is equal in other words, such as 5 and 5.00. */
function wholeRowOf({ fields, tenant, source }: Table): Field[] {
  const sortable = fields.filter((field) => field.column && field.isSortable && field !== tenant);
  return [...sortable, new Field(HASH, sql`md5(row(${source}.*)::text)`)];
}

function stretchesFrom({ texts, shared, copies }: Place, table: Table, orders: readonly Order[]): Stretch[] {
  const marks = orders.map((order, index) => ({
    ...order,
    text: texts[index] ?? null,
    mayBeNull: table.mayBeNull(order.field),
  }));
  const stretches = stretchesAfter(marks, shared).map((condition) => ({ condition }));
  return copies > 0 ? [{ condition: isAt(marks), offset: copies }, ...stretches] : stretches;
}

/** The place between the first `count` rows that were found and the one that follows them. */
function placeAfter(count: number, textsAt: (index: number) => Texts, start: Place | undefined): Place {
  const texts = textsAt(count - 1);
  const sharedWith = (others: Texts): number => {
    const differing = texts.findIndex((text, index) => text !== others[index]);
    return differing < 0 ? texts.length : differing;
  };
  const isCopy = (others: Texts): boolean => sharedWith(others) === texts.length;
  const shared = sharedWith(textsAt(0));
  if (!isCopy(textsAt(count))) return { texts, shared, copies: 0 };
  let copies = 1;
  while (copies < count && isCopy(textsAt(count - 1 - copies))) copies++;
  return { texts, shared, copies: copies + (start && isCopy(start.texts) ? start.copies : 0) };
}

/** Rows that tie come in any order. To count those that have been read is right only if nothing tells them apart. */
function refuseUnlessCopies(orders: readonly Order[]): void {
  if (orders.at(-1)?.field.key === HASH) return;
  const keys = orders.map(({ field }) => field.key).join(', ');
  const fix = 'Give the repository a key in which no two rows are alike.';
  throw new Refusal(
    'NOT_UNIQUE',
    `two rows have the same ${keys}, so no cursor can stand between them.\n${fix}`,
  );
}
