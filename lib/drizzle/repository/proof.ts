import type { Bounds } from '../table/bounds.js';
import type { Test } from '../table/conditions.js';
import { type End, isSameEnd } from '../table/foreign-keys.js';
import type { Table } from '../table/table.js';
import type { Store } from './store.js';

// To test a required parent costs PostgreSQL more than to read its children. A load can leave that test out if it has
// just read those parents itself. But a method may give any rows: cached ones, deleted ones, another tenant's. So
// only the very promise that a built-in read has made during the call proves that its rows are visible.

/** Some rows have just been read within the bounds of their repository. */
export interface Proof {
  readonly table: Table;
  readonly tenants: readonly unknown[];
}

/** The keys that some rows have at one end of a foreign key. */
export interface Origin {
  readonly end: End;
  /** The values of each key that occurs, ready for the driver. */
  readonly distinct: readonly unknown[][];
  readonly proof: Proof | undefined;
}

/** Of the call that is being watched. */
let proofs: Map<unknown, Proof> | undefined;

/** Marks a method whose promise holds only visible rows. */
export function proving<Args extends unknown[]>(
  store: Store,
  read: (...args: Args) => unknown,
): (...args: Args) => unknown {
  return (...args) => {
    const promise = read(...args);
    try {
      proofs?.set(promise, {
        table: store.table,
        tenants: store.bounds.tenants(),
      });
    } catch {
      // The read has met the same problem, and rejects with it.
    }
    return promise;
  };
}

/** Makes a call, and tells whether it has handed on a built-in read untouched. */
export function watch<Result>(call: () => Result): { result: Result; proof: Proof | undefined } {
  const outer = proofs;
  proofs = new Map();
  try {
    const result = call();
    return { result, proof: proofs.get(result) };
  } finally {
    proofs = outer;
  }
}

/** The tests that are still open for rows whose `end` holds a key from `origin`. */
export function openTests(bounds: Bounds, end: End, { end: from, proof }: Origin): Test[] {
  return bounds.testsBut(
    (parent) =>
      parent.key.parent.table === proof?.table &&
      isSameEnd(parent.key.parent, from) &&
      isSameEnd(parent.key.child, end) &&
      parent
        .bounds()
        .tenants()
        .every((tenant, index) => tenant === proof.tenants[index]),
  );
}
