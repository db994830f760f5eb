import { checkCount, checkKeys, invalid } from '../error.js';
import type { Field } from '../table/field.js';
import type { Table } from '../table/table.js';
import type { Direction, Lock } from './option-types.js';
import type { Store } from './store.js';

// Reads the options of a list: its order, its part, its columns and its lock.

const DIRECTIONS: readonly unknown[] = [
  'asc',
  'desc',
  'asc nulls first',
  'asc nulls last',
  'desc nulls first',
  'desc nulls last',
];

export interface Order {
  readonly field: Field;
  readonly direction: Direction;
}

export interface Range {
  readonly orders?: readonly Order[];
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
  /** Nothing, for whole rows. */
  readonly fields?: readonly Field[] | undefined;
  readonly lock?: Lock | undefined;
}

/** Options whose keys have been checked. `first` is an order that comes before that of `sort`. */
export function rangeOf(store: Store, options: object, first: readonly Order[] = []): Range {
  const { table } = store;
  const { sort = {}, limit, offset, columns, lock } = options as Record<string, unknown>;
  if (limit !== undefined) checkCount('limit', limit);
  if (offset !== undefined) checkCount('offset', offset);
  if (lock !== undefined) checkLock(store, lock);
  // Rows that tie may come in another order each time, and so fall between two pages.
  const tieBreakers = (limit ?? offset) === undefined ? [] : table.tieBreakers();
  const orders = [...first, ...ordersOf(table, sort, tieBreakers)];
  return { orders, limit, offset, fields: chosenFields(table, columns), lock };
}

/** The orders of a user's `sort`, and then those of the `tieBreakers` that it leaves out. */
export function ordersOf(table: Table, sort: unknown, tieBreakers: readonly Field[]): Order[] {
  checkKeys('sort', sort, table.keys);
  const orders = Object.entries(sort as object).flatMap(([key, direction]): Order | [] => {
    if (direction === undefined) return [];
    if (!DIRECTIONS.includes(direction)) {
      invalid(`sort.${key} must be 'asc' or 'desc'. Either may end in ' nulls first' or ' nulls last'.`);
    }
    return { field: table.field(key, 'sort'), direction: direction as Direction };
  });
  return thenBy(orders, tieBreakers, 'asc');
}

export function thenBy(orders: readonly Order[], fields: readonly Field[], direction: Direction): Order[] {
  const added = fields.filter((field) => !orders.some((order) => order.field === field));
  return [...orders, ...added.map((field) => ({ field, direction }))];
}

export function isDescending({ direction }: Order): boolean {
  return direction.startsWith('desc');
}

/** Unless it is told otherwise, PostgreSQL takes null for the greatest value. */
export function hasNullsFirst({ direction }: Order): boolean {
  return direction === 'desc' || direction.endsWith('first');
}

/** The fields that the `columns` of a list names, if it has that option. */
export function chosenFields(table: Table, columns: unknown): Field[] | undefined {
  if (columns === undefined) return undefined;
  const fields = fieldsNamed(table, columns, 'columns');
  return fields.length > 0 ? fields : invalid('columns is empty. For whole rows, leave it out.');
}

export function fieldsNamed(table: Table, columns: unknown, what: string): Field[] {
  if (!Array.isArray(columns)) invalid(`${what} must be an array.`);
  return Array.from(columns, (key) => table.field(key as string, what));
}

export function checkLock({ connection: { unit } }: Store, lock: unknown): asserts lock is Lock {
  if (lock !== 'update' && lock !== 'skipLocked') invalid("lock must be 'update' or 'skipLocked'.");
  if (!unit) {
    invalid(
      'a lock lasts until its transaction ends, and none is open on this database.\n' +
        'Call it in a @Transactional() method, together with the work that the lock protects.',
    );
  }
  if (unit.transaction.traits.isReadOnly) invalid('a transaction that is readOnly cannot lock rows.');
}
