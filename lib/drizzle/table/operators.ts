import { is, SQL, sql, type SQLWrapper } from 'drizzle-orm';
import { invalid } from '../error.js';
import { columnsOf, listed, PLAIN, type Test } from './conditions.js';
import { type Field, textOf } from './field.js';
import type { Table } from './table.js';

/** The SQL of each test of one field. */
const FORMS = {
  equal: (column, value) => sql`${column} = ${value}`,
  unequal: (column, value) => sql`${column} <> ${value}`,
  less: (column, value) => sql`${column} < ${value}`,
  atMost: (column, value) => sql`${column} <= ${value}`,
  greater: (column, value) => sql`${column} > ${value}`,
  atLeast: (column, value) => sql`${column} >= ${value}`,
  between: (column, low, high) => sql`${column} between ${low} and ${high}`,
  null: (column) => sql`${column} is null`,
  notNull: (column) => sql`${column} is not null`,
  among: (column, list) => sql`${column} = any(${list})`,
  amongOrNull: (column, list) => sql`(${column} = any(${list}) or ${column} is null)`,
  notAmong: (column, list) => sql`${column} <> all(${list})`,
  notAmongNorNull: (column, list) => sql`(${column} <> all(${list}) and ${column} is not null)`,
  // An enum or a uuid is text to the compiler, but has no LIKE.
  like: (column, pattern) => sql`${column}::text like ${pattern}`,
  likeAnyCase: (column, pattern) => sql`${column}::text ilike ${pattern}`,
  equalAnyCase: (column, text) => sql`lower(${column}::text) = lower(${text})`,
} satisfies Record<string, (column: SQLWrapper, ...values: SQLWrapper[]) => SQL>;

/** Its parameters after the field are those that the operator adds to a method. */
type Make = (field: Field, ...args: unknown[]) => Test;

function test(field: Field, form: keyof typeof FORMS, ...values: unknown[]): Test {
  const make: (column: SQLWrapper, ...values: SQLWrapper[]) => SQL = FORMS[form];
  return {
    form,
    values,
    toSql: (style) => make(style.column(field), ...values.map((value) => style.value(value))),
  };
}

export const TEXT_OPERATORS = {
  Containing: (field, text) => test(field, 'like', `%${literally(field, text)}%`),
  StartingWith: (field, text) => test(field, 'like', `${literally(field, text)}%`),
  EndingWith: (field, text) => test(field, 'like', `%${literally(field, text)}`),
  IgnoreCase: (field, text) =>
    text === null ? test(field, 'null') : test(field, 'equalAnyCase', checkedText(field, text)),
  ContainingIgnoreCase: (field, text) => test(field, 'likeAnyCase', `%${literally(field, text)}%`),
} satisfies Record<string, Make>;

export const OPERATORS = {
  '': equal,
  Not: (field, value) =>
    value === null ? test(field, 'notNull') : test(field, 'unequal', field.encode(value)),
  In: (field, list) => test(field, hasNull(field, list) ? 'amongOrNull' : 'among', listOf(field, list)),
  NotIn: (field, list) =>
    test(field, hasNull(field, list) ? 'notAmongNorNull' : 'notAmong', listOf(field, list)),
  LessThan: (field, value) => test(field, 'less', field.encode(value)),
  LessThanEqual: (field, value) => test(field, 'atMost', field.encode(value)),
  GreaterThan: (field, value) => test(field, 'greater', field.encode(value)),
  GreaterThanEqual: (field, value) => test(field, 'atLeast', field.encode(value)),
  Between: (field, low, high) => test(field, 'between', field.encode(low), field.encode(high)),
  IsNull: (field) => test(field, 'null'),
  IsNotNull: (field) => test(field, 'notNull'),
  ...TEXT_OPERATORS,
} satisfies Record<string, Make>;

export type Operator = keyof typeof OPERATORS;

export function equal(field: Field, value: unknown): Test {
  return value === null ? test(field, 'null') : test(field, 'equal', field.encode(value));
}

export function hasId(table: Table, id: unknown): Test[] {
  return table.partsOf(id).map(([field, value]) => equal(field, value));
}

/** The test that `fields` are one of `tuples`, whose values are encoded already. There may be any number of them. */
export function oneOf({ source }: Table, fields: readonly Field[], tuples: readonly unknown[][]): Test {
  const lists = fields.map((field, index) =>
    arrayOf(
      field,
      tuples.map((tuple) => tuple[index]),
    ),
  );
  if (fields.length === 1) return test(fields[0] as Field, 'among', ...lists);
  const typed = (field: Field, list: SQLWrapper): SQL =>
    is(list, SQL)
      ? sql`array(${list})`
      : sql`coalesce(${list}, array(select ${field.sql} from ${source} limit 0))`;
  return {
    form: 'oneOf',
    values: lists,
    toSql(style) {
      // `unnest` cannot tell the type of a parameter, so an empty array of the column lends its own.
      const arrays = fields.map((field, index) => typed(field, style.value(lists[index])));
      return sql`(${columnsOf(fields, style)}) in (select * from unnest(${listed(arrays)}))`;
    },
  };
}

function hasNull(field: Field, list: unknown): boolean {
  return Array.isArray(list) ? list.includes(null) : invalid(`the values for ${field.key} must be an array.`);
}

function listOf(field: Field, list: unknown): unknown {
  // Spreading turns a hole into `undefined`, which is refused.
  const values = [...(list as unknown[])].filter((value) => value !== null);
  return arrayOf(
    field,
    values.map((value) => field.encode(value)),
  );
}

/** One parameter, an array literal, however many values there are. A statement takes at most 65,535 parameters. */
function arrayOf(field: Field, values: readonly unknown[]): unknown {
  if (!field.isArray && !values.some((value) => is(value, SQL))) {
    return `{${values.map(elementOf).join()}}`;
  }
  // No literal holds SQL, or arrays as values. These are the rows of a subquery, whose first branch gives their type.
  const rows = values.map((value) => sql` union all select ${PLAIN.value(value)}`);
  return sql`select ${field.sql} where false${sql.join(rows)}`;
}

function elementOf(value: unknown): unknown {
  return typeof value === 'number' ? value : `"${textOf(value).replace(/["\\]/g, '\\$&')}"`;
}

function checkedText(field: Field, text: unknown): string {
  return typeof text === 'string' ? text : invalid(`the value for ${field.key} is no text.`);
}

/** Text in which nothing is a wildcard. */
function literally(field: Field, text: unknown): string {
  return checkedText(field, text).replace(/[\\%_]/g, '\\$&');
}
