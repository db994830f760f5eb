import type { Id } from '../inversify/request.js';

export interface Replacement {
  readonly id: Id;
  /** With no name, it stands for every fragment of the contract. */
  readonly name: string | undefined;
  /** For a provider or a binding, it may be any value. */
  readonly fragment: unknown;
  /** As a provider has them. */
  readonly closing?: { drain(): unknown; destroy(): unknown };
}

/** The little that can change under the composites of a running application. */
export class Replacements {
  /** Changes whenever an answer that was cached may have become wrong. */
  version = 0;
  /** Outside tests it is never written, so the optimiser drops the hot path's check of it. */
  patched = false;
  readonly all: Replacement[] = [];

  /** Something was registered, unregistered or stopped. */
  invalidate(): void {
    this.version++;
  }

  replacement(id: Id, name: string | undefined): object | undefined {
    return this.all.findLast((found) => found.id === id && (found.name ?? name) === name)?.fragment as
      object | undefined;
  }

  /** Returns a function that undoes it. Replacements may be undone in any order. */
  replace(replacement: Replacement): () => void {
    const change = (): void => {
      this.patched = this.all.length > 0;
      this.invalidate();
    };
    this.all.push(replacement);
    change();
    return () => {
      const index = this.all.indexOf(replacement);
      if (index >= 0) this.all.splice(index, 1);
      change();
    };
  }
}
