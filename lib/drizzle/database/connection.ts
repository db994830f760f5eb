import { setTimeout as sleep } from 'node:timers/promises';
import type { PgTransactionConfig } from 'drizzle-orm/pg-core';
import { begin, type Drizzle, isWorthRetrying } from './drivers.js';
import { RepositoryError } from '../error.js';
import { openUnits, runIn } from './open-units.js';
import { type Statement, Transaction } from './transaction.js';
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
  constructor(readonly root: Drizzle) {}

  get unit(): Unit | undefined {
    return openUnits().get(this);
  }

  read<T>(statement: Statement<T>): PromiseLike<T> {
    return this.unit?.send(statement, false) ?? statement(this.root);
  }

  write<T>(statement: Statement<T>): PromiseLike<T> {
    return this.unit?.send(statement, true) ?? statement(this.#primary);
  }

  /** For a read that a write depends on, which a replica may answer too late. */
  readLatest<T>(statement: Statement<T>): PromiseLike<T> {
    return this.unit?.send(statement, false) ?? statement(this.#primary);
  }

  /** Runs `work` in a new transaction, or in that of `caller`. `name` says who asks. */
  transact(name: string, demands: Demands, work: Work, caller = this.unit): unknown {
    const units = openUnits();
    const inScope: Work = (unit) => runIn(new Map(units).set(this, unit), () => work(unit));
    // A lazy query that the work returns must start in the transaction too.
    const toEnd: Work = (unit) => runIn(new Map(units).set(this, unit), async () => await work(unit));
    if (!caller) return this.#outermost(demands, toEnd);

    const [wanted, open] = [demands.config?.isolationLevel, caller.transaction.isolation];
    if (wanted && ISOLATIONS.indexOf(wanted) > ISOLATIONS.indexOf(open)) {
      const what = `${name} asks for the isolation ${wanted}, but is called in a transaction that is ${open}.`;
      const fix = 'Give the outermost call that isolation too.';
      return Promise.reject(new RepositoryError('INVALID_ARGUMENT', `${what}\n${fix}`));
    }
    return demands.savepoint ? caller.nest(toEnd) : caller.join(inScope);
  }

  get #primary(): Drizzle {
    return this.root.$primary ?? this.root;
  }

  async #outermost({ config, retries = 0 }: Demands, work: Work): Promise<unknown> {
    for (let attempt = 0; ; attempt++) {
      const begun = await begin(this.#primary, config);
      const unit = new Unit(new Transaction(begun, config?.isolationLevel ?? 'read committed'));
      try {
        const result = await unit.complete(work);
        await unit.afterCommit.run();
        return result;
      } catch (error) {
        // The work may have caught a conflict, and thrown something else.
        if (attempt >= retries || ![error, unit.transaction.failure].some(isWorthRetrying)) throw error;
      }
      await sleep(Math.random() * Math.min(10 * 2 ** attempt, 200));
    }
  }
}
