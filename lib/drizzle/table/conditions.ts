import { is, isSQLWrapper, SQL, sql, type SQLWrapper } from 'drizzle-orm';
import { invalid } from '../error.js';
import type { Field } from './field.js';
import type { Table } from './table.js';

/** What stands in the SQL for a column and for a value. */
export interface Style {
  column(field: Field): SQLWrapper;
  /** With a field, it is a value that the field has encoded. Without, it is ready for the driver. */
  value(value: unknown, field?: Field): SQLWrapper;
  /** For the tenant of `table`, if that is not written like any other value. */
  tenant?(table: Table, tenant: unknown): SQLWrapper;
}

export const PLAIN: Style = {
  column: (field) => field.sql,
  value: (value, field) => (is(value, SQL) ? value : sql.param(value, field?.encoder)),
};

/** One thing that a row must meet. */
export interface Test {
  /** A query whose tests have the same forms has the same text, whatever its values. */
  readonly form: string;
  /** Encoded, in the order in which `toSql` uses them. */
  readonly values: readonly unknown[];
  toSql(style: Style): SQL;
}

/** A row matches if it passes all the tests of any of these. */
export type Filter = readonly (readonly Test[])[];

/** The condition for a filter within bounds. */
export function conditionOf(bounds: readonly Test[], filter: Filter, style = PLAIN): SQL {
  const toSql = (tests: readonly Test[]): SQL[] => tests.map((test) => test.toSql(style));
  if (filter.length === 1) return allOf(toSql([...bounds, ...(filter[0] ?? [])])) as SQL;
  const outer = toSql(bounds);
  const alternatives = filter.map((tests) => allOf(toSql(tests)) as SQL);
  return allOf([...outer, sql`(${sql.join(alternatives, sql` or `)})`]) as SQL;
}

/** A user's condition within bounds. Drizzle's `and` would put no brackets round a raw `a or b`. */
export function within(bounds: readonly Test[], where: unknown, style = PLAIN): SQL | undefined {
  checkCondition(where);
  const conditions = bounds.map((test) => test.toSql(style));
  return allOf(where ? [...conditions, sql`(${where})`] : conditions);
}

export function checkCondition(where: unknown, what = 'where'): asserts where is SQLWrapper | undefined {
  if (where !== undefined && !isSQLWrapper(where)) {
    invalid(`${what} must be a Drizzle condition, such as eq(table.column, value).`);
  }
}

function allOf(conditions: SQL[]): SQL | undefined {
  return conditions.length > 1 ? sql.join(conditions, sql` and `) : conditions[0];
}

export function listed(items: readonly SQLWrapper[]): SQL {
  return sql.join([...items], sql`, `);
}

export function columnsOf(fields: readonly Field[], style = PLAIN): SQL {
  return listed(fields.map((field) => style.column(field)));
}

/** SQL that is made when the query's text is. `db.query` leaves its columns alone, where it gives others its alias. */
export function sealed(make: () => SQL): SQLWrapper {
  return { getSQL: make, shouldOmitSQLParens: () => true };
}

/** Some fields of the rows of a table that meet a condition. */
export interface Selection {
  readonly table: Table;
  readonly fields: readonly Field[];
  readonly where: SQL | undefined;
}

/**
 * A selection as a subquery for FROM, and its columns. Inside, the table's name means that table, even if the query
 * around it has the same one. Outside, it has only names that no table has, and so hides nothing.
 */
export function subqueryOf({ table, fields, where }: Selection): { from: SQL; columns: SQL[] } {
  const names = fields.map((_, index) => sql.identifier(`~${index}`));
  const condition = where && sql` where ${where}`;
  const select = sql`select ${columnsOf(fields)} from ${table.source}${condition}`;
  return {
    from: sql`(${sealed(() => select)}) as "~related" (${listed(names)})`,
    columns: names.map((name) => sql`"~related".${name}`),
  };
}

/** Whether `values` are those of a selected row. Under `not`, `in (select …)` would be slow, and wrong with a null. */
export function isAmong(values: SQL, selection: Selection): SQL {
  const { from, columns } = subqueryOf(selection);
  return sql`exists (select from ${from} where (${listed(columns)}) = (${values}))`;
}

/** The columns, values and other pieces of a condition, at any depth. It does not look into a subquery's builder. */
export function piecesOf(where: unknown, found: unknown[] = []): unknown[] {
  if (!is(where, SQL)) found.push(where);
  else for (const chunk of where.queryChunks) piecesOf(chunk, found);
  return found;
}
