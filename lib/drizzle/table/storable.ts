import { isUtf8 } from 'node:buffer';
import { Column, is, SQL } from 'drizzle-orm';
import { invalid } from '../error.js';
import type { ColumnType } from '../versions.js';
import type { Field } from './field.js';
import { booleanOf } from './possible.js';

// Drizzle and the drivers make text of any value: `[object Promise]`, `{}` or `undefined`. This refuses those that would
// not come back. What is merely wrong for its column, such as a number out of range, is left to PostgreSQL.

type Refuse = (what: string) => never;

/** Only a circle is deeper. */
const DEEPEST_JSON = 1000;
/** The custom types whose `toDriver` is known to be synchronous. */
const converters = new WeakSet<ColumnType>();

/** A user's value for a column, in a form that every driver stores rightly. */
export function storable({ key, type }: Field, given: unknown): unknown {
  const value = withPrototype(given);
  if (value === null || is(value, SQL) || is(value, Column)) return value;
  const refuse: Refuse = (what) => invalid(`the value for ${key} ${what}`);
  if (!type.isArray) return itemOf(type, value, refuse);
  refusePromise(value, refuse);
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
    return Array.isArray(item) ? itemsOf(type, item, refuse) : itemOf(type, item, refuse);
  });
}

function itemOf(type: ColumnType, value: unknown, refuse: Refuse): unknown {
  refusePromise(value, refuse);
  switch (kindOf(type)) {
    case 'custom':
      checkConverterOnce(type, value, refuse);
      return value;
    case 'bytes':
      return bytesOf(value) ?? refuse('is neither bytes nor text. Pass a Buffer.');
    case 'json':
      if (typeof value === 'function' || typeof value === 'symbol') refuse(`is a ${typeof value}.`);
      checkJson(value, refuse, 0);
      return value;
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
  if ([encoded].flat().some((item) => item instanceof Promise)) {
    refuse('is made a promise by the toDriver of its type, which Drizzle does not await.');
  }
  converters.add(type);
}

function bytesOf(value: unknown): unknown {
  if (typeof value === 'string' || value instanceof Uint8Array) return value;
  if (value instanceof ArrayBuffer) return Buffer.from(value);
  return ArrayBuffer.isView(value)
    ? Buffer.from(value.buffer, value.byteOffset, value.byteLength)
    : undefined;
}

function refusePromise(value: unknown, refuse: Refuse): void {
  if (hasMethod(value, 'then')) refuse('is a promise, or holds one. Await it.');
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
  return (
    hasMethod(value, 'toISOString') && !Number.isNaN(Number(value instanceof Date ? value : timeOf(value)))
  );
}

function timeOf(value: unknown): unknown {
  const time = (value as object).valueOf();
  return typeof time === 'number' ? time : 0;
}

/** As for `JSON.stringify`, a property that is undefined or a method counts as absent. */
function checkJson(given: unknown, refuse: Refuse, depth: number): void {
  const lose = (what: string): never => refuse(`is or holds ${what}, which JSON cannot keep.`);
  if (given instanceof Date && !isValidDate(given)) lose('a Date that is not valid');
  const value = hasMethod(given, 'toJSON') ? (given as { toJSON(): unknown }).toJSON() : given;
  if (typeof value === 'number' && !Number.isFinite(value)) lose('a number that is not finite');
  if (typeof value === 'bigint' && !('toJSON' in BigInt.prototype)) lose('a bigint');
  if (typeof value !== 'object' || !value) return;
  refusePromise(value, refuse);
  if (value instanceof SQL) lose('SQL');
  if (depth > DEEPEST_JSON) lose('a circle');
  const items: unknown[] = Object.values(value);
  const hidden = items.length === 0 && hiddenContentOf(value);
  if (hidden) lose(hidden);
  for (const item of items) checkJson(item, refuse, depth + 1);
}

/** What an object with no properties of its own has all the same. */
function hiddenContentOf(value: object): string | undefined {
  const tag = Object.prototype.toString.call(value).slice('[object '.length, -1);
  if (!/^(Object|Number|String|Boolean|\w*Array)$/.test(tag)) return `an object of the class ${tag}`;
  const members = Object.values(Object.getOwnPropertyDescriptors(Reflect.getPrototypeOf(value) ?? {}));
  const readsPrivateField = (member: object): boolean =>
    String(Reflect.get(member, 'get')).includes('this.#');
  return members.some(readsPrivateField) ? 'an object that has only private fields' : undefined;
}

function hasMethod(value: unknown, name: string): boolean {
  return typeof value === 'object' && !!value && typeof Reflect.get(value, name) === 'function';
}
