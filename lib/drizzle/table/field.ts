import { Column, type DriverValueDecoder, type DriverValueEncoder, is, isSQLWrapper, SQL } from 'drizzle-orm';
import { invalid } from '../error.js';
import { type ColumnType, keepsJsonRaw, secondStepOf, typeOf } from '../versions.js';
import { bitsOf, ruleFor } from './possible.js';

/** The kinds of column whose values are never objects. */
const PRIMITIVES = ['string', 'number', 'bigint', 'boolean'];

/** The types in which one value has several spellings, and how to get to one of them. */
const SPELLINGS: readonly [RegExp, (text: string) => string][] = [
  [/\bcitext\b|^uuid/i, (text) => text.toLowerCase()],
  [/^char\b/, (text) => text.trimEnd()],
  [/^numeric/, (text) => (text.includes('.') ? text.replace(/\.?0*$/, '') : text)],
];

type Decoder = DriverValueDecoder<unknown, unknown>;

/**
 * Little is known about an expression in a view. `max(posts.at)` is read as that column is. But so is `sum(posts.likes)`,
 * which has another type.
 */
function typeOfExpression(decoder: Decoder): ColumnType {
  const like = is(decoder, Column) ? typeOf(decoder) : undefined;
  const name = like && !like.isArray && /^(timestamp|uuid)/.test(like.name) ? like.name : '';
  return {
    kind: 'custom',
    name,
    isArray: false,
    labels: undefined,
    isVerbatim: false,
    encodeItem: (value) => value,
  };
}

/** A column of a table, or a field of a view. */
export class Field {
  /** Nothing, for an expression in a view. */
  readonly column: Column | undefined;
  readonly type: ColumnType;
  /** Its size, if it is an integer. */
  readonly bits: number | undefined;
  /** Whether the database may hold microseconds in it, which a `Date` has not. */
  readonly hasMicroseconds: boolean;
  /** Whether a row could have the value, or the item, that has this text. */
  readonly canHold: (text: string) => boolean;
  /** For a parameter that has come from `encode`. */
  readonly encoder: DriverValueEncoder<unknown, unknown> | undefined;
  readonly #decoder: Decoder;
  readonly #normalise: (text: string) => string;

  constructor(
    /** Its property in a row. */
    readonly key: string,
    readonly sql: Column | SQL.Aliased | SQL,
  ) {
    const column = (this.column = is(sql, Column) ? sql : undefined);
    this.#decoder = column ?? (Reflect.get(sql.getSQL(), 'decoder') as Decoder);
    const type = (this.type = column ? typeOf(column) : typeOfExpression(this.#decoder));
    this.bits = type.isArray ? undefined : bitsOf(type);
    this.hasMicroseconds = /^timestamp(tz)?\b(?! ?\([0-3]\))[^[]*$/.test(type.name);
    this.canHold = ruleFor(type);
    this.encoder = column && secondStepOf(column);
    this.#normalise = SPELLINGS.find(([pattern]) => pattern.test(type.name))?.[1] ?? String;
  }

  /** For a custom type or JSON, only the compiler can tell. */
  get isText(): boolean {
    return !this.type.isArray && ['string', 'custom', 'json'].includes(this.type.kind);
  }

  /** Whether its values can stand in the literal of an array. A driver that makes text of JSON would do so twice. */
  get fitsLiteral(): boolean {
    const { isArray, name } = this.type;
    return !isArray && !name.includes('[') && !(this.encoder && name.startsWith('json'));
  }

  /** Whether only the database gives it a value. */
  get isIdentity(): boolean {
    return this.column?.generatedIdentity?.type === 'always';
  }

  /** Whether its rows have a `Date` that may lack a part of what is stored. */
  get isRounded(): boolean {
    return this.type.kind === 'date' && this.hasMicroseconds;
  }

  /** Whether every driver gives its value as PostgreSQL writes it, or as a number that loses nothing. */
  get isItsOwnText(): boolean {
    return (
      !this.type.isArray &&
      /^Pg(Integer|Serial|SmallInt|SmallSerial|Text|Varchar|UUID)$/.test(this.column?.columnType ?? '')
    );
  }

  get isSortable(): boolean {
    return !/^(json|xml|point|line)(?!b)/.test(this.type.name);
  }

  /** A value as its column hands it on. A custom type may make SQL of it. */
  encode(value: unknown): unknown {
    if (value === undefined || value === null) invalid(`the value for ${this.key} is ${String(value)}.`);
    if (!this.#fits(value)) invalid(`the value for ${this.key} is no ${this.#wanted}.`);
    const encoded = this.column ? this.column.mapToDriverValue(value) : value;
    return encoded instanceof Date ? encoded.toISOString() : encoded;
  }

  /** An encoded value as PostgreSQL reads it from text. */
  textOf(encoded: unknown): string {
    return this.column && keepsJsonRaw(this.column) ? JSON.stringify(encoded) : textOf(encoded);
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
    if (this.type.kind === 'number' && Number.isSafeInteger(value)) return String(value);
    const encoded = this.encode(value);
    return this.#normalise(textOf(is(encoded, SQL) ? value : encoded));
  }

  #fits(value: unknown): boolean {
    const { kind, isArray } = this.type;
    if (isArray) return Array.isArray(value);
    if (PRIMITIVES.includes(kind)) return PRIMITIVES.includes(typeof value) && !Number.isNaN(value);
    if (kind === 'date') return value instanceof Date && !Number.isNaN(value.getTime());
    return kind !== 'other' || typeof value === 'object';
  }

  get #wanted(): string {
    return this.type.isArray ? 'array' : this.type.kind.replace('other', this.type.name);
  }
}

/** Whether a row has a value of its own in a column: not null, not SQL, and not left out. */
export function isPlain(value: unknown): boolean {
  return value !== undefined && value !== null && !isSQLWrapper(value);
}

/** Text that two rows share if they are alike in `fields`. There is none if a value is null, left out or SQL. */
export function identityIn(row: Record<string, unknown>, fields: readonly Field[]): string | undefined {
  if (!fields.every(({ key }) => isPlain(row[key]))) return undefined;
  const identities = fields.map((field) => field.identityOf(row[field.key]));
  return identities.length === 1 ? identities[0] : JSON.stringify(identities);
}

/** A value from or for the driver, as text. */
export function textOf(encoded: unknown): string {
  if (encoded instanceof Uint8Array) return `\\x${Buffer.from(encoded).toString('hex')}`;
  return typeof encoded === 'object' ? JSON.stringify(encoded) : `${encoded as number}`;
}
