import { is, SQL, sql, type SQLWrapper } from 'drizzle-orm';
import { invalid } from '../error.js';
import { columnsOf, listed, PLAIN, type Style, type Test } from './conditions.js';
import { type Field, textOf } from './field.js';
import type { Table } from './table.js';
import { type Term, termOf } from './terms.js';

const TIMES_APART = 50;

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

/** Its parameters after the field are those that the operator adds to a method. */
type Make = (field: Field, ...args: unknown[]) => Test;

type Form = keyof typeof FORMS;

/** A test with values that are ready for the driver, such as a pattern. */
function test(field: Field, form: Form, ...values: unknown[]): Test {
  return testOf(field, form, values, { operand: (style, value) => style.value(value) });
}

/** A test with values that the field has encoded. */
function comparison(field: Field, form: Form, values: readonly unknown[], cast?: Term['cast']): Test {
  return testOf(field, form, values, {
    cast,
    operand: (style, value) => castTo(cast, style.value(value, field)),
  });
}

interface Operands {
  readonly cast?: Term['cast'];
  readonly operand: (style: Style, value: unknown) => SQLWrapper;
}

function testOf(field: Field, form: Form, values: readonly unknown[], { cast, operand }: Operands): Test {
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

function castTo(type: string | undefined, value: SQLWrapper): SQLWrapper {
  return type ? sql`(${value})::${sql.raw(type)}` : value;
}

function joined(operator: 'and' | 'or', tests: readonly Test[]): Test {
  return {
    form: `${operator}(${tests.map(({ form }) => form).join()})`,
    values: tests.flatMap(({ values }) => values),
    toSql: (style) =>
      sql`(${sql.join(
        tests.map((each) => each.toSql(style)),
        sql.raw(` ${operator} `),
      )})`,
  };
}

export const TEXT_OPERATORS = {
  Containing: (field, text) => test(field, 'like', patternOf(field, '%', text, '%')),
  StartingWith: (field, text) => test(field, 'like', patternOf(field, '', text, '%')),
  EndingWith: (field, text) => test(field, 'like', patternOf(field, '%', text, '')),
  IgnoreCase: (field, text) =>
    text === null ? test(field, 'null') : test(field, 'equalAnyCase', checkedText(field, text)),
  ContainingIgnoreCase: (field, text) => test(field, 'likeAnyCase', patternOf(field, '%', text, '%')),
} satisfies Record<string, Make>;

export const OPERATORS = {
  '': equal,
  Not: unequal,
  In: among,
  NotIn: notAmong,
  LessThan: (field, value) => bound(field, 'less', value, 'first'),
  LessThanEqual: (field, value) => bound(field, 'atMost', value, 'last'),
  GreaterThan: (field, value) => bound(field, 'greater', value, 'last'),
  GreaterThanEqual: (field, value) => bound(field, 'atLeast', value, 'first'),
  Between: (field, low, high) =>
    joined('and', [bound(field, 'atLeast', low, 'first'), bound(field, 'atMost', high, 'last')]),
  IsNull: (field) => test(field, 'null'),
  IsNotNull: (field) => test(field, 'notNull'),
  ...TEXT_OPERATORS,
} satisfies Record<string, Make>;

export type Operator = keyof typeof OPERATORS;

export function equal(field: Field, value: unknown): Test {
  return value === null ? test(field, 'null') : hasTerm(field, termOf(field, value));
}

function hasTerm(field: Field, { value, first, last, cast }: Term): Test {
  if (first !== last) return comparison(field, 'between', [first, last]);
  return comparison(field, 'equal', [value], value === null ? undefined : cast);
}

function unequal(field: Field, given: unknown): Test {
  const term = given === null ? undefined : termOf(field, given);
  if (!term || term.value === null) return test(field, 'notNull');
  const { value, first, last, cast } = term;
  return first === last
    ? comparison(field, 'unequal', [value], cast)
    : comparison(field, 'outside', [first, last]);
}

function bound(field: Field, form: Form, value: unknown, end: 'first' | 'last'): Test {
  const term = termOf(field, value);
  return comparison(field, form, [term[end]], term.cast);
}

function among(field: Field, list: unknown): Test {
  const { terms, hasNull } = termsIn(field, list);
  const isOne = terms.some(isSpan) ? amongTimes(field, terms) : listTest(field, 'among', terms);
  return hasNull ? joined('or', [isOne, test(field, 'null')]) : isOne;
}

/** An index finds each of a few times by itself. For many, it finds the stretch in which they all are. */
function amongTimes(field: Field, terms: readonly Term[]): Test {
  if (terms.length <= TIMES_APART) {
    return joined(
      'or',
      terms.map((term) => hasTerm(field, term)),
    );
  }
  const isOne = listTest(field, 'cutAmong', terms);
  const timeOf = ({ value }: Term): number => Date.parse(value as string);
  if (terms.some((term) => Number.isNaN(timeOf(term)))) return isOne;
  const sorted = terms.toSorted((one, other) => timeOf(one) - timeOf(other));
  return joined('and', [comparison(field, 'between', [sorted[0]?.first, sorted.at(-1)?.last]), isOne]);
}

/** As in SQL, only an empty list lets the rows through that are null. */
function notAmong(field: Field, list: unknown): Test {
  const { terms } = termsIn(field, list);
  const isNone = listTest(field, terms.some(isSpan) ? 'cutNotAmong' : 'notAmong', terms);
  return terms.length < (list as unknown[]).length ? joined('and', [isNone, test(field, 'notNull')]) : isNone;
}

function isSpan({ first, last }: Term): boolean {
  return first !== last;
}

/** Those that a row can have. */
function termsIn(field: Field, list: unknown): { terms: Term[]; hasNull: boolean } {
  if (!Array.isArray(list)) invalid(`the values for ${field.key} must be an array.`);
  // Spreading turns a hole into `undefined`, which is refused.
  const terms = [...(list as unknown[])]
    .filter((value) => value !== null)
    .map((value) => termOf(field, value));
  return { terms: terms.filter(({ value }) => value !== null), hasNull: list.includes(null) };
}

function listTest(field: Field, form: Form, terms: readonly Term[]): Test {
  const list = arrayOf(
    field,
    terms.map(({ value }) => value),
  );
  const cast = terms.find((term) => term.cast)?.cast;
  return testOf(field, form, [list], {
    cast,
    operand: (style) => castTo(cast && `${cast}[]`, style.value(list)),
  });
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

/** One parameter, an array literal, however many values there are. A statement takes at most 65,535 parameters. */
function arrayOf(field: Field, values: readonly unknown[]): unknown {
  if (field.fitsLiteral && !values.some((value) => is(value, SQL))) {
    return `{${values.map(elementOf).join()}}`;
  }
  // No literal holds SQL, or such values. These are the rows of a subquery, whose first branch gives their type.
  const rows = values.map((value) => sql` union all select ${PLAIN.value(value, field)}`);
  return sql`select ${field.sql} where false${sql.join(rows)}`;
}

function elementOf(value: unknown): unknown {
  return typeof value === 'number' ? value : `"${textOf(value).replace(/["\\]/g, '\\$&')}"`;
}

/** PostgreSQL's text has no NUL, so text with one is null, and finds nothing. */
function checkedText(field: Field, text: unknown): string | null {
  if (typeof text !== 'string') invalid(`the value for ${field.key} is no text.`);
  return text.includes('\0') ? null : text;
}

/** Nothing in `text` is a wildcard. */
function patternOf(field: Field, before: string, text: unknown, after: string): string | null {
  const literal = checkedText(field, text)?.replace(/[\\%_]/g, '\\$&');
  return literal === undefined ? null : before + literal + after;
}
