import { inject, named } from 'inversify';
import { type Class, type Condition, type Id, provide, type Source } from '../../index.js';
import type { DatabaseOf, NoSchema } from '../versions.js';
import { drain, finishCalls } from './closing.js';
import { connectionOf, swapped, wrap } from './wrapping.js';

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
      return ('then' in Object(db) ? Promise.resolve(db).then(wrap) : wrap(db)) as Database;
    },
    drain: (database) => drain(connectionOf(database)),
    destroy(database) {
      const close = (): unknown => destroy?.(Object.getPrototypeOf(database) as Db);
      return finishCalls(connectionOf(database))?.then(close) ?? close();
    },
  });
}

/** Has the first parameter of a constructor ask for a database. */
export function injectDatabase(type: Class, name: string | undefined): void {
  inject(Database)(type, undefined, 0);
  if (name !== undefined) named(name)(type, undefined, 0);
}
