import { is, SQL } from 'drizzle-orm';
import { type Field, textOf } from './field.js';
import { bitsOf, booleanOf, isFloat, isInteger, isNumber } from './possible.js';

/** An id or a search term as the database must get it. A comparison with null finds nothing, and is no error. */
export interface Term {
  /** What a row that has the term holds, ready for the driver. It is null if no row can have it. */
  readonly value: unknown;
  /** The least and the greatest stored value that a row shows as the term. Both are null if it has no place in the order. */
  readonly first: unknown;
  readonly last: unknown;
  /** The type in which it is compared, if that is not the column's. */
  readonly cast?: 'bigint' | 'numeric' | 'float8' | 'text';
}

const NOTHING: Term = { value: null, first: null, last: null };

export function termOf(field: Field, given: unknown): Term {
  const { type, bits } = field;
  const value = field.encode(given);
  if (typeof value === 'number' && bits && bits > 16 && (value | 0) === value) return exactly(value);
  if (is(value, SQL)) return exactly(value);
  // The driver makes text of such an object, in a way of its own.
  if (typeof value === 'object' && type.kind === 'custom' && !/^json/.test(type.name)) return exactly(value);
  if (type.isArray) return canHoldAll(field, given) ? exactly(value) : NOTHING;
  if (type.kind === 'boolean') return exactly(booleanOf(value) ?? null);

  const text = field.textOf(value);
  if (!field.canHold(text)) return beyondColumn(field, given, text);
  // postgres.js would send these with types of their own.
  if (type.kind === 'string' && typeof value !== 'string' && !bits) return exactly(text);
  // The column may have been widened since this program was built. An index serves this comparison too.
  if (bits && !isInteger(text, bits)) return { ...exactly(value), cast: 'bigint' };
  // A `Date` stands for the thousand microseconds that are read as it.
  const isCut =
    field.hasMicroseconds && (given instanceof Date || (type.kind === 'custom' && typeof given === 'number'));
  return isCut ? { value, first: value, last: text.replace(/\.\d{3}(?!\d)/, '$&999') } : exactly(value);
}

/** Whether it stands for more than one stored value. */
export function isSpan({ first, last }: Term): boolean {
  return first !== last;
}

function exactly(value: unknown): Term {
  return { value, first: value, last: value };
}

/** No row has 1.5 in an integer column, but some have less. */
function beyondColumn({ bits, type }: Field, given: unknown, text: string): Term {
  const at = (place: string): Term => ({ value: null, first: place, last: place });
  // The enum may have got a label since this program was built.
  if (type.labels && !text.includes('\0')) return { ...NOTHING, value: text, cast: 'text' };
  if (given instanceof Date) return at(given.getTime() > 0 ? 'infinity' : '-infinity');
  if (bits && isNumber(text)) return { ...at(text), cast: 'numeric' };
  return type.name === 'real' && isFloat(text, Number) ? { ...at(text), cast: 'float8' } : NOTHING;
}

function canHoldAll(field: Field, items: unknown): boolean {
  if (['json', 'custom', 'other'].includes(field.type.kind) || items === null) return true;
  if (Array.isArray(items)) return items.every((item) => canHoldAll(field, item));
  const [text, bits] = [textOf(field.type.encodeItem(items)), bitsOf(field.type)];
  return bits ? isInteger(text, bits) : field.canHold(text);
}
