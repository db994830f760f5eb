import { Column, type DriverValueDecoder, is, isSQLWrapper, SQL } from 'drizzle-orm';
import { invalid } from '../error.js';

/** The kinds of column whose values are never objects. */
const PRIMITIVES = ['string', 'number', 'bigint', 'boolean'];

/** The types in which one value has several spellings, and how to get to one of them. */
const SPELLINGS: readonly [RegExp, (text: string) => string][] = [
  [/\bcitext\b|^uuid/i, (text) => text.toLowerCase()],
  [/^char\b/, (text) => text.trimEnd()],
  [/^numeric/, (text) => (text.includes('.') ? text.replace(/\.?0*$/, '') : text)],
];

type Decoder = DriverValueDecoder<unknown, unknown>;

/** A column of a table, or a field of a view. */
export class Field {
  /** Nothing, for an expression in a view. */
  readonly column: Column | undefined;
  readonly #decoder: Decoder;
  readonly #kind: string;
  readonly #isPrimitive: boolean;
  readonly #normalise: (text: string) => string;

  constructor(
    /** Its property in a row. */
    readonly key: string,
    readonly sql: Column | SQL.Aliased | SQL,
  ) {
    this.column = is(sql, Column) ? sql : undefined;
    this.#decoder = is(sql, Column) ? sql : (Reflect.get(sql.getSQL(), 'decoder') as Decoder);
    this.#kind = this.column?.dataType ?? 'custom';
    this.#isPrimitive = PRIMITIVES.some((kind) => this.#kind.startsWith(kind));
    const type = this.column?.getSQLType() ?? '';
    this.#normalise = SPELLINGS.find(([pattern]) => pattern.test(type))?.[1] ?? String;
  }

  /** For a custom type or JSON, only the compiler can tell. */
  get isText(): boolean {
    return /^(string|custom|json)/.test(this.#kind);
  }

  get isArray(): boolean {
    return this.#kind.startsWith('array');
  }

  /** Whether the database may hold microseconds, which a `Date` has not. */
  get isRounded(): boolean {
    return this.#kind === 'date' && /^timestamp(?! ?\([0-3]\))/.test(this.column?.getSQLType() ?? '');
  }

  /** Whether every driver gives its value as PostgreSQL writes it, or as a number that loses nothing. */
  get isItsOwnText(): boolean {
    return /^Pg(Integer|Serial|SmallInt|SmallSerial|Text|Varchar|UUID)$/.test(this.column?.columnType ?? '');
  }

  get isSortable(): boolean {
    return !/^(json|xml|point|line)(?!b)/.test(this.column?.getSQLType() ?? '');
  }

  /** A value as the driver takes it. A custom type may make SQL of it. */
  encode(value: unknown): unknown {
    if (value === undefined || value === null) invalid(`the value for ${this.key} is ${String(value)}.`);
    if (!this.#fits(value)) invalid(`the value for ${this.key} is no ${this.#kind}.`);
    const encoded = this.column ? this.column.mapToDriverValue(value) : value;
    return encoded instanceof Date ? encoded.toISOString() : encoded;
  }

  /** What a row has for a value from the driver. */
  decode(value: unknown): unknown {
    return value === null ? null : this.#decoder.mapFromDriverValue(value);
  }

  /** Whether a row's value is `value`, as the database would see it. */
  isSame(given: unknown, value: unknown): boolean {
    return given !== null && !is(given, SQL) && textOf(this.encode(given)) === textOf(this.encode(value));
  }

  /** Text that two values of a key share if, and only if, the database takes them for equal. */
  identityOf(value: unknown): string {
    // A load asks this for each row, and most keys are such.
    if (this.#kind === 'number' && Number.isSafeInteger(value)) return String(value);
    const encoded = this.encode(value);
    return this.#normalise(textOf(is(encoded, SQL) ? value : encoded));
  }

  #fits(value: unknown): boolean {
    if (this.#isPrimitive) return PRIMITIVES.includes(typeof value) && !Number.isNaN(value);
    if (this.#kind === 'date') return value instanceof Date && !Number.isNaN(value.getTime());
    return !this.isArray || Array.isArray(value);
  }
}

/** Text that two rows share if they are alike in `fields`. There is none if a value is null, left out or SQL. */
export function identityIn(row: Record<string, unknown>, fields: readonly Field[]): string | undefined {
  const isPlain = (value: unknown): boolean => value !== undefined && value !== null && !isSQLWrapper(value);
  if (!fields.every(({ key }) => isPlain(row[key]))) return undefined;
  const identities = fields.map((field) => field.identityOf(row[field.key]));
  return identities.length === 1 ? identities[0] : JSON.stringify(identities);
}

/** An encoded value as PostgreSQL reads it from text. */
export function textOf(encoded: unknown): string {
  if (encoded instanceof Uint8Array) return `\\x${Buffer.from(encoded).toString('hex')}`;
  return typeof encoded === 'object' ? JSON.stringify(encoded) : `${encoded as number}`;
}
