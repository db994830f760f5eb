import { isDeepStrictEqual } from 'node:util';
import type { Column } from 'drizzle-orm';
import type { Field } from '../table/field.js';
import type { Table } from '../table/table.js';
import type { Row } from './selects.js';

// A stamp is a column with `$onUpdate`, which Drizzle calls only if the changes lack that column. A row that is given
// back has it, so the old value must be told from one that the user has chosen.

/** The `Date`s that repositories have given out, each with the time that it had then. */
const givenOut = new WeakMap<Column, WeakMap<Date, number>>();

function stampsOf({ fields }: Table): Field[] {
  return fields.filter(({ column }) => column?.onUpdateFn);
}

/** Gives a function that remembers the stamps in a method's result, if the table has any that are dates. */
export function stampKeeperOf(table: Table): ((result: unknown) => void) | undefined {
  const stamps = stampsOf(table).flatMap(({ key, type, column }) => {
    if (!column || type.kind !== 'date') return [];
    if (!givenOut.has(column)) givenOut.set(column, new WeakMap());
    return { key, times: givenOut.get(column) };
  });
  if (stamps.length === 0) return undefined;
  return (result) => {
    for (const row of rowsIn(result)) {
      for (const { key, times } of stamps)
        if (row[key] instanceof Date) times?.set(row[key], row[key].getTime());
    }
  };
}

function rowsIn(result: unknown): readonly Row[] {
  if (Array.isArray(result)) return result as Row[];
  const one = Object(result) as Row;
  return Array.isArray(one.rows) && ('total' in one || 'next' in one) ? (one.rows as Row[]) : [one];
}

/**
 * Each of these changes without the stamps that it only gives back. `readStored` gives the row that each is for. It is
 * called, and a promise is given, only if a stamp is no `Date` that a repository gave out.
 */
export function withoutOldStamps(
  table: Table,
  changes: readonly Row[],
  readStored: () => PromiseLike<readonly (Row | undefined)[]>,
): readonly Row[] | PromiseLike<readonly Row[]> {
  const stamps = stampsOf(table);
  if (stamps.length === 0) return changes;
  const given = changes.map((values) => {
    const own = stamps.filter(({ key }) => key in values);
    return own.length > 0 && isWholeRow(table, values) ? own : [];
  });
  const decide = (stored: readonly (Row | undefined)[]): Row[] =>
    changes.map((values, index) => {
      const isOld = (stamp: Field): boolean =>
        wasGivenOut(stamp, values) || isLeftBehind(stamp, values, stored[index]);
      return without(values, given[index]?.filter(isOld) ?? []);
    });
  const areKnown = changes.every((values, index) => given[index]?.every((each) => wasGivenOut(each, values)));
  return areKnown ? decide([]) : readStored().then(decide);
}

/** A few columns are no row: `{ views, changed: row.changed }` is the way to change a row and keep its stamp. */
function isWholeRow({ fields, key, tenant, version, softDelete }: Table, values: Row): boolean {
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

/** This also holds if the row has been changed since, and so has a later stamp. */
function wasGivenOut({ key, column }: Field, values: Row): boolean {
  const value = values[key];
  return value instanceof Date && givenOut.get(column as Column)?.get(value) === value.getTime();
}

/** It is as stored, though something else is not. An import that writes the same row again keeps its own stamp. */
function isLeftBehind({ key }: Field, values: Row, stored: Row | undefined): boolean {
  const isAsStored = (each: string): boolean => isDeepStrictEqual(values[each], stored?.[each]);
  return isAsStored(key) && !Object.keys(values).every(isAsStored);
}

function without(values: Row, fields: readonly Field[]): Row {
  if (fields.length === 0) return values;
  return Object.fromEntries(
    Object.entries(values).filter(([key]) => !fields.some((field) => field.key === key)),
  );
}
