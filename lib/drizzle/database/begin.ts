import { setTimeout as sleep } from 'node:timers/promises';
import type { PgTransactionConfig } from 'drizzle-orm/pg-core';
import { invalid, Refusal } from '../error.js';
import { type Drizzle, watchFailures } from '../versions.js';
import { guardPool, isOnPostgresJs } from './drivers.js';
import { serverErrorIn } from './failures.js';
import { Line } from './line.js';

// Drizzle runs a transaction around a callback. Here that callback waits until it is told how to end.

/** A transaction or a savepoint that has begun. */
export interface Begun {
  readonly db: Drizzle;
  readonly line: Line;
  commit(): Promise<void>;
  rollBack(): Promise<void>;
}

type Run = (callback: (tx: Drizzle) => Promise<void>) => Promise<void>;

const ROLL_BACK = new Error('Roll back');

export async function begin(db: Drizzle, config?: PgTransactionConfig): Promise<Begun> {
  guardPool(db);
  const line = new Line(db);
  // If Drizzle sent the config and lost the connection on that, postgres.js would go on to send ROLLBACK.
  const late = isOnPostgresJs(db) ? config : undefined;
  const begun = await hold(line, (callback) => {
    line.ending = runOutermost(db, line, () => db.transaction(callback, late ? undefined : config));
    line.ending.catch(() => (line.isLost = true));
    return line.ending;
  }).catch(refuseIfUnsupported);
  if (late) await configure(begun, late);
  return { ...begun, commit: () => begun.commit().finally(() => line.bypass?.afterCommit()) };
}

export async function beginSavepoint({ db, line }: Pick<Begun, 'db' | 'line'>): Promise<Begun> {
  const begun = await hold(line, (callback) => db.transaction(callback));
  const failures: unknown[] = [];
  return {
    ...begun,
    db: watchFailures(begun.db, (error) => failures.push(error)),
    async rollBack() {
      await begun.rollBack();
      if (failures.length > 0) throw failures[0];
    },
  };
}

function hold(line: Line, run: Run): Promise<Begun> {
  return new Promise((resolve, reject) => {
    let hasBegun = false;
    const ended = run((tx) => {
      hasBegun = true;
      line.adopt(tx);
      return new Promise((commit, fail) => {
        const end = (settle: () => void): Promise<void> => {
          if (!line.isLost) settle();
          return Promise.race([ended, line.ending]);
        };
        const rollBack = async (): Promise<void> => {
          if (isOnPostgresJs(tx)) await socketsHaveClosed();
          await end(fail.bind(undefined, ROLL_BACK)).catch(unlessRolledBack);
        };
        resolve({ db: tx, line, commit: () => end(commit), rollBack });
      });
    });
    const skipped = (): never => invalid("the database's transaction method has not called its callback.");
    ended.then(() => hasBegun || skipped()).catch(reject);
  });
}

/**
 * A statement fails when its socket does, but postgres.js knows that the connection is lost only when the socket has
 * closed. Node tells it that after the callbacks of `setImmediate`, and before those of the next timer.
 */
export function socketsHaveClosed(): Promise<void> {
  return sleep(0);
}

async function runOutermost(db: Drizzle, { loan }: Line, start: () => Promise<void>): Promise<void> {
  try {
    await (loan?.during(db, start) ?? start());
  } catch (error) {
    // A COMMIT may be refused for a constraint or a conflict, and the connection is none the worse.
    loan?.end(error !== ROLL_BACK && !/^(23|40)/.test(serverErrorIn(error)?.code ?? ''));
    throw error;
  }
  loan?.end(false);
}

async function configure(begun: Begun, config: PgTransactionConfig): Promise<void> {
  try {
    await (begun.db as unknown as Configurable).setTransaction(config);
  } catch (error) {
    await begun.rollBack().catch(() => undefined);
    throw error;
  }
}

export interface Configurable {
  setTransaction(config: PgTransactionConfig): Promise<void>;
}

function unlessRolledBack(error: unknown): void {
  if (error !== ROLL_BACK) throw error;
}

/** Such a driver says so in an `Error` with no code. */
function refuseIfUnsupported(cause: unknown): never {
  const message = cause instanceof Error && !serverErrorIn(cause) ? cause.message : '';
  if (!/^No transactions support|^Transactions are not supported/.test(message)) throw cause;
  const fix = 'Use a driver that keeps a connection, such as node-postgres, postgres.js or neon-serverless.';
  const reason = `it needs a transaction, and the driver has none. It says: ${message}.\n${fix}`;
  throw new Refusal('INVALID_ARGUMENT', reason, { cause });
}
