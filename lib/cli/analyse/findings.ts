import { relative } from 'node:path';
import { ts } from 'ts-morph';

export interface Position {
  readonly file: ts.SourceFile;
  readonly offset: number;
}

/** Where something is wrong: at a node, at a position, or in a whole file. */
export type Place = ts.Node | Position | string;

/** Collects errors and warnings, so that one run reports them all. */
export class Findings {
  readonly errors = new Set<string>();
  readonly warnings = new Set<string>();
  /** Whether a name could not be resolved, which a second look with more to go on may mend. */
  hasUnresolved = false;

  error(place: Place, what: string, fix: string): void {
    this.errors.add(`${describePlace(place)}: error: ${what}\n  ${fix}`);
  }

  warn(place: Place, what: string, fix: string): void {
    this.warnings.add(`${describePlace(place)}: warning: ${what}\n  ${fix}`);
  }

  /** Passes on what the compiler found. `file` is blamed if the compiler names none. */
  diagnostic({ file: source, start = 0, messageText }: ts.Diagnostic, file: string, fix: string): void {
    const what = ts.flattenDiagnosticMessageText(messageText, ' ');
    this.error(source ? { file: source, offset: start } : file, what, fix);
  }
}

/** `file:line:column`, with the file relative to the working directory. */
export function describePlace(place: Place): string {
  if (typeof place === 'string') return relative('', place);
  const { file, offset } =
    'offset' in place ? place : { file: place.getSourceFile(), offset: place.getStart() };
  const { line, character } = file.getLineAndCharacterOfPosition(offset);
  return `${describePlace(file.fileName)}:${line + 1}:${character + 1}`;
}
