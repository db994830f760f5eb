import { RunningCalls } from './running-calls.js';
import { Turns } from './turns.js';

/** A client that all calls use. A transaction on it holds only if nothing else is sent meanwhile. */
export class SharedClient {
  readonly #turns = new Turns();
  readonly #statements = new RunningCalls();
  #transactions = 0;
  #hasWarned = false;

  async transact<T>(work: () => Promise<T>): Promise<T> {
    this.#warnOnce();
    this.#transactions++;
    try {
      return await this.#turns.take(() => this.#statements.settled().then(work));
    } finally {
      this.#transactions--;
    }
  }

  /** For a statement that is in no transaction. */
  send<T>(statement: () => PromiseLike<T>): PromiseLike<T> {
    return this.#transactions > 0 ? this.#turns.take(statement) : this.#statements.add(statement());
  }

  #warnOnce(): void {
    if (this.#hasWarned) return;
    this.#hasWarned = true;
    process.emitWarning(
      "Drizzle does not take this database's client for a pool, so a transaction gets no connection of its own. " +
        'Other calls wait for it. If there is a pool behind the client, the transaction may not be atomic.\n' +
        'Give drizzle() the Pool itself, or a URL.',
      { code: 'SHARED_CLIENT' },
    );
  }
}
