import { inject, named } from 'inversify';
import { type Class, type Condition, type Id, provide, type Source } from '../../index.js';
import type { DatabaseOf, Drizzle, NoSchema } from '../versions.js';
import { warnOfGlobalCache } from './cache.js';
import { Connection } from './connection.js';
import { admit, isOnOneClient, sessionOf } from './drivers.js';
import { explained } from './failures.js';
import { followingMembers } from './follow.js';

/**
 * Drizzle's `db`, which always means the open transaction if there is one. For `db.query`, give it the type of your
 * schema on Drizzle 0.45, and that of your relations on Drizzle 1.
 */
export type Database<Schema extends Record<string, unknown> = NoSchema> = DatabaseOf<Schema>;

/** `swap` looks for this on an identifier. */
const WHEN_SWAPPED = Symbol.for('inversify-composite.swap');

/** The identifier of what `provideDatabase` provides. */
export const Database = class {
  static readonly whenMissing =
    'Add provideDatabase({ create: () => drizzle(url) }) to the sources, with the name if it has one.';
  static readonly [WHEN_SWAPPED] = swapped;
} as unknown as Class<Database>;

/** What each identifier stands for. The condition keeps the compiler from inferring `inject` from `create`. */
type Injected<Needs> = Needs extends infer Given extends readonly Id[]
  ? { -readonly [Index in keyof Given]: [Given[Index]] extends [Id<infer T>] ? T : never }
  : never;

export interface DatabaseOptions<Db, Needs extends readonly Id[]> {
  /** The identifiers whose values `create` gets. */
  readonly inject?: Needs;
  /** Gives a Drizzle database for PostgreSQL, or a promise of one. This is a good place to migrate it. */
  readonly create: (...values: Injected<Needs>) => Db | PromiseLike<Db>;
  /** Gets what `create` gave, when the application closes. Close the pool here. */
  readonly destroy?: (db: Db) => unknown;
  /** For a second database: the name by which `@named` and the `database` options ask for it. */
  readonly name?: string;
  /** Provides it only if this holds. */
  readonly condition?: Condition;
}

const connections = new WeakMap<object, Connection>();
/** One database may be swapped in under two names, whose transactions must not wait for each other. */
const swaps = new WeakMap<object, Database>();

/**
 * A source that provides `Database`, and so all that repositories and `@Transactional` need.
 *
 * @example
 * provideDatabase({ create: () => drizzle(url), destroy: (db) => db.$client.end() })
 */
export function provideDatabase<
  Db extends { readonly selectDistinctOn: unknown },
  const Needs extends readonly Id[] = [],
>({ create, destroy, ...options }: DatabaseOptions<Db, Needs>): Source {
  return provide(Database, {
    ...options,
    create: (...values: unknown[]) => {
      const db = create(...(values as Injected<Needs>));
      return 'then' in Object(db) ? Promise.resolve(db).then(wrap) : wrap(db);
    },
    destroy(database) {
      const close = (): unknown => destroy?.(Object.getPrototypeOf(database) as Db);
      return finishCalls(database)?.then(close) ?? close();
    },
  });
}

/** What `swap(Database, db)` binds. A double, and a database that would be refused, stay as they are. */
function swapped(given: unknown): { fragment: unknown; stop?: () => Promise<void> | undefined } {
  const db = Object(given) as Drizzle;
  if (connections.has(db) || !sessionOf(db) || isOnOneClient(db)) return { fragment: given };
  const database = swaps.get(db) ?? wrap(db);
  swaps.set(db, database);
  return { fragment: database, stop: () => finishCalls(database) };
}

function finishCalls(database: object): Promise<void> | undefined {
  return connections.get(database)?.calls.finish();
}

/** The connection behind an injected `Database`. */
export function connectionOf(database: object): Connection {
  if (!connections.has(database)) {
    // A plain Drizzle database has been bound by hand. Others have it already, so it is changed in place.
    const original = Object.create(Reflect.getPrototypeOf(database)) as object;
    connect(database, Object.defineProperties(original, Object.getOwnPropertyDescriptors(database)));
  }
  return connections.get(database) as Connection;
}

/** Has the first parameter of a constructor ask for a database. */
export function injectDatabase(type: Class, name: string | undefined): void {
  inject(Database)(type, undefined, 0);
  if (name !== undefined) named(name)(type, undefined, 0);
}

function wrap(db: unknown): Database {
  return connect(Object.create(Object(db) as object) as object, db);
}

function open(given: unknown): Connection {
  const db = explained('provideDatabase', () => admit(given));
  warnOfGlobalCache(db);
  return new Connection(db);
}

function connect(database: object, db: unknown): Database {
  const connection = connections.get(db as object) ?? open(db);
  connections.set(database, connection);
  return Object.defineProperties(database, followingMembers(connection, connection.root)) as Database;
}
