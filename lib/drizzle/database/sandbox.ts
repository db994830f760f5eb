import { AsyncLocalStorage } from 'node:async_hooks';
import { sql } from 'drizzle-orm';
import { RepositoryError } from '../error.js';
import type { Drizzle } from '../versions.js';
import { begin, beginSavepoint, type Begun } from './begin.js';
import { isTransaction } from './drivers.js';
import { explain } from './failures.js';
import { Line } from './line.js';
import { type Patience, type Statement, type Traits, Transaction, traitsOf } from './transaction.js';
import { Turns } from './turns.js';
import { Unit, type Work } from './unit.js';

const PATIENCE: Patience = {
  ms: 2500,
  reason:
    'Under rolledBack, or on a Database that is a transaction, transactions take turns. ' +
    'A call was waiting for one that may be waiting for the call.\n' +
    'Run them one after the other, or test this on a pool and without rolledBack.',
};

/** The sandboxes whose work has started the running code. They may have ended since. */
const starters = new AsyncLocalStorage<readonly Sandbox[]>();
/** By the pool or the client, which the applications of several tests may share. */
const queues = new WeakMap<object, Turns>();

/**
 * A transaction around all that an application does: that of `rolledBack`, or one that was given as the database.
 * Whatever would have been a transaction or a lone statement is a savepoint in it.
 */
export class Sandbox {
  readonly #transaction: Transaction;

  private constructor(
    begun: Begun,
    private readonly savepointIn: (parent: Transaction) => Promise<Begun>,
    /** Of `rolledBack`. */
    private readonly turn?: { readonly connection: object; readonly queue: Turns },
  ) {
    this.#transaction = new Transaction(begun, traitsOf());
  }

  /** If `db` is a transaction, which its owner will end. */
  static inTransaction(db: Drizzle): Sandbox | undefined {
    if (!isTransaction(db)) return undefined;
    const leave = (): Promise<void> => Promise.resolve();
    return new Sandbox({ db, line: new Line(db), commit: leave, rollBack: leave }, shieldedSavepointIn);
  }

  /** Runs `work` with a sandbox for `connection`, when no other is open on `db`. The work must `end` it. */
  static async inTurn<T>(
    connection: object,
    db: Drizzle,
    work: (sandbox: Sandbox) => Promise<T>,
  ): Promise<T> {
    const client = Object(db.$client ?? db) as object;
    const queue = queues.get(client) ?? new Turns();
    queues.set(client, queue);
    const around = starters.getStore()?.filter((sandbox) => !sandbox.#transaction.isClosed) ?? [];
    if (around.some((sandbox) => sandbox.turn?.queue === queue)) {
      const what =
        'rolledBack: it is called inside another on the same database, and would wait for that for ever.';
      throw new RepositoryError('INVALID_ARGUMENT', `${what}\nCall it once in each test.`);
    }
    return queue.take(async () => {
      const begun = await begin(db).catch((error: unknown) => {
        throw explain(error, 'rolledBack');
      });
      const sandbox = new Sandbox(begun, savepointIn, { connection, queue });
      return starters.run([...around, sandbox], work, sandbox);
    });
  }

  /** What a test has left running stays with its sandbox. Or it would be committed, or be seen by the next test. */
  static ofRunningCode(connection: object): Sandbox | undefined {
    return starters.getStore()?.find((sandbox) => sandbox.turn?.connection === connection);
  }

  /** A failure undoes that statement alone, as it does outside any transaction. */
  send<T>(statement: Statement<T>): Promise<T> {
    const work: Work = (unit) => unit.send(statement, true);
    return this.transact(traitsOf(), work, (transaction) => new Unit(transaction)) as Promise<T>;
  }

  /** Runs `work` in what passes for an outermost transaction. PostgreSQL gives a savepoint no isolation of its own. */
  async transact(traits: Traits, work: Work, unitOf: (transaction: Transaction) => Unit): Promise<unknown> {
    const parent = this.#transaction;
    if (parent.isClosed) throw outlived();
    return parent.holdFor(async (interruption) => {
      const begun = await this.savepointIn(parent);
      return unitOf(new Transaction(begun, traits, parent)).complete(async (unit) => {
        if (traits.isReadOnly) await unit.send((db) => db.execute(sql`set transaction read only`), false);
        return Promise.race([work(unit), interruption]);
      });
    }, PATIENCE);
  }

  /** Lets the calls that are under way finish, unless one is stuck, and rolls back. */
  async end(): Promise<void> {
    const transaction = this.#transaction;
    await transaction.holdFor(() => Promise.resolve(), PATIENCE).catch(() => undefined);
    await transaction.close();
    // If the connection is lost, PostgreSQL has rolled back by itself.
    await transaction.begun.rollBack().catch(() => undefined);
  }
}

/** Not the driver's savepoint: postgres.js releases none, so each would keep its access mode, and a lock, to the end. */
async function savepointIn(parent: Transaction): Promise<Begun> {
  const send = async (...commands: string[]): Promise<void> => {
    for (const command of commands) await parent.control((db) => db.execute(`${command} "~sandbox"`));
  };
  await send('savepoint');
  return { ...parent.begun, commit: () => send('release'), rollBack: () => send('rollback to', 'release') };
}

/** With the driver's savepoint inside. Or postgres.js would refuse to commit after a statement has failed. */
async function shieldedSavepointIn(parent: Transaction): Promise<Begun> {
  const outer = await savepointIn(parent);
  const inner = await parent.control(() => beginSavepoint(parent.begun));
  return {
    ...inner,
    commit: () => inner.commit().then(() => outer.commit()),
    rollBack: () => inner.rollBack().then(() => outer.commit()),
  };
}

function outlived(): RepositoryError {
  const fix =
    'Await it inside the work. Start a server or a timer that several tests use outside rolledBack.';
  return new RepositoryError(
    'TRANSACTION_ENDED',
    `A statement came after the end of its rolledBack.\n${fix}`,
  );
}
