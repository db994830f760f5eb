import { setImmediate } from 'node:timers/promises';
import type { PgTransactionConfig } from 'drizzle-orm/pg-core';
import { RepositoryError } from '../error.js';
import type { Drizzle } from '../versions.js';
import type { Begun } from './begin.js';
import { withoutHoles } from './drivers.js';
import { Turns } from './turns.js';

export type Statement<T> = (db: Drizzle) => PromiseLike<T>;

/** What the outermost call has asked for. */
export interface Traits {
  readonly isolation: NonNullable<PgTransactionConfig['isolationLevel']>;
  readonly isReadOnly: boolean;
}

/** A savepoint that has sent nothing for `ms` may be waiting for a statement that waits for it. */
export interface Patience {
  readonly ms: number;
  readonly reason: string;
}

const PATIENCE: Patience = {
  ms: 1000,
  reason:
    'A statement was waiting for a savepoint beside it, which may be waiting for the statement.\n' +
    'Run them one after the other, or start the statement inside the savepoint.',
};

export function traitsOf({ isolationLevel, accessMode }: PgTransactionConfig = {}): Traits {
  return { isolation: isolationLevel ?? 'read committed', isReadOnly: accessMode === 'read only' };
}

export function ended(): RepositoryError {
  const fix =
    'Await it before the transactional call returns, or start it in afterCommit. Read a generator inside that call.';
  return new RepositoryError(
    'TRANSACTION_ENDED',
    `A statement came after the end of its transaction.\n${fix}`,
  );
}

/** A transaction of the database, or a savepoint in one. Its statements and its savepoints take turns. */
export class Transaction {
  readonly #turns = new Turns();
  /** Counted for the outermost transaction as a whole. */
  readonly #statements: { sent: number; answered: number };
  #isClosed = false;
  #failure: RepositoryError | undefined;
  #interruptSavepoint: ((error: Error) => void) | undefined;

  constructor(
    readonly begun: Begun,
    readonly traits: Traits,
    readonly parent?: Transaction,
  ) {
    this.#statements = parent ? parent.#statements : { sent: 0, answered: 0 };
  }

  get isClosed(): boolean {
    return this.#isClosed || !!this.parent?.isClosed;
  }

  /** Why it can no longer commit. */
  get failure(): RepositoryError | undefined {
    return this.#failure;
  }

  isWithin(other: Transaction): boolean {
    return this === other || !!this.parent?.isWithin(other);
  }

  /** Makes it roll back, whatever its work does from here on. */
  doom(reason: string, options?: ErrorOptions): void {
    this.#failure ??= new RepositoryError(
      'ROLLED_BACK',
      `The transaction is rolled back: ${reason}`,
      options,
    );
  }

  async send<T>(statement: Statement<T>): Promise<T> {
    this.begun.line.refuseOtherDatabase();
    return await this.#turns.take(() => this.#run(statement));
  }

  /** A savepoint has one long turn, or its rollback would undo the statements beside it too. */
  async holdFor<T>(
    savepoint: (interruption: Promise<never>) => Promise<T>,
    { ms, reason } = PATIENCE,
  ): Promise<T> {
    this.begun.line.refuseOtherDatabase();
    return await this.#turns.take(async () => {
      if (this.isClosed) throw ended();
      const interruption = new Promise<never>((_, reject) => (this.#interruptSavepoint = reject));
      interruption.catch(() => undefined);
      let answered = this.#statements.answered;
      const watch = setInterval(() => {
        if (this.#statements.sent === answered) {
          this.#turns.turnAway(new RepositoryError('TRANSACTION_BUSY', reason));
        }
        answered = this.#statements.answered;
      }, ms);
      try {
        return await savepoint(interruption);
      } finally {
        clearInterval(watch);
        this.#interruptSavepoint = undefined;
      }
    });
  }

  /** For the statements that begin and end a savepoint, in that savepoint's turn. */
  control<T>(statement: Statement<T>): Promise<T> {
    return this.#run(statement);
  }

  /** Takes no more statements, and waits for those that it has taken. A rollback comes next, so this never fails. */
  async close(): Promise<void> {
    this.#isClosed = true;
    this.#interruptSavepoint?.(ended());
    await this.#turns.finish();
  }

  async #run<T>(statement: Statement<T>): Promise<T> {
    const { db, line } = this.begun;
    if (line.isLost) await line.ending;
    // In `Promise.all`, the failure that has doomed it must come out first.
    if (this.#failure) throw await setImmediate(this.#failure);
    this.#statements.sent++;
    try {
      return withoutHoles(await statement(db));
    } catch (cause) {
      this.doom('a statement has failed.\nTo go on after a failure, use { savepoint: true }.', { cause });
      throw cause;
    } finally {
      this.#statements.answered++;
    }
  }
}
