import { isDeepStrictEqual } from 'node:util';
import type { Column } from 'drizzle-orm';
import type { Field } from '../table/field.js';
import type { Table } from '../table/table.js';
import type { Row } from './selects.js';
import { without } from './values.js';

// A stamp is a column with `$onUpdate`, which Drizzle calls only if the changes lack that column. A row that is given
// back has it, so the old value must be told from one that the user has chosen.

/** The `Date`s that repositories have given out, each with its row and the time that it had then. */
const givenOut = new WeakMap<Column, WeakMap<Date, { readonly row: Row; readonly time: number }>>();

/** Gives a function that remembers the stamps in a method's result, if the table has any that are dates. */
export function stampKeeperOf(table: Table): ((result: unknown) => void) | undefined {
  const stamps = table.stamps.flatMap(({ key, type, column }) => {
    if (!column || type.kind !== 'date') return [];
    if (!givenOut.has(column)) givenOut.set(column, new WeakMap());
    return { key, known: givenOut.get(column) };
  });
  if (stamps.length === 0) return undefined;
  return (result) => {
    for (const row of rowsIn(result)) {
      for (const { key, known } of stamps) {
        if (row[key] instanceof Date) known?.set(row[key], { row, time: row[key].getTime() });
      }
    }
  };
}

function rowsIn(result: unknown): readonly Row[] {
  if (Array.isArray(result)) return result as Row[];
  const one = Object(result) as Row;
  return Array.isArray(one.rows) && ('total' in one || 'next' in one) ? (one.rows as Row[]) : [one];
}

/**
 * The changes without each stamp that is the very `Date` which their row was read with. That also goes for a row that has
 * been changed since. `address` has the columns by which the write finds its row.
 */
export function withoutReadStamps(table: Table, values: Row, address: readonly [Field, unknown][]): Row {
  const wasRead = ({ key, column }: Field): boolean => {
    const value = values[key];
    if (!(value instanceof Date)) return false;
    const read = givenOut.get(column as Column)?.get(value);
    if (read?.time !== value.getTime()) return false;
    return address.every(
      ([field, part]) => !(field.key in read.row) || isAlike(field, read.row[field.key], part),
    );
  };
  const stamps = table.stamps.filter(wasRead);
  return stamps.length > 0 && isRow(table, values) ? without(values, stamps) : values;
}

/** The stamps among the changes that may have been read too. Only the stored row can tell. */
export function doubtfulStampsIn(table: Table, values: Row): Field[] {
  const isComplete = (): boolean =>
    table.fields.every((field) => field.key in values || field === table.tenant);
  // Nobody chooses the stored time or count by chance. But a user may well sign two changes with one name.
  const isTimeOrCount = ({ type }: Field): boolean =>
    /^(date|time)/.test(type.name) || /number|bigint/.test(type.kind);
  return table.stamps.filter(
    (stamp) => stamp.key in values && (isTimeOrCount(stamp) ? isRow(table, values) : isComplete()),
  );
}

/** The changes without those `stamps` that are as stored. An import that writes the same row again keeps its own. */
export function withoutStoredStamps(values: Row, stamps: readonly Field[], stored: Row | undefined): Row {
  const isAsStored = (key: string): boolean => isDeepStrictEqual(values[key], stored?.[key]);
  if (Object.keys(values).every(isAsStored)) return values;
  return without(
    values,
    stamps.filter(({ key }) => isAsStored(key)),
  );
}

/** A few columns are no row: `{ views, changed: row.changed }` is the way to change a row and keep its stamp. */
function isRow({ fields, key, tenant, version, softDelete }: Table, values: Row): boolean {
  const has = (field: Field): boolean => field.key in values || field === tenant;
  const isOftenLeftOut = (field: Field): boolean => {
    const { generated, generatedIdentity, hasDefault } = field.column as Column;
    const isCreationTime = hasDefault && field.type.name.startsWith('timestamp');
    return (
      !!(generated ?? generatedIdentity) || isCreationTime || [...key, version, softDelete].includes(field)
    );
  };
  return (key.length > 0 && key.every(has)) || fields.every((field) => has(field) || isOftenLeftOut(field));
}

/** An id from a URL may be the text of a number. */
function isAlike(field: Field, read: unknown, given: unknown): boolean {
  if (isDeepStrictEqual(read, given)) return true;
  return read !== null && typeof given === 'string' && field.identityOf(read) === field.identityOf(given);
}
