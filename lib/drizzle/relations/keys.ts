import { Column, is } from 'drizzle-orm';
import { PgTable } from 'drizzle-orm/pg-core';
import { invalid } from '../error.js';
import type { Field } from '../table/field.js';
import { type End, type ForeignKey, foreignKeysBetween, isSameEnd, namesOf } from '../table/foreign-keys.js';
import { isSameTable, referencesOf } from '../table/foreign-keys.js';
import { nameOf, type Table } from '../table/table.js';
import type { Target } from './model.js';

/** The foreign key from `child` to `parent` that a declaration means. */
export function keyBetween(child: Table, parent: Table, on: unknown): ForeignKey {
  const field = on === undefined ? undefined : fieldAt(child, on);
  const keys = foreignKeysBetween(child, parent).filter((key) => !field || key.child.fields.includes(field));
  const [key, other] = keys;
  if (other) {
    const exact = keys.find((each) => field && each.child.fields.length === 1);
    if (exact) return exact;
    const example = key?.child.fields.find((each) => !other.child.fields.includes(each))?.key;
    invalid(
      `${child.name} has several foreign keys to ${parent.name}: ${keys.map((each) => namesOf(each.child)).join('; ')}.\n` +
        `Choose one by a column that only it has, such as { on: ${child.name}.${String(example)} }.`,
    );
  }
  if (key) return key;
  if (field) return unlistedKey(child, field, parent);
  const isReversed = foreignKeysBetween(parent, child).length > 0;
  return invalid(
    `the schema has no foreign key from ${child.name} to ${parent.name}.\n` +
      (isReversed
        ? 'There is one the other way. The table that has the column declares belongsTo, and the other hasOne or hasMany.'
        : `Add .references(...) to the column of ${child.name}, or name that column: { on: ${child.name}.someId }.`),
  );
}

/** The other foreign key of a link: from the schema, or else from the `belongsTo` of the links' own repository. */
export function farKey(links: Target, near: End, target: Target): () => ForeignKey {
  const isFar = ({ child }: ForeignKey): boolean => !isSameEnd(child, near);
  const [listed, other] = foreignKeysBetween(links.table, target.table).filter(isFar);
  if (listed && !other) return () => listed;
  return () => {
    const parents = links.side().bounds.parents.filter(({ type, key }) => type === target.type && isFar(key));
    if (parents[0] && parents.length === 1) return parents[0].key;
    return invalid(
      `it is not clear which column of ${links.table.name} points to ${target.table.name}.\n` +
        `Give ${links.name} one field that says so: belongsTo(() => ${target.name}, { on: ${links.table.name}.someId }).`,
    );
  };
}

function fieldAt(table: Table, on: unknown): Field {
  const field = is(on, Column) && table.fieldFor(on);
  if (field && field.column && isSameTable(on.table as PgTable, field.column.table as PgTable)) return field;
  if (field && !is(table.source, PgTable) && nameOf(on.table as PgTable) === table.name) return field;
  return invalid(
    `on must be a Drizzle column of ${table.name}, the table that has the foreign key.\n` +
      `Write it as { on: ${table.name}.someId }.`,
  );
}

/** A column that the schema does not tie to `parent` holds the key of the parent's repository. */
function unlistedKey(child: Table, field: Field, parent: Table): ForeignKey {
  const [id, more] = parent.key;
  if (!id || more) {
    invalid(
      `the schema does not say what ${field.key} points to, and the key of ${parent.name} is not one column.\n` +
        `Declare the foreign key in the schema, or give the repository of ${parent.name} a key.`,
    );
  }
  const tablesAt = (table: Table, column: Field): PgTable[] =>
    referencesOf(table).flatMap(({ fields, foreignTable }) =>
      fields.length === 1 && fields[0] === column ? foreignTable : [],
    );
  // Two tables may share their ids, and a view may show any table's.
  const [elsewhere] = is(parent.source, PgTable) ? tablesAt(child, field) : [];
  if (elsewhere && !tablesAt(parent, id).some((table) => isSameTable(table, elsewhere))) {
    invalid(
      `${field.key} points to ${nameOf(elsewhere)}, and not to ${parent.name}.\nCorrect on, or the repository that is named.`,
    );
  }
  return { child: { table: child, fields: [field] }, parent: { table: parent, fields: [id] } };
}
