// Not the global timers, which a test may have faked.
import { clearTimeout, setTimeout } from 'node:timers';
import { setImmediate } from 'node:timers/promises';

/** For the calls that follow those which were under way. A worker may go on for ever. */
const FOLLOWERS_MS = 500;

/** The transactions and the lone statements that are under way on one database, also those that wait for the pool. */
export class RunningCalls {
  readonly #calls = new Set<Promise<unknown>>();

  get count(): number {
    return this.#calls.size;
  }

  add<T>(call: PromiseLike<T>): Promise<T> {
    // A lazy query would be sent again for each `then`.
    const promise = Promise.resolve(call);
    const remove = (): boolean => this.#calls.delete(promise);
    this.#calls.add(promise);
    promise.then(remove, remove);
    return promise;
  }

  /** When those that are under way now have ended. */
  settled(): Promise<unknown> {
    return Promise.allSettled(this.#calls);
  }

  /** Waits up to `ms` for them, and then a moment for the statements that their callers send next. */
  async finish(ms: number): Promise<boolean> {
    if (this.count === 0) return true;
    if (!(await endsWithin(ms, this.settled()))) return false;
    let isLate = false;
    const follow = async (): Promise<void> => {
      do {
        await this.settled();
        await setImmediate();
      } while (this.count > 0 && !isLate);
    };
    isLate = !(await endsWithin(FOLLOWERS_MS, follow()));
    return true;
  }
}

function endsWithin(ms: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms, false);
    void work.then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}
