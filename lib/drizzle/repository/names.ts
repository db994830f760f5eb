import { invalid } from '../error.js';
import type { Field } from '../table/field.js';
import { type Operator, OPERATORS, TEXT_OPERATORS } from '../table/operators.js';

// Reads the name of a derived method into a plain tree. `name-types.ts` does the same for the compiler.

const VERBS = ['find', 'findOne', 'findFirst', 'count', 'exists', 'delete'] as const;
export const DERIVED = new RegExp(`^(${VERBS.join('|')})By`);

export interface Term {
  readonly field: Field;
  readonly operator: Operator;
}

export interface Order {
  readonly field: Field;
  readonly direction: 'asc' | 'desc';
}

export interface Query {
  readonly verb: (typeof VERBS)[number];
  /** A row matches if it meets all the terms of any of these. */
  readonly alternatives: readonly (readonly Term[])[];
  readonly orders: readonly Order[];
}

type Reading = Omit<Query, 'verb'>;

export function readName(name: string, fields: readonly Field[]): Query {
  const [prefix = '', verb] = DERIVED.exec(name) ?? [];
  if (!verb) invalid(`it starts with none of ${VERBS.map((each) => `${each}By`).join(', ')}.`);
  const [reading, other] = readTerms(name.slice(prefix.length), fields);
  if (other) invalid('it can be read in two ways. Write the method yourself, with findAll(where).');
  if (reading) return { verb: verb as Query['verb'], ...reading };
  const operators = Object.keys(OPERATORS).filter(Boolean).join(', ');
  return invalid(
    `it is not made of columns and operators. The table can be searched only by: ${fields.map(wordOf).join(', ')}.\n` +
      `The operators are ${operators}. The last five are for text.`,
  );
}

/** Each way to read `text` as terms, and the order that may follow them. */
function* readTerms(text: string | undefined, fields: readonly Field[]): Generator<Reading> {
  for (const [field, afterField] of fieldsAt(text, fields)) {
    for (const operator of Object.keys(OPERATORS) as Operator[]) {
      const rest = after(operator, afterField);
      if (rest === undefined || (operator in TEXT_OPERATORS && !field.isText)) continue;
      const term = { field, operator };
      if (rest === '') yield { alternatives: [[term]], orders: [] };
      for (const orders of readOrders(after('OrderBy', rest), fields)) {
        yield { alternatives: [[term]], orders };
      }
      for (const { alternatives, orders } of readTerms(after('And', rest), fields)) {
        yield { alternatives: alternatives.with(0, [term, ...(alternatives[0] ?? [])]), orders };
      }
      for (const { alternatives, orders } of readTerms(after('Or', rest), fields)) {
        yield { alternatives: [[term], ...alternatives], orders };
      }
    }
  }
}

function* readOrders(text: string | undefined, fields: readonly Field[]): Generator<Order[]> {
  for (const [field, afterField] of fieldsAt(text, fields)) {
    for (const [word, direction] of [
      ['Asc', 'asc'],
      ['Desc', 'desc'],
    ] as const) {
      const rest = after(word, afterField);
      if (rest === '') yield [{ field, direction }];
      for (const more of [rest, after('OrderBy', rest)]) {
        for (const orders of readOrders(more, fields)) yield [{ field, direction }, ...orders];
      }
    }
  }
}

/** Each field whose word begins `text`, and what follows that word. */
function fieldsAt(text: string | undefined, fields: readonly Field[]): [Field, string][] {
  return fields.flatMap((field) => {
    const rest = after(wordOf(field), text);
    return rest === undefined ? [] : [[field, rest] as [Field, string]];
  });
}

function after(word: string, text: string | undefined): string | undefined {
  return text?.startsWith(word) ? text.slice(word.length) : undefined;
}

function wordOf({ key }: Field): string {
  return key.charAt(0).toUpperCase() + key.slice(1);
}
