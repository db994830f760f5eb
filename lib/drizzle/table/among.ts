import { is, SQL, sql, type SQLWrapper } from 'drizzle-orm';
import { invalid } from '../error.js';
import { columnsOf, listed, PLAIN, type Test } from './conditions.js';
import { type Field, textOf } from './field.js';
import { castTo, comparison, type Form, hasTerm, joined, test, testOf } from './forms.js';
import type { Table } from './table.js';
import { isSpan, type Term, termOf } from './terms.js';

// The tests that take a list of any length.

const TIMES_APART = 50;

export function among(field: Field, list: unknown): Test {
  const { terms, hasNull } = termsIn(field, list);
  const isOne = terms.some(isSpan) ? amongTimes(field, terms) : listTest(field, 'among', terms);
  return hasNull ? joined('or', [isOne, test(field, 'null')]) : isOne;
}

/** An index finds each of a few times by itself. For many, it finds the stretch in which they all are. */
function amongTimes(field: Field, terms: readonly Term[]): Test {
  if (terms.length <= TIMES_APART) {
    const tests = terms.map((term) => hasTerm(field, term));
    return joined('or', tests);
  }
  const isOne = listTest(field, 'cutAmong', terms);
  const timeOf = ({ value }: Term): number => Date.parse(value as string);
  if (terms.some((term) => Number.isNaN(timeOf(term)))) return isOne;
  const sorted = terms.toSorted((one, other) => timeOf(one) - timeOf(other));
  return joined('and', [comparison(field, 'between', [sorted[0]?.first, sorted.at(-1)?.last]), isOne]);
}

/** As in SQL, only an empty list lets the rows through that are null. */
export function notAmong(field: Field, list: unknown): Test {
  const { terms } = termsIn(field, list);
  const isNone = listTest(field, terms.some(isSpan) ? 'cutNotAmong' : 'notAmong', terms);
  return terms.length < (list as unknown[]).length ? joined('and', [isNone, test(field, 'notNull')]) : isNone;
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
  const values = terms.map(({ value }) => value);
  const list = arrayOf(field, values);
  const cast = terms.find((term) => term.cast)?.cast;
  return testOf(field, form, [list], {
    cast,
    operand: (style) => castTo(cast && `${cast}[]`, style.value(list)),
  });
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
