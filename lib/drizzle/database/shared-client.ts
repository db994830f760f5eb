import { RepositoryError } from '../error.js';

const CAUSE =
  "Drizzle does not take this database's client for a pool, so a transaction gets no connection of its own.";
const FIX = 'Give drizzle() the Pool itself, or a URL.';

/** A client that all calls use. A transaction on it holds only as long as nothing else is sent meanwhile. */
export class SharedClient {
  #isTaken = false;
  #hasWarned = false;

  take(): void {
    this.refuseIfTaken();
    this.#isTaken = true;
    if (this.#hasWarned) return;
    this.#hasWarned = true;
    const risk = 'A read from beside it may see its writes, or put its next statement outside it.';
    process.emitWarning(`${CAUSE} ${risk}\n${FIX}`, { code: 'SHARED_CLIENT' });
  }

  giveBack(): void {
    this.#isTaken = false;
  }

  refuseIfTaken(): void {
    if (!this.#isTaken) return;
    const what = "A write or a transaction came while another call's transaction was open.";
    throw new RepositoryError('TRANSACTION_BUSY', `${what} ${CAUSE}\n${FIX}`);
  }
}
