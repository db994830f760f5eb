// The rules of `possible.ts` for dates, times and intervals.

const NAMED_TIME = /^\s*[+-]?(epoch|infinity|now|today|tomorrow|yesterday|allballs)(?![\w.-])/i;
/** What may follow a day: a time, and a zone or an era. */
const AFTER_DAY =
  /^(?:[\sT,]+(?:\d+:\d+(?::\d+)?|\d{4}|\d{6})(?:\.\d*)?)?(?:\s*[+-]\d{1,4}(?::\d+){0,2}|(?:\s+|(?<=:.*))[a-z][\w/+:-]*(?![\w/+:-])|z){0,3}\s*$/i;
/** A day whose parts have only one order: 1999-01-08, or 19990108. */
const ISO_DAY = /^\s*(?:(\d{4,})-(\d\d?)-(\d\d?)|(\d{4})(\d\d)(\d\d))(?!\d)(.*)$/;
/** 1/8/1999, 990108, 1999.008 and J2451187. */
const OTHER_DAY = /^\s*(?:\d+([-/. ])\d+\1\d+|\d{6}|\d{3,}[-/.]\d{3}|j\d+)(?!\d)(.*)$/i;
const MONTH = /(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)/i;
/** A word that begins no unit of an interval. */
const NO_UNIT = /(?<![a-z])(?!ago|inf|[cdhmpqstuwy])[a-z]/i;
/** What PostgreSQL takes for a space. */
const FILLER = / at | - |(?<=\d)_|[\s()"]/gi;
const LONGEST_TIME = 200;

export function isMoment(given: string): boolean {
  const text = given.replace(FILLER, ' ');
  return NAMED_TIME.test(text) || (isDay(text) && hasValidTime(text));
}

export function isTimeOfDay(text: string): boolean {
  return NAMED_TIME.test(text) || (/\d:\d|\d{4}/.test(text) && hasValidTime(text));
}

export function isInterval(text: string): boolean {
  return /\d|infinity/i.test(text) && !NO_UNIT.test(text);
}

function isDay(text: string): boolean {
  if (text.length > LONGEST_TIME) return false;
  const iso = ISO_DAY.exec(text);
  if (!iso) {
    const rest = OTHER_DAY.exec(text)?.[2];
    return MONTH.test(text) ? /\d\D+\d/.test(text) : rest !== undefined && AFTER_DAY.test(rest);
  }
  const [year = 0, month = 0, day = 0] = (iso[1] ? iso.slice(1, 4) : iso.slice(4, 7)).map(Number);
  if (!AFTER_DAY.test(iso[7]?.replace(/ bc\b/i, '') ?? '')) return false;
  // The calendar repeats itself after 400 years, and 1 BC was a leap year.
  const isBc = /bc/i.test(text);
  const inCycle = 2000 + ((isBc ? year - 1 : year) % 400);
  const days = new Date(Date.UTC(inCycle, month, 0)).getUTCDate();
  return year > 0 && year <= (isBc ? 4713 : 294_276) && month >= 1 && month <= 12 && day >= 1 && day <= days;
}

function hasValidTime(text: string): boolean {
  const [, hour = 0, minute = 0, second = 0] = /(?<!\d)(\d+):(\d+):?(\d*)/.exec(text)?.map(Number) ?? [];
  return (hour < 24 || hour + minute + second === 24) && minute < 60 && second <= 60;
}
