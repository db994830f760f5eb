import { isUtf8 } from 'node:buffer';
import { Column, is, SQL } from 'drizzle-orm';
import { invalid } from '../error.js';
import type { ColumnType } from '../versions.js';
import type { Field } from './field.js';
import { lostInJson } from './json.js';
import { booleanOf } from './possible.js';

// Drizzle and the drivers make text of any value: `[object Promise]`, `{}` or `undefined`. This refuses those that would
// not come back. What is merely wrong for its column, such as a number out of range, is left to PostgreSQL.

type Refuse = (what: string) => never;

/** The custom types whose `toDriver` is known to be synchronous. */
const converters = new WeakSet<ColumnType>();

/** A user's value for a column, in a form that every driver stores rightly. */
export function storable({ key, type }: Field, given: unknown): unknown {
  const value = withPrototype(given);
  if (value === null || is(value, SQL) || is(value, Column)) return value;
  const refuse: Refuse = (what) => invalid(`the value for ${key} ${what}`);
  refusePromise(value, refuse);
  if (!type.isArray) return itemOf(type, value, refuse);
  return Array.isArray(value) ? itemsOf(type, value, refuse) : refuse('is no array.');
}

/** Drizzle cannot ask what an object with no prototype is, such as the input of a GraphQL resolver. */
function withPrototype(value: unknown): unknown {
  return typeof value === 'object' && value && !Reflect.getPrototypeOf(value) ? { ...value } : value;
}

function itemsOf(type: ColumnType, items: readonly unknown[], refuse: Refuse): unknown[] {
  return Array.from(items, (item) => {
    if (item === undefined) refuse('has an item that is undefined. Use null, or leave the item out.');
    if (item === null) return null;
    refusePromise(item, refuse);
    // An item of such a type may itself be an array, as a point is.
    if (type.kind === 'other' || (type.kind === 'custom' && !type.isVerbatim)) return item;
    return Array.isArray(item) && type.kind !== 'json'
      ? itemsOf(type, item, refuse)
      : itemOf(type, item, refuse);
  });
}

function itemOf(type: ColumnType, value: unknown, refuse: Refuse): unknown {
  switch (kindOf(type)) {
    case 'custom':
      checkConverterOnce(type, value, refuse);
      return value;
    case 'bytes':
      return bytesOf(value) ?? refuse('is neither bytes nor text. Pass a Buffer.');
    case 'json':
      return jsonOf(value, refuse);
    case 'date':
      return isValidDate(value) ? value : refuse('is no valid Date.');
    case 'boolean':
      return booleanOf(scalarOf(type, value, refuse)) ?? refuse('is no boolean.');
    case 'other':
      return typeof value === 'object' ? value : refuse(`is no ${type.name}.`);
    default:
      return scalarOf(type, value, refuse);
  }
}

/** A custom type that converts nothing, as is usual for citext, takes what its type in SQL takes. */
function kindOf({ kind, name, isVerbatim }: ColumnType): ColumnType['kind'] | 'bytes' {
  if (kind === 'custom' && !isVerbatim) return kind;
  if (/^bytea$/i.test(name)) return 'bytes';
  if (kind !== 'custom') return kind;
  if (/^jsonb?$/i.test(name)) return 'json';
  return /^(citext|text|varchar|char(acter)?)\b[^[]*$/i.test(name) ? 'string' : kind;
}

/** `toDriver` may be slow, and Drizzle calls it again. So only its first result is looked at. */
function checkConverterOnce(type: ColumnType, value: unknown, refuse: Refuse): void {
  if (converters.has(type)) return;
  const encoded = type.encodeItem(value);
  if (encoded instanceof Promise) {
    refuse('is made a promise by the toDriver of its type, which Drizzle does not await.');
  }
  converters.add(type);
}

function jsonOf(value: unknown, refuse: Refuse): unknown {
  const lost =
    typeof value === 'function' || typeof value === 'symbol' ? `a ${typeof value}` : lostInJson(value);
  return lost ? refuse(`is or holds ${lost}, which JSON cannot keep.`) : value;
}

function bytesOf(value: unknown): unknown {
  if (typeof value === 'string' || value instanceof Uint8Array) return value;
  if (value instanceof ArrayBuffer) return Buffer.from(value);
  return ArrayBuffer.isView(value)
    ? Buffer.from(value.buffer, value.byteOffset, value.byteLength)
    : undefined;
}

function refusePromise(value: unknown, refuse: Refuse): void {
  if (hasMethod(value, 'then')) refuse('is a promise. Await it.');
}

function scalarOf(type: ColumnType, value: unknown, refuse: Refuse): unknown {
  if (typeof value === 'function' || typeof value === 'symbol') refuse(`is a ${typeof value}.`);
  if (Number.isNaN(value) && type.kind !== 'number') refuse('is NaN.');
  if (typeof value === 'string' && /\p{Cs}/u.test(value)) {
    refuse('has half of a character, as when an emoji is cut. Call toWellFormed() on it.');
  }
  // PGlite would take a number for milliseconds.
  if (typeof value === 'number' && /^(date|time)/.test(type.name)) return String(value);
  if (typeof value !== 'object') return value;
  if (value instanceof Date) {
    if (!isValidDate(value)) refuse('is no valid Date.');
    return /^(date|time)/.test(type.name) ? value : value.toISOString();
  }
  return (
    ownTextOf(value as object) ??
    refuse(`is ${Array.isArray(value) ? 'an array' : 'an object'}, and the column's type is ${type.name}.`)
  );
}

/** For an object that stands for one value, such as a `URL` or a `Decimal`. */
function ownTextOf(value: object): string | undefined {
  if (value instanceof Uint8Array) return isUtf8(value) ? Buffer.from(value).toString() : undefined;
  const write = ['toPostgres', 'toISOString', 'toString'].find((name) => hasMethod(value, name));
  if (!write || Array.isArray(value)) return undefined;
  // node-postgres gives `toPostgres` a function for the parts of the value.
  const args = write === 'toPostgres' ? [String] : [];
  const text = String(Reflect.apply(Reflect.get(value, write) as () => unknown, value, args));
  return text.startsWith('[object ') ? undefined : text;
}

/** Drizzle calls only `toISOString`, which the objects of Day.js and Moment have too. */
function isValidDate(value: unknown): boolean {
  if (!hasMethod(value, 'toISOString')) return false;
  return !Number.isNaN(hasMethod(value, 'valueOf') ? (value as object).valueOf() : 0);
}

function hasMethod(value: unknown, name: string): boolean {
  return typeof value === 'object' && !!value && typeof Reflect.get(value, name) === 'function';
}
