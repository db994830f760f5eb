import { setImmediate } from 'node:timers/promises';

/** A call may never end, or may itself be waiting for `close`. */
const PATIENCE_SECONDS = 10;

/** The transactions and the lone statements that are under way on one database, also those that wait for the pool. */
export class RunningCalls {
  #count = 0;
  readonly #waiting = new Set<() => void>();

  add<T>(call: PromiseLike<T>): Promise<T> {
    // A lazy query would be sent again for each `then`.
    const promise = Promise.resolve(call);
    this.#count++;
    promise.then(this.#remove, this.#remove);
    return promise;
  }

  /** Waits until none is left. It gives no promise if there is none now. */
  finish(): Promise<void> | undefined {
    if (this.#count === 0) return undefined;
    return new Promise((resolve) => {
      const stop = (): void => {
        clearTimeout(timer);
        this.#waiting.delete(stop);
        resolve();
      };
      const timer = setTimeout(() => {
        warnOfUnfinished(this.#count);
        stop();
      }, PATIENCE_SECONDS * 1000);
      this.#waiting.add(stop);
    });
  }

  readonly #remove = (): void => {
    if (--this.#count === 0 && this.#waiting.size > 0) void this.#stopWaiting();
  };

  /** The caller may be about to send its next statement. */
  async #stopWaiting(): Promise<void> {
    await setImmediate();
    if (this.#count === 0) for (const stop of this.#waiting) stop();
  }
}

function warnOfUnfinished(count: number): void {
  process.emitWarning(
    `close() has waited ${PATIENCE_SECONDS} seconds for the calls on its database, and goes on without the last ${count}.\n` +
      'Stop long work in a @preDestroy, and do not await close() inside a transaction or its afterCommit.',
    { code: 'UNFINISHED_CALLS' },
  );
}
