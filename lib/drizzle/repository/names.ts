import { invalid } from '../error.js';
import type { Field } from '../table/field.js';
import { type Operator, OPERATORS, TEXT_OPERATORS } from '../table/operators.js';
import type { Order } from './paging.js';

// Reads the name of a derived method into a plain tree. `name-types.ts` does the same for the compiler.

const VERBS = ['find', 'findOne', 'findFirst', 'count', 'exists', 'delete'] as const;
const DIRECTIONS = [
  ['Asc', 'asc'],
  ['Desc', 'desc'],
] as const;
export const DERIVED = new RegExp(`^(${VERBS.join('|')})By`);

export interface Term {
  readonly field: Field;
  readonly operator: Operator;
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
  const reader = new Reader(fields);
  const [reading, other] = reader.terms(name.slice(prefix.length));
  if (other) invalid('it can be read in two ways. Write the method yourself, with findAll(where).');
  return reading ? { verb: verb as Query['verb'], ...reading } : invalid(reader.fault);
}

/** Tries each way to read a name. If none works, the one that got furthest shows which part is wrong. */
class Reader {
  #furthest = { left: Infinity, fault: (): string => '' };

  constructor(private readonly fields: readonly Field[]) {}

  get fault(): string {
    return this.#furthest.fault();
  }

  /** Each way to read `text` as terms, and the order that may follow them. */
  *terms(text: string | undefined): Generator<Reading> {
    for (const [field, afterField] of this.#fieldsAt(text)) {
      for (const operator of Object.keys(OPERATORS) as Operator[]) {
        const rest = after(operator, afterField);
        if (rest === undefined) continue;
        if (operator in TEXT_OPERATORS && !field.isText) {
          this.#note(rest, () => `${operator} is for text, and ${wordOf(field)} is no text.`);
        } else yield* this.#afterTerm({ field, operator }, rest);
      }
    }
  }

  *#afterTerm(term: Term, rest: string): Generator<Reading> {
    if (rest === '') yield { alternatives: [[term]], orders: [] };
    for (const orders of this.#orders(after('OrderBy', rest))) yield { alternatives: [[term]], orders };
    for (const { alternatives, orders } of this.terms(after('And', rest))) {
      yield { alternatives: alternatives.with(0, [term, ...(alternatives[0] ?? [])]), orders };
    }
    for (const { alternatives, orders } of this.terms(after('Or', rest))) {
      yield { alternatives: [[term], ...alternatives], orders };
    }
    this.#note(
      rest,
      () =>
        `${rest} cannot follow ${wordOf(term.field)}${term.operator}. ${this.#columns}\n` +
        `The operators are ${Object.keys(OPERATORS).filter(Boolean).join(', ')}. The last five are for text.`,
    );
  }

  *#orders(text: string | undefined): Generator<Order[]> {
    for (const [field, afterField] of this.#fieldsAt(text)) {
      this.#note(afterField, () => `Asc or Desc must follow ${wordOf(field)} in its order.`);
      for (const [word, direction] of DIRECTIONS) {
        const rest = after(word, afterField);
        if (rest === '') yield [{ field, direction }];
        for (const more of [rest, after('OrderBy', rest)]) {
          for (const orders of this.#orders(more)) yield [{ field, direction }, ...orders];
        }
      }
    }
  }

  /** Each field whose word begins `text`, and what follows that word. */
  #fieldsAt(text: string | undefined): [Field, string][] {
    if (text === undefined) return [];
    this.#note(
      text,
      () => `${text ? `no column begins ${text}` : 'a column is missing at its end'}. ${this.#columns}`,
    );
    return this.fields.flatMap((field) => {
      const rest = after(wordOf(field), text);
      return rest === undefined ? [] : [[field, rest] as [Field, string]];
    });
  }

  get #columns(): string {
    return `The table can be searched only by: ${this.fields.map(wordOf).join(', ')}.`;
  }

  /** Says what is wrong if a reading gets no further than `rest`. */
  #note(rest: string, fault: () => string): void {
    if (rest.length < this.#furthest.left) this.#furthest = { left: rest.length, fault };
  }
}

function after(word: string, text: string | undefined): string | undefined {
  return text?.startsWith(word) ? text.slice(word.length) : undefined;
}

function wordOf({ key }: Field): string {
  return key.charAt(0).toUpperCase() + key.slice(1);
}
