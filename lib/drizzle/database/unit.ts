import { beginSavepoint, socketsHaveClosed } from './begin.js';
import { explain } from './failures.js';
import { ended, type Statement, Transaction } from './transaction.js';

export type Work = (unit: Unit) => unknown;

/** What waits for the end of the outermost transaction. What comes after that runs at once. */
class AfterEnd {
  /** Whether the work has been tried again, so that nothing of this attempt counts. */
  isDropped = false;
  #waiting: (() => Promise<void>)[] | undefined = [];

  add(callback: () => Promise<void>): void {
    if (this.#waiting) this.#waiting.push(callback);
    else void callback();
  }

  async run(): Promise<void> {
    const callbacks = this.#waiting ?? [];
    this.#waiting = undefined;
    for (const callback of callbacks) await callback();
  }
}

/** The work of one transactional call. It has a transaction or a savepoint of its own, or has joined its caller's. */
export class Unit {
  /** Shared by all the units of the outermost transaction. */
  readonly afterEnd: AfterEnd;
  /** The joined calls that are still running, shared by the units of one transaction or savepoint. */
  readonly #joined: Set<Unit>;
  #hasWritten = false;
  #hasFailed = false;

  constructor(
    readonly transaction: Transaction,
    private readonly caller?: Unit,
  ) {
    this.afterEnd = caller?.afterEnd ?? new AfterEnd();
    this.#joined = caller?.transaction === transaction ? caller.#joined : new Set();
  }

  /** Whether it, or a call around it, has failed. */
  get isUndone(): boolean {
    return this.#hasFailed || !!this.caller?.isUndone;
  }

  send<T>(statement: Statement<T>, mayWrite: boolean): Promise<T> {
    if (this.isUndone || this.transaction.isClosed) return Promise.reject(ended());
    if (mayWrite) this.#noteWrite();
    return this.transaction.send(statement);
  }

  /** Runs `work` in the same transaction. What is synchronous stays so. */
  join(work: Work): unknown {
    return new Unit(this.transaction, this).attempt(work);
  }

  /** For a unit that has joined: runs its work, or a further part of that. */
  attempt(work: Work): unknown {
    const fail = (cause: unknown): never => {
      this.#hasFailed = true;
      if (this.#hasWritten) {
        const fix = 'To undo that call alone, give it { savepoint: true }.';
        this.transaction.doom(`a call that had joined it has failed after a write.\n${fix}`, { cause });
      }
      throw cause;
    };
    try {
      const result = work(this);
      if (!(result instanceof Promise)) return result;
      this.#joined.add(this);
      return result.catch(fail).finally(() => this.#joined.delete(this));
    } catch (error) {
      return fail(error);
    }
  }

  /** Runs `work` in a savepoint. */
  async nest(work: Work): Promise<unknown> {
    const parent = this.transaction;
    if (this.isUndone || parent.isClosed) throw ended();
    return parent.holdFor(async (interruption) => {
      const begun = await parent.control(() => beginSavepoint(parent.begun));
      const unit = new Unit(new Transaction(begun, parent.traits, parent), this);
      return unit.complete(() => Promise.race([work(unit), interruption]));
    });
  }

  /** For a unit that has a transaction or a savepoint of its own: runs `work`, and commits or rolls back. */
  async complete(work: Work): Promise<unknown> {
    const { transaction, caller } = this;
    let result: unknown;
    try {
      result = await work(this);
      await transaction.close();
      if (this.#joined.size > 0) await this.#refuseHalfDone();
      if (transaction.failure) throw transaction.failure;
      if (caller?.isUndone) throw ended();
    } catch (error) {
      this.#hasFailed = true;
      await transaction.close();
      await transaction.begun.rollBack().catch((cause: unknown) => {
        transaction.parent?.doom('a savepoint could not be rolled back.', { cause });
      });
      throw error;
    }
    if (caller && this.#hasWritten) caller.#noteWrite();
    await transaction.begun.commit().catch((cause: unknown) => {
      this.#hasFailed = true;
      transaction.parent?.doom('a savepoint could not be released.', { cause });
      throw explain(cause, 'COMMIT');
    });
    return result;
  }

  /** A savepoint's writes count for its callers only when it is released. */
  #noteWrite(): void {
    this.#hasWritten = true;
    if (this.caller?.transaction === this.transaction) this.caller.#noteWrite();
  }

  /** A call that nobody has awaited may be about to return, or may have done half of its writes. */
  async #refuseHalfDone(): Promise<void> {
    // Not `setImmediate`, whose callback is no safe moment to send the COMMIT.
    await socketsHaveClosed();
    if (![...this.#joined].some((unit) => unit.#hasWritten)) return;
    this.transaction.doom('a call that had joined it has written, and is still running.\nAwait that call.');
  }
}
