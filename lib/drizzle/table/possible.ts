import type { ColumnType } from '../versions.js';

// Whether PostgreSQL could read some text as a value of a type. An error of its own would come too late, since it ends
// the transaction. Where a type has many spellings, the rule lets all pass that PostgreSQL documents, and so some
// wrong ones too.

const UUID = /^(?:[\da-f]{4}-?){7}[\da-f]{4}$/i;
const INTEGER = /^\s*[+-]?\d+\s*$/;
const NUMBER = /^\s*[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?|nan)\s*$/i;
const NAMED_TIME = /epoch|infinity|now|today|tomorrow|yesterday|allballs/i;
/** Such as 1/8/1999, 19990108, 1999.008, January 8 1999, 8-Jan-99 and J2451187. */
const OTHER_DAYS = [
  /\d\D+\d+\D+\d/,
  /\d{6}/,
  /\d{3}\D\d{3}/,
  /[a-z]{3}\D*\d+\D+\d/i,
  /\d\W*[a-z]{3,}\W*\d/i,
  /^\s*j\d/i,
];
const LONGEST_TIME = 200;
/** What a `numeric` can hold. */
const MOST_DIGITS = 147_457;

const RULES: readonly [RegExp, (text: string) => boolean][] = [
  [/^uuid$/i, (text) => UUID.test(text.replace(/^\{(.*)\}$/, '$1'))],
  [/^(small|big)?(int(eger|[248])?|serial)$/i, (text) => isInteger(text, 64)],
  [/^(numeric|decimal)\b/i, isNumber],
  [/^real$/i, (text) => isFloat(text, Math.fround)],
  [/^double precision$/i, (text) => isFloat(text, Number)],
  [/^(date$|timestamp)/i, (text) => NAMED_TIME.test(text) || (isDay(text) && isTimeOfDay(text))],
  [/^time\b/i, (text) => NAMED_TIME.test(text) || (/\d:\d|\d{4}/.test(text) && isTimeOfDay(text))],
  [/^interval\b/i, (text) => /\d|infinity/i.test(text)],
  [/^(inet|cidr)$/i, isAddress],
  [/^macaddr8?$/i, (text) => /^\s*(?:[\da-f]{1,2}[:.-]?){6,8}\s*$/i.test(text)],
  [/^jsonb$/i, (text) => !/(?<!\\)(?:\\\\)*\\u(?:0000|d[89a-f])/.test(text)],
];

/** The rule for the text of a value, or of an item of an array. */
export function ruleFor({ name, labels }: ColumnType): (text: string) => boolean {
  if (labels) return (text) => labels.includes(text);
  const rule = RULES.find(([type]) => type.test(name))?.[1];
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

function isDay(text: string): boolean {
  const [, year, month, day] = /^\s*(\d{4,})-(\d\d?)-(\d\d?)(?!\d)/.exec(text)?.map(Number) ?? [];
  if (year === undefined || month === undefined || day === undefined) {
    return text.length < LONGEST_TIME && !/^\s*[+-]/.test(text) && OTHER_DAYS.some((form) => form.test(text));
  }
  // The calendar repeats itself after 400 years, and 1 BC was a leap year.
  const isBc = /bc/i.test(text);
  const inCycle = 2000 + ((isBc ? year - 1 : year) % 400);
  const days = new Date(Date.UTC(inCycle, month, 0)).getUTCDate();
  return year > 0 && year <= (isBc ? 4713 : 294_276) && month >= 1 && month <= 12 && day >= 1 && day <= days;
}

function isTimeOfDay(text: string): boolean {
  const [, hour = 0, minute = 0, second = 0] = /(?<!\d)(\d+):(\d+):?(\d*)/.exec(text)?.map(Number) ?? [];
  return (hour < 24 || hour + minute + second === 24) && minute < 60 && second <= 60;
}

function isAddress(text: string): boolean {
  const [, address = '', bits = '0'] = /^([\da-f:.]+)(?:\/(\d{1,3}))?$/i.exec(text) ?? [];
  if (address.includes(':')) return Number(bits) <= 128;
  const parts = address.split('.');
  return Number(bits) <= 32 && parts.length <= 4 && parts.every((part) => /^\d+$/.test(part) && +part < 256);
}
