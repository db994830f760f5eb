import { invalid } from '../error.js';
import { among, notAmong } from './among.js';
import type { Test } from './conditions.js';
import type { Field } from './field.js';
import { comparison, type Form, hasTerm, joined, test } from './forms.js';
import type { Table } from './table.js';
import { isSpan, termOf } from './terms.js';

/** Its parameters after the field are those that the operator adds to a method. */
type Make = (field: Field, ...args: unknown[]) => Test;

export const TEXT_OPERATORS = {
  Containing: (field, text) => test(field, 'like', patternOf(field, '%', text, '%')),
  StartingWith: (field, text) => test(field, 'like', patternOf(field, '', text, '%')),
  EndingWith: (field, text) => test(field, 'like', patternOf(field, '%', text, '')),
  IgnoreCase: (field, text) =>
    text === null ? test(field, 'null') : test(field, 'equalAnyCase', checkedText(field, text)),
  ContainingIgnoreCase: (field, text) => test(field, 'likeAnyCase', patternOf(field, '%', text, '%')),
} satisfies Record<string, Make>;

export const OPERATORS = {
  '': equal,
  Not: unequal,
  In: among,
  NotIn: notAmong,
  LessThan: (field, value) => bound(field, 'less', value, 'first'),
  LessThanEqual: (field, value) => bound(field, 'atMost', value, 'last'),
  GreaterThan: (field, value) => bound(field, 'greater', value, 'last'),
  GreaterThanEqual: (field, value) => bound(field, 'atLeast', value, 'first'),
  Between: (field, low, high) =>
    joined('and', [bound(field, 'atLeast', low, 'first'), bound(field, 'atMost', high, 'last')]),
  IsNull: (field) => test(field, 'null'),
  IsNotNull: (field) => test(field, 'notNull'),
  ...TEXT_OPERATORS,
} satisfies Record<string, Make>;

export type Operator = keyof typeof OPERATORS;

export function equal(field: Field, value: unknown): Test {
  return value === null ? test(field, 'null') : hasTerm(field, termOf(field, value));
}

function unequal(field: Field, given: unknown): Test {
  const term = given === null ? undefined : termOf(field, given);
  if (!term || term.value === null) return test(field, 'notNull');
  const { value, first, last, cast } = term;
  return isSpan(term)
    ? comparison(field, 'outside', [first, last])
    : comparison(field, 'unequal', [value], cast);
}

function bound(field: Field, form: Form, value: unknown, end: 'first' | 'last'): Test {
  const term = termOf(field, value);
  return comparison(field, form, [term[end]], term.cast);
}

export function hasId(table: Table, id: unknown): Test[] {
  return table.partsOf(id).map(([field, value]) => equal(field, value));
}

/** PostgreSQL's text has no NUL, so text with one is null, and finds nothing. */
function checkedText(field: Field, text: unknown): string | null {
  if (typeof text !== 'string') invalid(`the value for ${field.key} is no text.`);
  return text.includes('\0') ? null : text;
}

/** Nothing in `text` is a wildcard. */
function patternOf(field: Field, before: string, text: unknown, after: string): string | null {
  const literal = checkedText(field, text)?.replace(/[\\%_]/g, '\\$&');
  return literal === undefined ? null : before + literal + after;
}
