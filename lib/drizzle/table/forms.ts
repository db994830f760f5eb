import { type SQL, sql, type SQLWrapper } from 'drizzle-orm';
import type { Style, Test } from './conditions.js';
import type { Field } from './field.js';
import { isSpan, type Term } from './terms.js';

/** The SQL of each test of one field. */
const FORMS = {
  equal: (column, value) => sql`${column} = ${value}`,
  unequal: (column, value) => sql`${column} <> ${value}`,
  less: (column, value) => sql`${column} < ${value}`,
  atMost: (column, value) => sql`${column} <= ${value}`,
  greater: (column, value) => sql`${column} > ${value}`,
  atLeast: (column, value) => sql`${column} >= ${value}`,
  between: (column, low, high) => sql`${column} between ${low} and ${high}`,
  outside: (column, low, high) => sql`${column} not between ${low} and ${high}`,
  null: (column) => sql`${column} is null`,
  notNull: (column) => sql`${column} is not null`,
  among: (column, list) => sql`${column} = any(${list})`,
  notAmong: (column, list) => sql`${column} <> all(${list})`,
  cutAmong: (column, list) => sql`date_trunc('milliseconds', ${column}) = any(${list})`,
  cutNotAmong: (column, list) => sql`date_trunc('milliseconds', ${column}) <> all(${list})`,
  // An enum or a uuid is text to the compiler, but has no LIKE.
  like: (column, pattern) => sql`${column}::text like ${pattern}`,
  likeAnyCase: (column, pattern) => sql`${column}::text ilike ${pattern}`,
  equalAnyCase: (column, text) => sql`lower(${column}::text) = lower(${text})`,
} satisfies Record<string, (column: SQLWrapper, ...values: SQLWrapper[]) => SQL>;

export type Form = keyof typeof FORMS;

/** A test with values that are ready for the driver, such as a pattern. */
export function test(field: Field, form: Form, ...values: unknown[]): Test {
  return testOf(field, form, values, { operand: (style, value) => style.value(value) });
}

/** A test with values that the field has encoded. */
export function comparison(field: Field, form: Form, values: readonly unknown[], cast?: Term['cast']): Test {
  return testOf(field, form, values, {
    cast,
    operand: (style, value) => castTo(cast, style.value(value, field)),
  });
}

interface Operands {
  readonly cast?: Term['cast'];
  readonly operand: (style: Style, value: unknown) => SQLWrapper;
}

export function testOf(
  field: Field,
  form: Form,
  values: readonly unknown[],
  { cast, operand }: Operands,
): Test {
  const make: (column: SQLWrapper, ...values: SQLWrapper[]) => SQL = FORMS[form];
  // PostgreSQL compares numbers of any two types, but no enum with text.
  const ofColumn = cast === 'text' ? cast : undefined;
  return {
    form: cast ? `${form}::${cast}` : form,
    values,
    toSql: (style) =>
      make(castTo(ofColumn, style.column(field)), ...values.map((value) => operand(style, value))),
  };
}

export function castTo(type: string | undefined, value: SQLWrapper): SQLWrapper {
  return type ? sql`(${value})::${sql.raw(type)}` : value;
}

export function joined(operator: 'and' | 'or', tests: readonly Test[]): Test {
  const separator = sql.raw(` ${operator} `);
  const each = (style: Style): SQL[] => tests.map((one) => one.toSql(style));
  return {
    form: `${operator}(${tests.map(({ form }) => form).join()})`,
    values: tests.flatMap(({ values }) => values),
    toSql: (style) => sql`(${sql.join(each(style), separator)})`,
  };
}

export function hasTerm(field: Field, term: Term): Test {
  const { value, first, last, cast } = term;
  if (isSpan(term)) return comparison(field, 'between', [first, last]);
  return comparison(field, 'equal', [value], value === null ? undefined : cast);
}
