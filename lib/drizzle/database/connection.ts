import { setTimeout as sleep } from 'node:timers/promises';
import { types } from 'node:util';
import type { PgTransactionConfig } from 'drizzle-orm/pg-core';
import { RepositoryError } from '../error.js';
import { type Drizzle, givesTraits, readerOf } from '../versions.js';
import { begin } from './begin.js';
import { uncached } from './cache.js';
import { guardPool, sharesItsClient, withoutHoles } from './drivers.js';
import { explain, isWorthRetrying } from './failures.js';
import { openUnits, runIn } from './open-units.js';
import { RunningCalls } from './running-calls.js';
import { Sandbox } from './sandbox.js';
import { SharedClient } from './shared-client.js';
import { type Statement, traitsOf, Transaction } from './transaction.js';
import { Unit, type Work } from './unit.js';

/** From the weakest to the strictest. */
const ISOLATIONS = ['read uncommitted', 'read committed', 'repeatable read', 'serializable'] as const;

export interface Demands {
  readonly config?: PgTransactionConfig | undefined;
  readonly savepoint?: boolean | undefined;
  readonly retries?: number | undefined;
}

/** Checks what Drizzle would put into the SQL as it is. It gives no empty config, which most drivers refuse. */
export function configOf(name: string, config: PgTransactionConfig = {}): PgTransactionConfig | undefined {
  const check = (what: string, given: string | undefined, known: readonly string[]): void => {
    if (given === undefined || known.includes(given)) return;
    throw new RepositoryError('INVALID_ARGUMENT', `${name}: the ${what} is none of ${known.join(', ')}.`);
  };
  check('isolation', config.isolationLevel, ISOLATIONS);
  check('access mode', config.accessMode, ['read only', 'read write']);
  return givesTraits(config) ? config : undefined;
}

/** One database. It sends each statement to the transaction that its caller is in, if there is one. */
export class Connection {
  readonly calls = new RunningCalls();
  readonly #sharedClient: SharedClient | undefined;
  #sandbox: Sandbox | undefined;

  constructor(readonly root: Drizzle) {
    this.#sandbox = Sandbox.inTransaction(root);
    this.#sharedClient = sharesItsClient(this.#primary) ? new SharedClient() : undefined;
  }

  get unit(): Unit | undefined {
    return openUnits().get(this);
  }

  /** If there is one, it takes all that is in no unit. */
  get sandbox(): Sandbox | undefined {
    return Sandbox.ofRunningCode(this) ?? this.#sandbox;
  }

  /** For a statement that is in no transaction. */
  sendAlone<T>(statement: Statement<T>, db: Drizzle): PromiseLike<T> {
    // It may have picked the pool of a new tenant.
    if (types.isProxy(db)) guardPool(db);
    const sent = this.sandbox?.send(statement) ?? this.#sharedClient?.send(() => statement(db));
    return this.calls.add(sent ?? Promise.resolve(statement(db)).then(withoutHoles));
  }

  read<T>(statement: Statement<T>): PromiseLike<T> {
    return this.unit?.send(statement, false) ?? this.sendAlone(statement, readerOf(this.root));
  }

  write<T>(statement: Statement<T>): PromiseLike<T> {
    return this.unit?.send(statement, true) ?? this.sendAlone(statement, this.#primary);
  }

  /** For a read that a write depends on, which a replica or a cache may answer with old rows. */
  readLatest<T>(statement: Statement<T>): PromiseLike<T> {
    return this.unit?.send(statement, false) ?? this.sendAlone(statement, uncached(this.#primary));
  }

  /** Runs `work` as a part of `unit`. */
  enter(unit: Unit, work: () => unknown, units = openUnits()): unknown {
    return runIn(new Map(units).set(this, unit), work);
  }

  /** Runs `work` in a new transaction, or in that of `caller`. `name` says who asks. */
  transact(name: string, demands: Demands, work: Work, caller = this.unit): unknown {
    const units = openUnits();
    const inScope: Work = (unit) => this.enter(unit, () => work(unit), units);
    // A lazy query that the work returns must start in the transaction too.
    const toEnd: Work = (unit) => this.enter(unit, async () => await work(unit), units);
    if (!caller) return this.calls.add(this.#outermost(name, demands, toEnd));

    const [wanted, open] = [demands.config?.isolationLevel, caller.transaction.traits.isolation];
    if (wanted && ISOLATIONS.indexOf(wanted) > ISOLATIONS.indexOf(open)) {
      const what = `${name} asks for the isolation ${wanted}, but is called in a transaction that is ${open}.`;
      const fix = 'Give the outermost call that isolation too.';
      return Promise.reject(new RepositoryError('INVALID_ARGUMENT', `${what}\n${fix}`));
    }
    return demands.savepoint ? caller.nest(toEnd) : caller.join(inScope);
  }

  /** Sends all that `work` and anyone else does meanwhile to one transaction, and then rolls that back. */
  rollBackAfter<T>(work: () => T | PromiseLike<T>): Promise<T> {
    return Sandbox.inTurn(this, this.#primary, async (sandbox) => {
      const outer = this.#sandbox;
      this.#sandbox = sandbox;
      try {
        return await work();
      } finally {
        await sandbox.end();
        this.#sandbox = outer;
      }
    });
  }

  get #primary(): Drizzle {
    return this.root.$primary ?? this.root;
  }

  async #outermost(name: string, { config, retries = 0 }: Demands, work: Work): Promise<unknown> {
    for (let attempt = 0; ; attempt++) {
      let unit: Unit | undefined;
      const unitOf = (transaction: Transaction): Unit => (unit = new Unit(transaction));
      try {
        return await (this.sandbox?.transact(traitsOf(config), work, unitOf) ??
          this.#attempt(config, work, unitOf));
      } catch (error) {
        if (!unit) throw explain(error, name);
        // The work may have caught a conflict, and thrown something else.
        if (attempt >= retries || ![error, unit.transaction.failure].some(isWorthRetrying)) throw error;
        unit.afterEnd.isDropped = true;
      } finally {
        await unit?.afterEnd.run();
      }
      await sleep(Math.random() * Math.min(10 * 2 ** attempt, 200));
    }
  }

  #attempt(
    config: Demands['config'],
    work: Work,
    unitOf: (transaction: Transaction) => Unit,
  ): Promise<unknown> {
    const attempt = async (): Promise<unknown> =>
      unitOf(new Transaction(await begin(this.#primary, config), traitsOf(config))).complete(work);
    return this.#sharedClient?.transact(attempt) ?? attempt();
  }
}
