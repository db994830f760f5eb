import { setTimeout as sleep } from 'node:timers/promises';
import type { PgTransactionConfig } from 'drizzle-orm/pg-core';
import { begin, type Drizzle, isWorthRetrying } from './drivers.js';
import { RepositoryError } from '../error.js';
import { openUnits, runIn } from './open-units.js';
import { Sandbox } from './sandbox.js';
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
  const { isolationLevel, accessMode, deferrable } = config;
  check('isolation', isolationLevel, ISOLATIONS);
  check('access mode', accessMode, ['read only', 'read write']);
  return (isolationLevel ?? accessMode ?? deferrable) === undefined ? undefined : config;
}

/** One database. It sends each statement to the transaction that its caller is in, if there is one. */
export class Connection {
  #sandbox: Sandbox | undefined;

  constructor(readonly root: Drizzle) {}

  get unit(): Unit | undefined {
    return openUnits().get(this);
  }

  /** Under `rolledBack`, it takes all that is in no unit. */
  get sandbox(): Sandbox | undefined {
    return Sandbox.ofRunningCode(this) ?? this.#sandbox;
  }

  /** For a statement that is in no transaction. */
  sendAlone<T>(statement: Statement<T>, db: Drizzle): PromiseLike<T> {
    return this.sandbox?.send(statement) ?? statement(db);
  }

  read<T>(statement: Statement<T>): PromiseLike<T> {
    return this.unit?.send(statement, false) ?? this.sendAlone(statement, this.root);
  }

  write<T>(statement: Statement<T>): PromiseLike<T> {
    return this.unit?.send(statement, true) ?? this.sendAlone(statement, this.#primary);
  }

  /** For a read that a write depends on, which a replica may answer too late. */
  readLatest<T>(statement: Statement<T>): PromiseLike<T> {
    return this.unit?.send(statement, false) ?? this.sendAlone(statement, this.#primary);
  }

  /** Runs `work` in a new transaction, or in that of `caller`. `name` says who asks. */
  transact(name: string, demands: Demands, work: Work, caller = this.unit): unknown {
    const units = openUnits();
    const inScope: Work = (unit) => runIn(new Map(units).set(this, unit), () => work(unit));
    // A lazy query that the work returns must start in the transaction too.
    const toEnd: Work = (unit) => runIn(new Map(units).set(this, unit), async () => await work(unit));
    if (!caller) return this.#outermost(demands, toEnd);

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
      this.#sandbox = sandbox;
      try {
        return await work();
      } finally {
        await sandbox.end();
        this.#sandbox = undefined;
      }
    });
  }

  get #primary(): Drizzle {
    return this.root.$primary ?? this.root;
  }

  async #outermost({ config, retries = 0 }: Demands, work: Work): Promise<unknown> {
    for (let attempt = 0; ; attempt++) {
      let unit: Unit | undefined;
      const unitOf = (transaction: Transaction): Unit => (unit = new Unit(transaction));
      try {
        const traits = traitsOf(config);
        return await (this.sandbox?.transact(traits, work, unitOf) ??
          unitOf(new Transaction(await begin(this.#primary, config), traits)).complete(work));
      } catch (error) {
        // The work may have caught a conflict, and thrown something else.
        if (!unit || attempt >= retries || ![error, unit.transaction.failure].some(isWorthRetrying)) {
          throw error;
        }
        unit.afterEnd.isDropped = true;
      } finally {
        await unit?.afterEnd.run();
      }
      await sleep(Math.random() * Math.min(10 * 2 ** attempt, 200));
    }
  }
}
