import { createHash } from 'node:crypto';
import { type SQL, sql } from 'drizzle-orm';
import { serverErrorIn } from '../database/failures.js';
import { Refusal } from '../error.js';
import type { Table } from '../table/table.js';
import { hasNullsFirst, isDescending, type Order } from './paging.js';

// A cursor is the place of a row in an order. It holds values, and not an id, so it outlives its row. They are in
// PostgreSQL's own text, which loses nothing: a `Date` has no microseconds, and a `number` no 64 bits.

export type Texts = readonly (string | null)[];

export interface Place {
  /** The values of the last row that was read, one for each order. */
  readonly texts: Texts;
  /** How many of those, from the first, all rows of its slice had in common. It changes only the speed. */
  readonly shared: number;
  /** If the next row is the same in every column: how many such rows have been read. Otherwise 0. */
  readonly copies: number;
}

const CHECK_LENGTH = 11;

/** The cursors of one order. Each ends in a checksum, which is no secret: it finds accidents, and not forgeries. */
export class Cursors {
  readonly #order: string;

  constructor(
    table: Table,
    private readonly orders: readonly Order[],
  ) {
    const columns = orders.map((order) => [order.field.key, isDescending(order), hasNullsFirst(order)]);
    this.#order = JSON.stringify([table.name, columns]);
  }

  write({ texts, shared, copies }: Place): string {
    const body = Buffer.from(JSON.stringify([shared, copies, ...texts])).toString('base64url');
    return body + this.#checkOf(body);
  }

  read(cursor: unknown): Place {
    if (typeof cursor !== 'string') throw invalidCursor();
    const body = cursor.slice(0, -CHECK_LENGTH);
    const [shared, copies, ...texts] = cursor === body + this.#checkOf(body) ? listIn(body) : [];
    if (!isCount(shared) || !isCount(copies) || texts.length !== this.orders.length || !texts.every(isText)) {
      throw invalidCursor();
    }
    return { texts, shared, copies };
  }

  #checkOf(body: string): string {
    return createHash('sha256').update(this.#order).update(body).digest('base64url').slice(0, CHECK_LENGTH);
  }
}

function listIn(body: string): unknown[] {
  try {
    return [...(JSON.parse(Buffer.from(body, 'base64url').toString()) as unknown[])];
  } catch {
    return [];
  }
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

/** PostgreSQL's text has no NUL, and no half of a surrogate pair. */
function isText(value: unknown): value is string | null {
  return value === null || (typeof value === 'string' && !/[\0\p{Cs}]/u.test(value));
}

function invalidCursor(cause?: unknown): Refusal {
  const reason = 'after is broken, or was made for another sort.';
  const fix = 'Pass the next of the slice before, unchanged, or undefined for the first slice.';
  return new Refusal('INVALID_CURSOR', `${reason}\n${fix}`, cause === undefined ? undefined : { cause });
}

/**
 * A value of a cursor as a literal, which PostgreSQL reads as the type of the column beside it. A parameter would not
 * do: postgres.js and PGlite encode it by that type, and so make `false` of `'true'`. No character of the text gets
 * into the statement, except for letters, digits and `_ .:+-`. All others are written as their numbers.
 */
export function literalOf(text: string): SQL {
  const numberOf = (character: string): string =>
    `\\U${(character.codePointAt(0) as number).toString(16).padStart(8, '0')}`;
  return sql.raw(`E'${text.replace(/[^\w .:+-]/gu, numberOf)}'`);
}

/** Only PostgreSQL knows that a forged value is none of its column's type. It then points at the literal. */
export function blameCursor(error: unknown): unknown {
  const position = Number(serverErrorIn(error)?.position);
  const { query = '' } = Object(error) as { query?: string };
  const upToFault = Array.from(query)
    .slice(0, position + 1)
    .join('');
  return /E'[^']*$/.test(upToFault) ? invalidCursor(error) : error;
}
