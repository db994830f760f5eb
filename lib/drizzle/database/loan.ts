import { types } from 'node:util';
import type { Drizzle } from '../versions.js';
import { type Client, hasClassOfPool, ignore, type Pool, type Session, sessionOf } from './drivers.js';

/**
 * Looks after the client that one transaction takes from a node-postgres pool. Drizzle 0.45 does not listen to its errors,
 * keeps it for good if BEGIN fails, and hands it on in mid-transaction if ROLLBACK does.
 */
export class Loan {
  client: Client | undefined;
  #giveBack: Client['release'] = ignore;
  #isReportedBroken = false;

  constructor(private readonly pool: Pool) {}

  /** Calls `start`, which must call `db.transaction` before it returns. */
  during(db: Drizzle, start: () => Promise<void>): Promise<void> {
    const { pool } = this;
    const connect = pool.connect.bind(pool);
    if (hasClassOfPool(pool) && !types.isProxy(pool)) {
      return withMethod(pool, 'connect', () => this.#borrow(connect), start);
    }
    // Drizzle would take no client from this pool, and send each statement on whichever is free.
    const session = sessionOf(db) as Session;
    const onOneClient: Session['transaction'] = async (...args) =>
      copyOn(await this.#borrow(connect), session).transaction(...args);
    return withMethod(session, 'transaction', onOneClient, start);
  }

  end(mayBeBroken: boolean): void {
    const isBroken = mayBeBroken || this.#isReportedBroken;
    this.#giveBack(isBroken);
    if (!isBroken) this.client?.off('error', ignore);
  }

  async #borrow(connect: Pool['connect']): Promise<Client> {
    const client = (this.client = (await connect()).on('error', ignore));
    this.#giveBack = client.release;
    client.release = (failure) => (this.#isReportedBroken = !!failure);
    return client;
  }
}

/** `owner` has that method only until `work` returns. */
function withMethod<Owner, Key extends keyof Owner, T>(
  owner: Owner,
  key: Key,
  method: Owner[Key],
  work: () => T,
): T {
  const original = owner[key];
  owner[key] = method;
  try {
    return work();
  } finally {
    owner[key] = original;
  }
}

/** A method that someone has put on the session may be bound to it, so the copy gets none of those. */
function copyOn(client: Client, session: Session): Session {
  const state = Object.entries(session).filter(([, value]) => typeof value !== 'function');
  const copy = Object.create(Reflect.getPrototypeOf(session)) as Session;
  return Object.assign(copy, Object.fromEntries(state), { client });
}
