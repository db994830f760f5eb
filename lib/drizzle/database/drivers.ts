import type { EventEmitter } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import type { PgDatabase, PgQueryResultHKT, PgTransactionConfig } from 'drizzle-orm/pg-core';
import { invalid, Refusal, RepositoryError } from '../error.js';

// All that differs between node-postgres, postgres.js and PGlite.

/** What `drizzle()` or `withReplicas()` gives, or a transaction of it. */
export type Drizzle = PgDatabase<PgQueryResultHKT> & {
  readonly $client?: unknown;
  readonly $primary?: Drizzle;
  readonly $replicas?: readonly Drizzle[];
};

interface Pool extends EventEmitter {
  connect: () => Promise<Client>;
}

interface Client extends EventEmitter {
  release: (isBroken?: boolean) => void;
}

export interface ServerError {
  readonly code: string;
  readonly message: string;
  readonly constraint?: string;
  /** As postgres.js spells it. */
  readonly constraint_name?: string;
  /** Where in the statement's text the fault is, in characters from 1. */
  readonly position?: string;
  readonly routine?: string;
}

const DEEPEST_CAUSE = 8;

/** PostgreSQL's own words, which Drizzle wraps, except for a COMMIT on some drivers. */
export function serverErrorIn(error: unknown): ServerError | undefined {
  for (let depth = 0; depth < DEEPEST_CAUSE && error instanceof Error; depth++, error = error.cause) {
    if ('severity' in error && 'code' in error) return error as ServerError;
  }
  return undefined;
}

/** A serialization failure or a deadlock. */
export function isWorthRetrying(error: unknown): boolean {
  return ['40001', '40P01'].includes(serverErrorIn(error)?.code ?? '');
}

/** A refusal or a broken constraint as a `RepositoryError` of `method`, and any other error as it is. */
export function explain(error: unknown, method: string): unknown {
  if (error instanceof Refusal) {
    return new RepositoryError(error.code, `${method}: ${error.message}`, error.details);
  }
  const server = error instanceof RepositoryError ? undefined : serverErrorIn(error);
  const constraint = server?.constraint ?? server?.constraint_name;
  const broken = (code: 'DUPLICATE' | 'FOREIGN_KEY', kind: string): RepositoryError =>
    new RepositoryError(code, `${method}: that would break the ${kind} ${constraint ?? 'of a table'}.`, {
      cause: error,
      constraint,
    });
  if (server?.code === '23505') return broken('DUPLICATE', 'unique constraint');
  return server?.code === '23503' || server?.code === '23001' ? broken('FOREIGN_KEY', 'foreign key') : error;
}

export function explained<T>(method: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw explain(error, method);
  }
}

export function affectedRows(result: unknown): number {
  const { rowCount, count, affectedRows } = result as Record<string, number | undefined>;
  return rowCount ?? count ?? affectedRows ?? 0;
}

/** Refuses a database that could not keep transactions apart, and keeps a lost connection from ending the process. */
export function admit(given: unknown): Drizzle {
  const db = Object(given) as Drizzle;
  if (typeof db.selectDistinctOn !== 'function') {
    invalid('create must give a Drizzle database for PostgreSQL.');
  }
  if ('connectionParameters' in Object((db.$primary ?? db).$client)) {
    invalid('concurrent calls would share the transaction of one pg.Client. Give drizzle() a Pool or a URL.');
  }
  for (const pool of [db.$primary ?? db, ...(db.$replicas ?? [])].map(poolOf)) {
    // The pool drops an idle client that is lost, and then tells of it.
    if (pool?.listenerCount('error') === 0) pool.on('error', ignore);
  }
  return db;
}

function poolOf({ $client }: Drizzle): Pool | undefined {
  return 'idleCount' in Object($client) ? ($client as Pool) : undefined;
}

/** A transaction or a savepoint that has begun. */
export interface Begun {
  readonly db: Drizzle;
  /** Of the outermost one. It rejects early if postgres.js loses the connection, and nothing may be sent after that. */
  readonly ending: { promise: Promise<void>; isLost: boolean };
  commit(): Promise<void>;
  rollBack(): Promise<void>;
}

const ROLL_BACK = new Error('Roll back');
const clients = new WeakMap<Drizzle, Client>();

/** What a query that is prepared on `db` stays with. A transaction of node-postgres is no more than its client. */
export function ownerOfPrepared(db: Drizzle): object {
  return clients.get(db) ?? db;
}

/** Begins a transaction on a database, or a savepoint in `outer`. Drizzle's callback waits until it is told to end. */
export function begin(db: Drizzle, config?: PgTransactionConfig, outer?: Begun): Promise<Begun> {
  return new Promise((resolve, reject) => {
    const ending = outer?.ending ?? { promise: Promise.resolve(), isLost: false };
    let borrowed: Client | undefined;
    const hold = (tx: Drizzle): Promise<void> =>
      new Promise((commit, rollBack) => {
        const end = (settle: () => void): Promise<void> => {
          if (!ending.isLost) settle();
          return Promise.race([promise, ending.promise]);
        };
        const client = borrowed ?? (outer && clients.get(outer.db));
        if (client) clients.set(tx, client);
        resolve({
          db: tx,
          ending,
          commit: () => end(commit),
          async rollBack() {
            // A statement hears of a lost connection a moment before its transaction does.
            await setImmediate();
            await end(() => {
              rollBack(ROLL_BACK);
            }).catch(unlessRolledBack);
          },
        });
      });
    const promise = withClient(
      poolOf(db),
      () => db.transaction(hold, config),
      (client) => (borrowed = client),
    );
    if (!outer) ending.promise = promise;
    promise.catch(() => (ending.isLost ||= !outer));
    promise.catch(reject);
  });
}

function unlessRolledBack(error: unknown): void {
  if (error !== ROLL_BACK) throw error;
}

/**
 * Looks after the client that `transaction` takes from a node-postgres pool. Drizzle does not listen to its errors,
 * keeps it for good if BEGIN fails, and hands it on in mid-transaction if ROLLBACK does.
 */
async function withClient(
  pool: Pool | undefined,
  transaction: () => Promise<void>,
  onClient: (client: Client) => void,
): Promise<void> {
  if (!pool) return transaction();
  let release: Client['release'] = ignore;
  const { connect } = pool;
  pool.connect = async () => {
    const client = (await connect.call(pool)).on('error', ignore);
    onClient(client);
    const giveBack = client.release;
    client.release = ignore;
    release = (isBroken) => {
      giveBack(isBroken);
      if (!isBroken) client.off('error', ignore);
    };
    return client;
  };
  const done = (async () => transaction())();
  pool.connect = connect;
  try {
    await done;
    release();
  } catch (error) {
    // A COMMIT may be refused for a constraint or a conflict, and the connection is none the worse.
    release(error !== ROLL_BACK && !/^(23|40)/.test(serverErrorIn(error)?.code ?? ''));
    throw error;
  }
}

function ignore(): void {
  // Whoever uses the connection gets the error from a statement.
}
