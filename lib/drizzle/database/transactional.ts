import { type Call, type Class, Intercept, type Interceptor, withOptions } from '../../index.js';
import { configOf, type Connection, type Demands } from './connection.js';
import { injectDatabase } from './database.js';
import { explained } from './failures.js';
import { refuseAsyncGenerator, stepwise } from './generators.js';
import { connectionOf } from './wrapping.js';
import { checkCount, checkKeys, invalid } from '../error.js';

/** All but `savepoint` and `database` are for the outermost call: a call inside it joins it as it is. */
export interface TransactionOptions {
  /** A call that asks for a stricter one than its caller's transaction has is refused. */
  readonly isolation?: 'read uncommitted' | 'read committed' | 'repeatable read' | 'serializable';
  readonly readOnly?: boolean;
  /** Inside another transaction, a failure undoes this call alone. */
  readonly savepoint?: boolean;
  /** How often the call may run again after a serialization failure or a deadlock. */
  readonly retries?: number;
  /** The name of another database. */
  readonly database?: string;
}

/** One for each database, so that a method can be in a transaction on two. */
const interceptors = new Map<string | undefined, Class<Interceptor<Demands>>>();

/** A repository's contract and its composites have this property. Their `visible` sends nothing, and gives no promise. */
export const HAS_VISIBLE = Symbol('has visible');

/**
 * Runs a method, or each method of a class, in a transaction. It commits when the call resolves, and rolls back when
 * it rejects. Repositories and `Database` are in it meanwhile, and a call inside it joins it.
 */
export function Transactional(
  options: TransactionOptions = {},
): (target: object, context?: unknown, descriptor?: unknown) => void {
  const demands = demandsOf(options);
  const interceptor = interceptors.get(options.database) ?? interceptorFor(options.database);
  return Intercept(withOptions(interceptor, demands));
}

/** What the `@Transactional` among some interceptors asks of a database. */
export function demandsAmong(
  uses: readonly { readonly type: Class; readonly options: unknown }[],
  database: string | undefined,
): Demands {
  return uses.find(({ type }) => type === interceptors.get(database))?.options ?? {};
}

function isVisible({ member, contract, service }: Call): boolean {
  return member === 'visible' && HAS_VISIBLE in (contract?.prototype ?? service);
}

function demandsOf(options: TransactionOptions): Demands {
  explained('@Transactional()', () => {
    if (Object.hasOwn(Object(options) as object, 'constructor') || typeof options === 'function') {
      invalid('it needs its parentheses.');
    }
    checkKeys('its argument', options, ['isolation', 'readOnly', 'savepoint', 'retries', 'database']);
    checkCount('retries', options.retries ?? 0);
  });
  const { isolation, readOnly, savepoint, retries } = options;
  const config = { isolationLevel: isolation, accessMode: readOnly ? ('read only' as const) : undefined };
  return { config: configOf('@Transactional()', config), savepoint, retries };
}

function interceptorFor(database: string | undefined): Class<Interceptor<Demands>> {
  class Transactional implements Interceptor<Demands> {
    static readonly combine = 'nearest';
    readonly #connection: Connection;

    constructor(db: object) {
      this.#connection = connectionOf(db);
    }

    intercept(call: Call<Demands>): unknown {
      if (isVisible(call)) return call.proceed();
      const { member, options: demands = {} } = call;
      const connection = this.#connection;
      const joins = !!connection.unit && !demands.savepoint;
      if (!joins) refuseAsyncGenerator(call.target, member);
      // A generator stays a part of the call that gave it. So it sends nothing once that call's transaction has ended.
      return connection.transact(String(member), demands, (unit) =>
        stepwise(call.proceed(), (step, isOwn) => {
          const { transaction } = connection.unit ?? unit;
          // Its reader may be in a savepoint, for which a statement from outside would wait.
          if (transaction !== unit.transaction && transaction.isWithin(unit.transaction)) return step();
          const inUnit = (): unknown => connection.enter(unit, step);
          return joins && isOwn ? unit.attempt(inUnit) : inUnit();
        }),
      );
    }
  }
  // A bundler renames a class that shadows an export, and errors and the plan show this name.
  Object.defineProperty(Transactional, 'name', { value: 'Transactional' });
  injectDatabase(Transactional, database);
  interceptors.set(database, Transactional);
  return Transactional;
}
