import type { Connection } from './connection.js';

// A call may be waiting for a service to stop, or for `close` itself. So neither of these waits for ever.

const SERVICES_SECONDS = 3;
const DATABASE_SECONDS = 10;

/** Before any service stops, since a call that is under way may still need it. */
export async function drain({ calls }: Connection): Promise<void> {
  await calls.finish(SERVICES_SECONDS * 1000);
}

/** Before the pool is closed. It gives no promise if nothing is under way, so that a module can be unloaded at once. */
export function finishCalls({ calls }: Connection): Promise<void> | undefined {
  return calls.count === 0 ? undefined : calls.finish(DATABASE_SECONDS * 1000).then(warnUnless);
}

function warnUnless(haveFinished: boolean): void {
  if (haveFinished) return;
  process.emitWarning(
    `close() has waited ${DATABASE_SECONDS} seconds for the calls on its database, and goes on without them.\n` +
      'Stop long work first, and do not await close() inside a transaction or its afterCommit.',
    { code: 'UNFINISHED_CALLS' },
  );
}
