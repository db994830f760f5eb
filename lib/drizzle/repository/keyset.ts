import { type SQL, sql } from 'drizzle-orm';
import { columnsOf, listed } from '../table/conditions.js';
import { literalOf } from './cursor.js';
import { hasNullsFirst, isDescending, type Order } from './paging.js';

// The rows after a place, as conditions. One condition with `or` in it would make PostgreSQL read an index from its
// start, so each of these is one stretch of the index. The next is needed only if a slice runs past the end of one.

/** One column of an order, and its value at the place. */
export interface Mark extends Order {
  readonly text: string | null;
  readonly mayBeNull: boolean;
}

/**
 * The stretches after `marks`, in order. `shared` marks are each part of a long run of ties.
 *
 * @example
 * // a asc (may be null), id asc
 * ['(a, id) > (1, 7)', 'a is null']
 * // a desc, id asc, in a long run of one a
 * ['(a) = (1) and (id) > (7)', '(a) < (1)']
 */
export function stretchesAfter(marks: readonly Mark[], shared: number): SQL[] {
  const [first] = marks;
  if (!first) return [];
  const group = marks.slice(0, comparableAtOnce(first, marks));
  const amongTies = stretchesAfter(marks.slice(group.length), shared - group.length);
  const tied = (): SQL[] => amongTies.map((stretch) => sql`${isAt(group)} and ${stretch}`);
  if (first.text === null) return hasNullsFirst(first) ? [...tied(), sql`not ${isNull(first)}`] : tied();

  const sign = isDescending(first) ? '<' : '>';
  const beyond = compare(group, sign);
  const nulls = first.mayBeNull && !hasNullsFirst(first) ? [isNull(first)] : [];
  if (amongTies.length === 0 || shared >= group.length) return [...tied(), beyond, ...nulls];
  // To pass over a few ties again costs less than a second statement.
  return [sql`${compare(group, `${sign}=`)} and (${sql.join([beyond, ...amongTies], sql` or `)})`, ...nulls];
}

/** The rows that have just these values. */
export function isAt(marks: readonly Mark[]): SQL {
  const tests = marks.map((mark) => (mark.text === null ? isNull(mark) : compare([mark], '=')));
  return sql.join(tests, sql` and `);
}

/** How many marks one comparison of rows can take. It has one direction, and knows no place for a null. */
function comparableAtOnce(first: Mark, marks: readonly Mark[]): number {
  const fits = (mark: Mark): boolean =>
    first.text !== null &&
    mark.text !== null &&
    !mark.mayBeNull &&
    isDescending(mark) === isDescending(first);
  const end = marks.findIndex((mark) => mark !== first && !fits(mark));
  return end < 0 ? marks.length : end;
}

/** The planner takes this for `is null`. But that is also true of a composite value whose parts are all null. */
function isNull({ field }: Mark): SQL {
  return sql`(${field.sql} is not distinct from null)`;
}

function compare(marks: readonly Mark[], operator: string): SQL {
  // The planner drops the `coalesce`. It gives the literal the column's type, which a composite type needs.
  const values = listed(
    marks.map(({ field, text }) => sql`coalesce(${literalOf(text as string)}, ${field.sql})`),
  );
  return sql`(${columnsOf(marks.map(({ field }) => field))}) ${sql.raw(operator)} (${values})`;
}
