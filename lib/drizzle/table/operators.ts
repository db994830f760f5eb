import { is, SQL, sql, type SQLWrapper } from 'drizzle-orm';
import { invalid } from '../error.js';
import { type Field, textOf } from './field.js';

/** The SQL of each test. A query whose tests have the same forms has the same text, whatever its values. */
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

/** One test of one field. Its values are ready for the driver. */
export interface Test {
  readonly field: Field;
  readonly form: keyof typeof FORMS;
  readonly values: readonly unknown[];
}

/** A row matches if it passes all the tests of any of these. */
export type Filter = readonly (readonly Test[])[];

/** Its parameters after the field are those that the operator adds to a method. */
type Make = (field: Field, ...args: unknown[]) => Test;

function test(field: Field, form: Test['form'], ...values: unknown[]): Test {
  return { field, form, values };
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

/** `slot` gives what stands in the SQL for each value, in order. */
export function sqlOf(
  { field, form, values }: Test,
  slot: (value: unknown) => SQLWrapper = parameterOf,
): SQL {
  const make: (column: SQLWrapper, ...values: SQLWrapper[]) => SQL = FORMS[form];
  return make(field.sql, ...values.map(slot));
}

function parameterOf(value: unknown): SQLWrapper {
  return is(value, SQL) ? value : sql.param(value);
}

function hasNull(field: Field, list: unknown): boolean {
  return Array.isArray(list) ? list.includes(null) : invalid(`the values for ${field.key} must be an array.`);
}

/** One parameter, an array literal, however many values there are. A statement takes at most 65,535 parameters. */
function listOf(field: Field, list: unknown): unknown {
  // Spreading turns a hole into `undefined`, which is refused.
  const values = [...(list as unknown[])]
    .filter((value) => value !== null)
    .map((value) => field.encode(value));
  if (!field.isArray && !values.some((value) => is(value, SQL))) {
    return `{${values.map((value) => `"${textOf(value).replace(/["\\]/g, '\\$&')}"`).join()}}`;
  }
  // No literal holds SQL, or arrays as values. These are the rows of a subquery, whose first branch gives their type.
  const rows = values.map((value) => sql` union all select ${parameterOf(value)}`);
  return sql`select ${field.sql} where false${sql.join(rows)}`;
}

function checkedText(field: Field, text: unknown): string {
  return typeof text === 'string' ? text : invalid(`the value for ${field.key} is no text.`);
}

/** Text in which nothing is a wildcard. */
function literally(field: Field, text: unknown): string {
  return checkedText(field, text).replace(/[\\%_]/g, '\\$&');
}
