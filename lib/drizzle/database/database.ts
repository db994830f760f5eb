import type { ExtractTablesWithRelations } from 'drizzle-orm';
import type { PgDatabase, PgQueryResultHKT } from 'drizzle-orm/pg-core';
import { inject, named } from 'inversify';
import { type Class, type Condition, type Id, provide, type Source } from '../../index.js';
import { Connection } from './connection.js';
import { admit, explained } from './drivers.js';
import { followingMembers } from './follow.js';

/** Drizzle's `db`, which always means the open transaction if there is one. Give it your schema for `db.query`. */
export type Database<Schema extends Record<string, unknown> = Record<string, never>> = PgDatabase<
  PgQueryResultHKT,
  Schema,
  ExtractTablesWithRelations<Schema>
>;

/** The identifier of what `provideDatabase` provides. */
export const Database = class {
  static readonly whenMissing =
    'Add provideDatabase({ create: () => drizzle(url) }) to the sources, with the name if it has one.';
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
  const wrap = (db: unknown): Database => connect(Object.create(Object(db) as object) as object, db);
  return provide(Database, {
    ...options,
    create: (...values: unknown[]) => {
      const db = create(...(values as Injected<Needs>));
      return 'then' in Object(db) ? Promise.resolve(db).then(wrap) : wrap(db);
    },
    destroy: (database) => destroy?.(Object.getPrototypeOf(database) as Db),
  });
}

/** The connection behind an injected `Database`. */
export function connectionOf(database: object): Connection {
  if (!connections.has(database)) {
    // A test has swapped in a plain Drizzle database. Others have it already, so it is changed in place.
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

function connect(database: object, db: unknown): Database {
  const connection =
    connections.get(db as object) ?? new Connection(explained('provideDatabase', () => admit(db)));
  connections.set(database, connection);
  return Object.defineProperties(database, followingMembers(connection, connection.root)) as Database;
}
