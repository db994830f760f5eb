import { type SQL, sql } from 'drizzle-orm';
import { checkCount, checkKeys, invalid, Refusal } from '../error.js';
import { listed } from '../table/conditions.js';
import type { Table } from '../table/table.js';
import { blameCursor, Cursors, type Place, type Texts } from './cursor.js';
import { isAt, stretchesAfter } from './keyset.js';
import type { Slice } from './list-types.js';
import { chosenFields, isDescending, type Order, ordersOf, thenBy } from './paging.js';
import { ranged, type Row, selectionOf } from './selects.js';
import type { Store } from './store.js';

/** Under this key, a row that has just been read has its `Texts` as JSON. */
const PLACE = '~place';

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
  const texts = listed(orders.map(({ field }) => sql`${field.sql}::text`));
  const selection = {
    ...selectionOf(chosenFields(table, columns) ?? table.fields),
    [PLACE]: sql`to_json(array[${texts}])::text`.as(PLACE),
  };
  const visible = store.bounds.around(where);
  const cursors = new Cursors(table, orders);
  const start = after === undefined ? undefined : cursors.read(after);

  // One row more than was asked for tells whether there is a next slice.
  let found: Row[] = [];
  for (const { condition, offset } of start ? stretchesFrom(start, table, orders) : [{}]) {
    const range = { orders, offset, limit: limit + 1 - found.length };
    const both = visible && condition ? sql`${visible} and ${condition}` : (visible ?? condition);
    try {
      const read = connection.read((db) =>
        ranged(db.select(selection).from(table.source).where(both).$dynamic(), range),
      );
      found = found.concat(await read);
    } catch (error) {
      throw start ? blameCursor(error) : error;
    }
    if (found.length > limit) break;
  }

  const rows = found.slice(0, limit);
  const place = found[limit] && placeOf(rows, found[limit], start);
  if (place?.copies) refuseUnlessCopies(table, orders);
  for (const row of rows) Reflect.deleteProperty(row, PLACE);
  return { rows, next: place && cursors.write(place) };
}

/** The tie-breakers go the way of the last column, so that one index on all of them serves. */
function totalOrderOf(table: Table, sort: unknown): Order[] {
  const orders = ordersOf(table, sort, []);
  const unsortable = orders.find(({ field }) => !field.isSortable);
  if (unsortable) invalid(`sort has ${unsortable.field.key}, whose type has no order.`);
  const last = orders.at(-1);
  const total = thenBy(orders, table.distinguishers(), last && isDescending(last) ? 'desc' : 'asc');
  return total.length > 0 ? total : invalid('the table has no key, and no column whose type has an order.');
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

/** The place between `rows` and the row that follows them. */
function placeOf(rows: readonly Row[], following: Row, start: Place | undefined): Place {
  const [first, last] = [rows[0], rows.at(-1)] as [Row, Row];
  const [firstTexts, texts] = [first, last].map((row) => JSON.parse(row[PLACE] as string) as Texts) as [
    Texts,
    Texts,
  ];
  const differing = texts.findIndex((text, index) => text !== firstTexts[index]);
  const shared = differing < 0 ? texts.length : differing;
  if (following[PLACE] !== last[PLACE]) return { texts, shared, copies: 0 };
  const earlier = start?.texts.every((text, index) => text === texts[index]) ? start.copies : 0;
  return { texts, shared, copies: earlier + rows.filter((row) => row[PLACE] === last[PLACE]).length };
}

/** Rows that tie come in any order. To count those that have been read is right only if nothing tells them apart. */
function refuseUnlessCopies({ fields, tenant }: Table, orders: readonly Order[]): void {
  if (fields.every((field) => field === tenant || orders.some((order) => order.field === field))) return;
  const keys = orders.map(({ field }) => field.key).join(', ');
  const fix = 'Give the repository a key in which no two rows are alike.';
  throw new Refusal(
    'NOT_UNIQUE',
    `two rows have the same ${keys}, so no cursor can stand between them.\n${fix}`,
  );
}
