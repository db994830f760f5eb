import type { Request } from '../declare/blueprint.js';
import type { Class, Id } from '../declare/classes.js';
import type { Config, Dispatch } from '../declare/options.js';
import type { ErrorCode, Problem } from '../errors/composite-error.js';
import { Directory } from './directory.js';
import type { Unit } from './model.js';

/** What planning may ask about bindings that were made by hand. */
export interface Outside {
  readonly isBound: (request: Request) => boolean;
  /** Leaves out parent containers, whose bindings ours would hide. */
  readonly isBoundLocally: (request: Request) => boolean;
  /** The slow, last word: it also counts bindings with a constraint on who asks, and autobinding. */
  readonly canInject: (request: Request, asker: Unit) => boolean;
}

/** Everything that a plan depends on, besides its classes. */
export interface Surroundings {
  /** `compositeModule` has none. */
  readonly config: Config | undefined;
  readonly dispatch: Dispatch;
  readonly intercept: readonly Class[];
  /** What a test has put in place of a registered class. With no name, it stands for all of them. */
  readonly swaps: readonly { readonly id: Id; readonly name: string | undefined }[];
  readonly files: ReadonlyMap<Class, string>;
  readonly running: Directory | undefined;
  readonly outside: Outside;
}

interface Finding {
  readonly code: ErrorCode;
  readonly what: string;
  readonly fix: string;
  /** The unit that cannot be built for want of something. */
  readonly neededBy?: Unit;
  /** The class that must be changed. */
  readonly declaredBy?: Class;
}

/** A plan in the making. Problems are collected, never thrown, so that one report has them all. */
export class Draft {
  readonly directory: Directory;
  readonly #findings: Finding[] = [];

  constructor(readonly around: Surroundings) {
    this.directory = new Directory(around.running);
  }

  report(finding: Finding): void {
    this.#findings.push(finding);
  }

  invalid(declaredBy: Class, what: string, fix: string): void {
    this.report({ code: 'INVALID_DECLARATION', what, fix, declaredBy });
  }

  /** Worded last, because the path to a problem is known only when the whole graph is. */
  problems(): Problem[] {
    if (this.#findings.length === 0) return [];
    const askers = new Map<Unit, Unit>();
    for (const unit of this.directory.units) {
      for (const { to } of unit.edges) if (!askers.has(to)) askers.set(to, unit);
    }
    const codes = new Map<string, ErrorCode>();
    for (const { code, what, fix, neededBy, declaredBy } of this.#findings) {
      const type = neededBy?.type ?? declaredBy;
      const file = type && this.around.files.get(type);
      const where = neededBy
        ? `Needed by ${pathTo(neededBy, askers)}${file ? ` (${file})` : ''}`
        : file && `Declared in ${file}`;
      codes.set([what, where, fix].filter(Boolean).join('\n'), code);
    }
    return [...codes].map(([message, code]) => ({ code, message }));
  }
}

const LONGEST_PATH = 12;

function pathTo(unit: Unit, askers: ReadonlyMap<Unit, Unit>): string {
  const path = new Set([unit]);
  for (const step of path) path.add(askers.get(step) ?? step);
  const labels = [...path].reverse().map(({ label }) => label);
  if (labels.length > LONGEST_PATH) labels.splice(1, labels.length - LONGEST_PATH, '…');
  return labels.join(' -> ');
}
