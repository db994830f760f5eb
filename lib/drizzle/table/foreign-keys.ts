import { type Column, getTableName, is } from 'drizzle-orm';
import { getTableConfig, PgTable } from 'drizzle-orm/pg-core';
import type { Field } from './field.js';
import type { Table } from './table.js';

/** The columns that one table has in a foreign key. */
export interface End {
  readonly table: Table;
  readonly fields: readonly Field[];
}

/** The fields of `child` hold those of `parent`, in the same order. */
export interface ForeignKey {
  readonly child: End;
  readonly parent: End;
  /** Its name in the schema, if it is there. */
  readonly constraint?: string;
}

/** A foreign key of the schema, whose other table may have no repository. */
interface Reference {
  readonly name: string;
  readonly fields: readonly Field[];
  readonly foreignTable: PgTable;
  readonly foreignColumns: readonly Column[];
}

/** A composite that lives in a scope asks again for each of its instances. */
const known = new WeakMap<Table, readonly Reference[]>();

export function referencesOf(table: Table): readonly Reference[] {
  const references = known.get(table) ?? (is(table.source, PgTable) ? readReferences(table) : []);
  known.set(table, references);
  return references;
}

function readReferences(table: Table): Reference[] {
  return getTableConfig(table.source).foreignKeys.map((key) => {
    const { columns, foreignTable, foreignColumns } = key.reference();
    const fields = columns.flatMap((column) => table.fieldFor(column) ?? []);
    return { name: key.getName(), fields, foreignTable, foreignColumns };
  });
}

/** The schema's foreign keys from one table to another. One that is declared twice counts once. */
export function foreignKeysBetween(child: Table, parent: Table): ForeignKey[] {
  const keys = referencesOf(child)
    .filter(({ foreignTable }) => isSameTable(foreignTable, parent.source))
    .map(({ name, fields, foreignColumns }) => ({
      child: { table: child, fields },
      parent: { table: parent, fields: foreignColumns.flatMap((column) => parent.fieldFor(column) ?? []) },
      constraint: name,
    }));
  return keys.filter((key, index) => keys.findIndex((other) => isSameEnd(other.child, key.child)) === index);
}

export function isSameTable(one: PgTable, other: PgTable): boolean {
  if (one === other) return true;
  if (!is(one, PgTable) || !is(other, PgTable) || getTableName(one) !== getTableName(other)) return false;
  return getTableConfig(one).schema === getTableConfig(other).schema;
}

export function isSameEnd(one: End, other: End): boolean {
  const { fields } = other;
  return (
    one.fields.length === fields.length && one.fields.every(({ key }, index) => key === fields[index]?.key)
  );
}

/** Such as `shopId and ownerId`. */
export function namesOf({ fields }: Pick<End, 'fields'>): string {
  return fields.map(({ key }) => key).join(' and ');
}
