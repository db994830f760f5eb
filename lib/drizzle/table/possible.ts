import { isIPv6 } from 'node:net';
import type { ColumnType } from '../versions.js';
import { isInterval, isMoment, isTimeOfDay } from './possible-times.js';

// Whether PostgreSQL could read some text as a value of a type. An error of its own would come too late, since it ends
// the transaction. Where a type has many spellings, the rule lets all pass that PostgreSQL documents, and so some
// wrong ones too.

const UUID = /^(?:[\da-f]{4}-?){7}[\da-f]{4}$/i;
const INTEGER = /^\s*[+-]?\d+\s*$/;
const NUMBER = /^\s*[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?|nan)\s*$/i;
/** What a `numeric` can hold. */
const MOST_DIGITS = 147_457;

const RULES: readonly [RegExp, (text: string) => boolean][] = [
  [/^uuid$/i, (text) => UUID.test(text.replace(/^\{(.*)\}$/, '$1'))],
  [/^(numeric|decimal)\b/i, isNumber],
  [/^real$/i, (text) => isFloat(text, Math.fround)],
  [/^double precision$/i, (text) => isFloat(text, Number)],
  [/^(date$|timestamp(tz)?\b)/i, isMoment],
  [/^time(tz)?\b/i, isTimeOfDay],
  [/^interval\b/i, isInterval],
  [/^inet$/i, (text) => isAddress(text, false)],
  [/^cidr$/i, (text) => isAddress(text, true)],
  [/^bool(ean)?$/i, (text) => booleanOf(text) !== undefined],
  [/^macaddr8?$/i, (text) => /^\s*(?:[\da-f]{1,2}[:.-]?){6,8}\s*$/i.test(text)],
  [/^jsonb$/i, (text) => !/(?<!\\)(?:\\\\)*\\u(?:0000|d[89a-f])/.test(text)],
];

/** The rule for the text of a value, or of an item of an array. */
export function ruleFor(type: ColumnType): (text: string) => boolean {
  const { name, labels } = type;
  if (labels) return (text) => labels.includes(text);
  if (bitsOf(type)) return (text) => isInteger(text, 64);
  // A custom type may name an array.
  const rule = name.includes('[') ? undefined : RULES.find(([pattern]) => pattern.test(name))?.[1];
  return (text) => !text.includes('\0') && (!rule || rule(text));
}

/** The size of an integer type, and nothing for any other. */
export function bitsOf({ name }: ColumnType): number | undefined {
  if (/^(smallint|smallserial|int2)$/i.test(name)) return 16;
  if (/^(int|integer|serial|int4)$/i.test(name)) return 32;
  return /^(bigint|bigserial|int8)$/i.test(name) ? 64 : undefined;
}

export function isInteger(text: string, bits: number): boolean {
  return (
    text.length < MOST_DIGITS && INTEGER.test(text) && BigInt.asIntN(bits, BigInt(text)) === BigInt(text)
  );
}

export function isNumber(text: string): boolean {
  if (text.length >= MOST_DIGITS || !NUMBER.test(text)) return false;
  const exponent = Number(/^[^1-9e]*[1-9][^e]*e([+-]?\d+)/i.exec(text)?.[1] ?? 0);
  return exponent > -16_384 && exponent < 131_072;
}

/** PostgreSQL refuses what would be rounded to infinity or to zero. */
export function isFloat(text: string, round: (value: number) => number): boolean {
  if (!isNumber(text)) return false;
  const rounded = round(Number(text));
  return !/^[^e]*[1-9]/i.test(text) || (rounded !== 0 && Number.isFinite(rounded));
}

/** A boolean in any of PostgreSQL's spellings. postgres.js would make `false` of all but `true` itself. */
export function booleanOf(value: unknown): boolean | undefined {
  if (typeof value === 'boolean') return value;
  const word = String(value).trim().toLowerCase();
  if (/^(1|on|t|tr|tru|true|y|ye|yes)$/.test(word)) return true;
  return /^(0|of|off|f|fa|fal|fals|false|n|no)$/.test(word) ? false : undefined;
}

/** Only a network may leave out the last parts of its address. */
function isAddress(text: string, isNetwork: boolean): boolean {
  const [, address = '', bits] = /^([\da-f:.]+)(?:\/(\d{1,3}))?$/i.exec(text) ?? [];
  if (address.includes(':')) return isIPv6(address.replace(/\b0+(?=\d)/g, '')) && Number(bits ?? 0) <= 128;
  const parts = address.split('.');
  const least = isNetwork || bits ? 1 : 4;
  const areBytes = parts.every((part) => /^\d+$/.test(part) && Number(part) < 256);
  return areBytes && parts.length >= least && parts.length <= 4 && Number(bits ?? 0) <= 32;
}
