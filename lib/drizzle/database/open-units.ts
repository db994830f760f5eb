import { AsyncResource } from 'node:async_hooks';
import { createScope, type ScopeHandle } from '../../node/index.js';
import { RepositoryError } from '../error.js';
import { warnOfFailure } from './failures.js';
import type { Unit } from './unit.js';

/** For each database that is in a transaction, the unit that the running code belongs to. The outermost comes first. */
type OpenUnits = ReadonlyMap<object, Unit>;

const NONE: OpenUnits = new Map();
const UNITS = Symbol('open transactions');
const transactions = createScope('transaction', { provides: [UNITS] });

/**
 * A scoped object that reads a scope while it starts is tied to that scope. One that has only made a query must not
 * be tied to its transaction, so the reading is done from here. Until the first transaction, it costs nothing.
 */
let onlooker: ScopeHandle | undefined;

export function openUnits(): OpenUnits {
  return onlooker?.run(() => transactions.find<OpenUnits>(UNITS)) ?? NONE;
}

export function runIn(units: OpenUnits, work: () => unknown): unknown {
  onlooker ??= createScope('onlooker').open();
  // The scope is never closed: a late statement must find that its transaction has ended, and not run outside it.
  // The result is boxed, or the scope would start a query that is not finished yet.
  return transactions.open([[UNITS, units]]).run(() => ({ result: work() })).result;
}

/**
 * Runs `fn` outside the transaction, when the outermost one has committed and before its call resolves. With none
 * open, it runs at once. A rollback drops it, and its own failure is a process warning.
 */
export function afterCommit(fn: () => unknown): void {
  afterEnd('afterCommit', fn, (isUndone) => !isUndone);
}

/**
 * Runs `fn` if the work that calls this is undone, also by a savepoint. It runs outside the transaction, when the
 * outermost one has ended and before its call settles. An attempt that is tried again drops it, and with no
 * transaction open it does nothing. Its own failure is a process warning.
 *
 * @example
 * afterRollback(() => this.audit.insert({ event: 'refused', userId }));
 */
export function afterRollback(fn: () => unknown): void {
  if (typeof fn !== 'function') {
    throw new RepositoryError(
      'INVALID_ARGUMENT',
      'afterRollback: it needs a function.\nPut () => before the call.',
    );
  }
  afterEnd('afterRollback', fn, (isUndone) => isUndone);
}

function afterEnd(name: string, fn: () => unknown, isWanted: (isUndone: boolean) => boolean): void {
  const units = [...openUnits().values()];
  // It belongs to the request and the tenant that have asked for it.
  const run = AsyncResource.bind(async () => {
    if (units.some((unit) => unit.afterEnd.isDropped)) return;
    if (!isWanted(units.some((unit) => unit.isUndone))) return;
    try {
      await (units.length > 0 ? runIn(NONE, async () => await fn()) : fn());
    } catch (cause) {
      warnOfFailure(`An ${name} callback failed`, cause);
    }
  });
  if (units[0]) units[0].afterEnd.add(run);
  else void run();
}
