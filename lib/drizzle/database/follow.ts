import type { PgTransactionConfig } from 'drizzle-orm/pg-core';
import { type Drizzle, readerOf, REPLICA, WRITES } from '../versions.js';
import type { Configurable } from './begin.js';
import { configOf, type Connection } from './connection.js';
import { renderingFor } from './rendering.js';
import type { Unit } from './unit.js';

// Drizzle ties a query to the database or the transaction on which it was built. Here each step of the building is
// noted as well, so that the query can be built again on the transaction in which it turns out to run.

type Builder = Record<string | symbol, (...args: unknown[]) => unknown>;

/** Where a query was begun. */
interface Origin {
  readonly connection: Connection;
  /** What serves outside a transaction. */
  readonly root: Drizzle;
  /** A query that was begun in a transaction runs in no other. */
  readonly unit: Unit | undefined;
  readonly db: Drizzle;
  readonly mayWrite: boolean;
}

const READS = ['select', 'selectDistinct', 'selectDistinctOn', '$count'];

interface Following {
  /** For the members of that unit's `tx`. */
  readonly own?: Unit;
  /** Called when a query is begun. */
  readonly onQuery?: () => void;
}

/** The members of a Drizzle database, made to follow the open transaction. */
export function followingMembers(
  connection: Connection,
  root: Drizzle,
  { own, onQuery }: Following = {},
): PropertyDescriptorMap {
  const start = (mayWrite: boolean, make: (db: Builder) => unknown): unknown => {
    onQuery?.();
    const unit = unitFor(connection, own);
    const db = unit?.transaction.begun.db ?? root;
    return follow({ connection, root, unit, db, mayWrite }, make as never, make(db as never) as Builder);
  };
  const members: Record<string, unknown> = {
    query: new Proxy(root.query, {
      get: (tables, key): unknown =>
        Object.hasOwn(tables, key) ? start(false, (db) => Reflect.get(db.query ?? {}, key)) : undefined,
    }),
    transaction: async (work: (tx: unknown) => unknown, config?: PgTransactionConfig) => {
      const demands = { config: configOf('db.transaction', config), savepoint: true };
      const withTx = (unit: Unit): unknown =>
        work(Object.create(unit.transaction.begun.db, followingMembers(connection, root, { own: unit })));
      return await connection.transact('db.transaction', demands, withTx, unitFor(connection, own));
    },
  };
  for (const name of [...READS, ...WRITES].filter((each) => Reflect.get(root, each))) {
    members[name] = (...args: unknown[]) => start(WRITES.includes(name), (db) => db[name]?.(...args));
  }
  if (own) {
    members.setTransaction = (given: PgTransactionConfig) => {
      // A sandbox's transactions are savepoints, which take only an access mode.
      const config = connection.sandbox ? { accessMode: given.accessMode ?? accessModeOf(own) } : given;
      return own.send((db) => (db as unknown as Configurable).setTransaction(config), false);
    };
  } else if (root.$primary) {
    members.$primary = following(connection, root.$primary);
  }
  const describe = (value: unknown): PropertyDescriptor => ({ value, writable: true, configurable: true });
  const descriptors = Object.fromEntries(
    Object.entries(members).map(([name, value]) => [name, describe(value)]),
  );
  if (!own && REPLICA in root) {
    descriptors[REPLICA] = { get: () => following(connection, readerOf(root)), configurable: true };
  }
  return descriptors;
}

function following(connection: Connection, db: Drizzle): object {
  return Object.create(db, followingMembers(connection, db)) as object;
}

function accessModeOf({ transaction }: Unit): PgTransactionConfig['accessMode'] {
  return transaction.traits.isReadOnly ? 'read only' : 'read write';
}

/** The unit of the running code, unless that is outside the transaction of `own`. */
function unitFor(connection: Connection, own: Unit | undefined): Unit | undefined {
  const { unit } = connection;
  return !own || unit?.transaction.isWithin(own.transaction) ? unit : own;
}

/** Stands for `built`, which is what `make` has made on the origin's database. */
function follow(origin: Origin, make: (db: Drizzle) => Builder, built: Builder): object {
  const changes: ((query: Builder) => unknown)[] = [];
  const buildOn = (db: Drizzle, steps = changes.length): Builder => {
    if (db === origin.db) return built;
    const query = make(db);
    for (const change of changes.slice(0, steps)) change(query);
    return query;
  };
  const run = async (start: (query: Builder) => unknown): Promise<unknown> => {
    const statement = (db: Drizzle): PromiseLike<unknown> => start(buildOn(db)) as PromiseLike<unknown>;
    return await (unitFor(origin.connection, origin.unit)?.send(statement, origin.mayWrite) ??
      origin.connection.sendAlone(statement, origin.root));
  };
  const call = (key: string | symbol, args: unknown[]): unknown => {
    const invoke = (query: Builder): Builder => query[key]?.(...args) as Builder;
    const step = key === 'prepare' || key === 'toSQL' ? renderingFor(key, invoke) : invoke;
    if (key === 'execute' || key === 'all') {
      // The tenant's placeholder needs a `valueOf`, which the result of `querystring.parse` lacks.
      if (args[0] && Object.getPrototypeOf(args[0]) === null) args[0] = { ...args[0] };
      return run(step);
    }
    if (key === 'then' || key === 'catch' || key === 'finally') return step(run((query) => query) as never);
    const [result, steps] = [step(built), changes.length];
    if (result === built) return changes.push(step) && proxy;
    // What a whole query makes is data, such as a subquery, unless it can run too.
    if (Object(result) !== result || (canRun(built) && !canRun(result))) return result;
    // A prepared query is made to be kept, and so belongs to no transaction.
    const next = key === 'prepare' ? { ...origin, unit: undefined } : origin;
    return follow(next, (db) => step(buildOn(db, steps)), result);
  };
  const proxy: object = new Proxy(built, {
    get: (_, key): unknown =>
      typeof built[key] === 'function' && key !== 'constructor'
        ? (...args: unknown[]) => call(key, args)
        : built[key],
  });
  return proxy;
}

function canRun({ then, execute }: Builder): boolean {
  return typeof then === 'function' || typeof execute === 'function';
}
