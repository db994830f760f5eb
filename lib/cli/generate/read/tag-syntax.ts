import { ts } from 'ts-morph';
import type { Findings, Position } from '../../analyse/findings.js';

/** A value in a tag, and where it stands. Only a tag's own options can tell whether a bare name is allowed. */
export interface Written extends Position {
  readonly value: string | number | boolean | null | Written[] | Map<string, Written>;
  readonly isBareName?: boolean;
}

const { SyntaxKind } = ts;
const CONSTANTS = new Map([
  [SyntaxKind.TrueKeyword, true],
  [SyntaxKind.FalseKeyword, false],
  [SyntaxKind.NullKeyword, null],
]);

/** Reads `{ ... }` or `({ ... })` from the start of `text`. Nothing in it is ever evaluated. */
export function readOptions(
  text: string,
  start: Position,
  findings: Findings,
): { options: Map<string, Written>; length: number } {
  const reader = new Reader(text, start);
  try {
    return { options: reader.options(), length: reader.consumed };
  } catch (error) {
    const fix = "Write plain data, as in { name: 'card', fallback: true }. Code belongs in a decorator.";
    findings.error(reader.position, (error as Error).message, fix);
    return { options: new Map(), length: text.length };
  }
}

class Reader {
  readonly #scanner = ts.createScanner(ts.ScriptTarget.Latest, true);
  readonly #start: Position;
  #flaw: string | undefined;

  constructor(text: string, start: Position) {
    this.#start = start;
    this.#scanner.setText(text);
    this.#scanner.setOnError(({ message }) => (this.#flaw = message));
    this.#scanner.scan();
  }

  get position(): Position {
    return { file: this.#start.file, offset: this.#start.offset + this.#scanner.getTokenStart() };
  }

  get consumed(): number {
    return this.#scanner.getTokenFullStart();
  }

  options(): Map<string, Written> {
    const isCall = this.#skip(SyntaxKind.OpenParenToken);
    if (isCall && this.#skip(SyntaxKind.CloseParenToken)) return new Map();
    this.#expect(SyntaxKind.OpenBraceToken);
    const options = this.#entries();
    if (isCall) this.#expect(SyntaxKind.CloseParenToken);
    return options;
  }

  #value(): Written {
    const { position } = this;
    if (this.#skip(SyntaxKind.OpenBraceToken)) return { ...position, value: this.#entries() };
    if (this.#skip(SyntaxKind.OpenBracketToken)) {
      return { ...position, value: this.#list(SyntaxKind.CloseBracketToken, () => this.#value()) };
    }
    const sign = this.#skip(SyntaxKind.MinusToken) ? -1 : 1;
    const kind = this.#scanner.getToken();
    if (kind === SyntaxKind.NumericLiteral) return { ...position, value: sign * Number(this.#word()) };
    if (sign < 0) throw new Error('Expected a number.');
    const word = this.#word();
    const constant = CONSTANTS.get(kind);
    if (constant !== undefined) return { ...position, value: constant };
    return { ...position, value: word, isBareName: kind !== SyntaxKind.StringLiteral };
  }

  #entries(): Map<string, Written> {
    const entries = new Map<string, Written>();
    this.#list(SyntaxKind.CloseBraceToken, () => {
      const key = this.#word();
      if (entries.has(key)) throw new Error(`${JSON.stringify(key)} is given twice.`);
      this.#expect(SyntaxKind.ColonToken);
      entries.set(key, this.#value());
    });
    return entries;
  }

  #list<T>(close: ts.SyntaxKind, item: () => T): T[] {
    const items = [];
    while (!this.#skip(close)) {
      items.push(item());
      if (this.#skip(SyntaxKind.CommaToken)) continue;
      this.#expect(close);
      break;
    }
    return items;
  }

  /** A string, a number or a name. */
  #word(): string {
    const scanner = this.#scanner;
    const kind = scanner.getToken();
    const isLiteral = kind === SyntaxKind.StringLiteral || kind === SyntaxKind.NumericLiteral;
    if (this.#flaw) throw new Error(this.#flaw);
    if (!isLiteral && !scanner.isIdentifier() && !scanner.isReservedWord()) {
      throw new Error('Expected a name or a value.');
    }
    const word = scanner.getTokenValue();
    scanner.scan();
    return word;
  }

  #expect(kind: ts.SyntaxKind): void {
    if (!this.#skip(kind)) throw new Error(`Expected "${String(ts.tokenToString(kind))}".`);
  }

  #skip(kind: ts.SyntaxKind): boolean {
    if (this.#scanner.getToken() !== kind) return false;
    this.#scanner.scan();
    return true;
  }
}
