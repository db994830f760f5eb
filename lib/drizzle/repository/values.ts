import { checkKeys, invalid } from '../error.js';
import type { Field } from '../table/field.js';
import { storable } from '../table/storable.js';
import type { Table } from '../table/table.js';
import type { Row } from './selects.js';

const NONE: ReadonlySet<string> = new Set();

/**
 * The values of a row that a user gave, without its tenant, which must be the current one. `relations` are the names
 * under which a row from `with` has more than its columns.
 */
export function valuesOf(table: Table, what: string, given: unknown, tenant: unknown, relations = NONE): Row {
  // Drizzle would drop a misspelt column without a word.
  checkKeys(what, given, table.keys, relations);
  const values: Row = {};
  for (const field of table.fields) {
    const { key, column } = field;
    const value = propertyOf(given as Row, key);
    if (value === undefined) continue;
    if (field !== table.tenant) values[key] = column?.generated ? value : storable(field, value);
    else if (!field.isSame(value, tenant)) invalid(`${key} is not that of the current tenant.`);
  }
  return values;
}

/** It gives the same object if that has none of `fields`. */
export function without(values: Row, fields: readonly Field[]): Row {
  if (!fields.some(({ key }) => key in values)) return values;
  const rest = { ...values };
  for (const { key } of fields) Reflect.deleteProperty(rest, key);
  return rest;
}

/** An entity may have its values as getters. A method of its class is no value, and nor is what every object inherits. */
function propertyOf(given: Row, key: string): unknown {
  if (Object.hasOwn(given, key)) return given[key];
  const inherited = key in Object.prototype ? undefined : given[key];
  return typeof inherited === 'function' ? undefined : inherited;
}
