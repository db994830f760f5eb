import { Column, is, SQL, sql, type SQLWrapper } from 'drizzle-orm';
import type { Field } from '../table/field.js';
import type { Table } from '../table/table.js';
import type { Row } from './selects.js';

/** What to set in a row that is there: the values that can change, and the next version. */
export function assignmentsOf({ fields, version }: Table, values: Row): Row {
  const set: Row = {};
  for (const field of fields) {
    if (field.key in values && !field.column?.generated) {
      set[field.key] = assignmentOf(field, values[field.key]);
    }
  }
  if (version) set[version.key] = sql`${version.sql} + 1`;
  return set;
}

function assignmentOf(field: Field, value: unknown): unknown {
  const mayBeCut = field.hasMicroseconds && field.type.kind !== 'string' && value !== null && !is(value, SQL);
  if (!is(value, Column)) return mayBeCut ? unlessOnlyCut(field, sql.param(value, field.column)) : value;
  return mayBeCut ? unlessOnlyCut(field, value) : sql`${value}`;
}

/** A time that was read has lost its microseconds. To give it back is no change. */
function unlessOnlyCut({ sql: column, type }: Field, time: SQLWrapper): SQL {
  const asRead = type.isArray
    ? sql`(select array_agg(date_trunc('milliseconds', "~time")) from unnest(${column}) "~time")`
    : sql`date_trunc('milliseconds', ${column})`;
  return sql`case when ${asRead} = ${time} then ${column} else ${time} end`;
}
