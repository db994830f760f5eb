import { RepositoryError } from '../error.js';
import type { Drizzle } from '../versions.js';
import { CacheBypass } from './cache.js';
import { noteClient, poolOf, type Session, sessionOf, sharesItsClient } from './drivers.js';
import { Loan } from './loan.js';

/** The connection of a transaction, which its savepoints share. */
export class Line {
  readonly loan: Loan | undefined;
  readonly bypass: CacheBypass | undefined;
  /** Of the outermost transaction. It rejects early if postgres.js loses the connection. */
  ending: Promise<void> = new Promise(() => undefined);
  /** Nothing may be sent after that: postgres.js would throw where nobody can catch it, or never connect again. */
  isLost = false;
  readonly #session: Session | undefined;

  constructor(private readonly root: Drizzle) {
    const [pool, session] = [poolOf(root), sessionOf(root)];
    this.loan = pool && new Loan(pool);
    this.bypass = CacheBypass.of(root);
    // A Proxy that traces may give a new object each time.
    this.#session = session === sessionOf(root) ? session : undefined;
  }

  /** Prepares a transaction or a savepoint on this connection for its work. */
  adopt(tx: Drizzle): void {
    if (this.loan?.client) noteClient(tx, this.loan.client);
    if (this.bypass && !sharesItsClient(this.root)) this.bypass.install(tx);
  }

  /** Behind a Proxy, the running code may mean another tenant's database by now. */
  refuseOtherDatabase(): void {
    if (!this.#session || this.#currentSession() === this.#session) return;
    throw new RepositoryError(
      'INVALID_ARGUMENT',
      'The Proxy that provideDatabase was given has picked another database than that of the open transaction.\n' +
        "Choose the tenant before the transaction begins. Put another tenant's work into afterCommit.",
    );
  }

  #currentSession(): Session | undefined {
    try {
      return sessionOf(this.root);
    } catch {
      // With no tenant it picks none, and so no other.
      return this.#session;
    }
  }
}
