import type * as Orm from 'drizzle-orm';
import type { Column, DriverValueEncoder } from 'drizzle-orm';
import type * as Pg from 'drizzle-orm/pg-core';

// All that differs between Drizzle 0.45 and Drizzle 1. This file is compiled against one of them, and its declarations
// are read against either. A `@ts-ignore` reaches those only in a comment that starts with two stars.
/* eslint-disable @typescript-eslint/ban-ts-comment */

type ByVersion<Old, New> = 'PgAsyncDatabase' extends keyof typeof Pg ? New : Old;

/** @ts-ignore */
type OldDatabase<S> = Pg.PgDatabase<Pg.PgQueryResultHKT, S, Orm.ExtractTablesWithRelations<S>>;
/** @ts-ignore */
type NewDatabase<Relations> = Pg.PgAsyncDatabase<Pg.PgQueryResultHKT, Relations>;

/** `db.query` goes by a schema in 0.45, and by relations in 1. */
export type DatabaseOf<Schema> = ByVersion<OldDatabase<Schema>, NewDatabase<Schema>>;
// eslint-disable-next-line @typescript-eslint/no-generated-empty-object-type -- as Drizzle 1 has it
export type NoSchema = ByVersion<Record<string, never>, Record<never, never>>;

/** What `drizzle()` or `withReplicas()` gives, or a transaction of it. */
export type Drizzle = DatabaseOf<NoSchema> & {
  readonly $client?: unknown;
  readonly $primary?: Drizzle;
  readonly $replicas?: readonly Drizzle[];
};

/** The members of a database that begin a query which may write. Only 1 has `call`. */
export const WRITES = ['insert', 'update', 'delete', 'execute', 'with', 'refreshMaterializedView', 'call'];

/** The property that picks a replica in 1. In 0.45, `select` picks one by itself. */
export const REPLICA = '$replica';

/** Where a repository's read goes. */
export function readerOf(db: Drizzle): Drizzle {
  return (db as { [REPLICA]?: Drizzle })[REPLICA] ?? db;
}

/** Whether a transaction's config asks for anything. Only 1 has `snapshot`. */
export function givesTraits(config: Pg.PgTransactionConfig & { readonly snapshot?: string }): boolean {
  return (config.isolationLevel ?? config.accessMode ?? config.deferrable ?? config.snapshot) !== undefined;
}

/** A query whose SQL has been built. */
export interface Prepared<Rows> {
  execute(values?: object): Promise<Rows>;
}

/** With any name, even an empty one, postgres.js would keep the statement on the server, where a migration outdates it. */
export function prepareUnnamed<Rows>(query: PromiseLike<Rows>): Prepared<Rows> {
  const builder = query as unknown as { _prepare?(): Prepared<Rows>; prepare(name: string): Prepared<Rows> };
  return builder._prepare?.() ?? builder.prepare('');
}

/** Runs a select. 0.45 gives the driver's own arrays, as it does for `db.query`. 1 gives objects all the same. */
export function executeForArrays<Rows>(query: PromiseLike<Rows>): Promise<Rows> {
  return Object.assign(prepareUnnamed(query), { customResultMapper: (rows: unknown) => rows }).execute();
}

/**
 * 1 says nothing if it cannot roll a savepoint back. This tells of each failure among the statements that Drizzle itself
 * sends on `tx`, and gives what all others must use.
 */
export function watchFailures(tx: Drizzle, onFailure: (error: unknown) => void): Drizzle {
  const execute = tx.execute.bind(tx);
  const watched = (query: Orm.SQL): Promise<unknown> =>
    execute(query).catch((error: unknown) => {
      onFailure(error);
      throw error;
    });
  Reflect.set(tx, 'execute', watched);
  return Object.assign(Object.create(tx) as Drizzle, { execute });
}

/** What a column's values are in a row, or the items of its arrays. `other` is an object, such as a point. */
type Kind = 'string' | 'number' | 'bigint' | 'boolean' | 'date' | 'json' | 'custom' | 'other';

export interface ColumnType {
  readonly kind: Kind;
  /** As in SQL, without the brackets of an array. */
  readonly name: string;
  readonly isArray: boolean;
  /** The values of one of PostgreSQL's enums. */
  readonly labels: readonly string[] | undefined;
  /** Whether a custom type has neither `toDriver` nor `fromDriver`. */
  readonly isVerbatim: boolean;
  /** The column's own step towards the driver, for one item. */
  encodeItem(value: unknown): unknown;
}

/** 0.45 has a column for an array around that of its items. 1 has one column, with `dimensions`. */
export function typeOf(column: Column): ColumnType {
  const { baseColumn, dimensions } = column as { baseColumn?: Column; dimensions?: number };
  if (baseColumn) return { ...typeOf(baseColumn), isArray: true };
  // Where 0.45 says 'number' or 'date', 1 says 'number int32' or 'object date'.
  const [, kind = 'other'] =
    /^(?:object )?(string|number|bigint|boolean|date|json|custom)/.exec(column.dataType) ?? [];
  return {
    kind: kind as Kind,
    name: column.getSQLType(),
    // In 0.45, `dimensions` is the length of a vector or of a bit string.
    isArray: isOfDrizzle1(column) && !!dimensions,
    labels: column.columnType.startsWith('PgEnum') ? column.enumValues : undefined,
    isVerbatim: isVerbatim(column),
    encodeItem: (value) => column.mapToDriverValue(value),
  };
}

function isOfDrizzle1(column: Column): boolean {
  return 'codec' in column;
}

function isVerbatim(column: Column): boolean {
  if (!isOfDrizzle1(column)) return !Reflect.get(column, 'mapTo') && !Reflect.get(column, 'mapFrom');
  return ['mapToDriverValue', 'mapFromDriverValue'].every((step) => 'isNoop' in Reflect.get(column, step));
}

/**
 * For a value that has been through the column's `mapToDriverValue`. In 0.45 that is all. In 1, each driver has a
 * second step, which it takes for the parameters of a column.
 */
export function secondStepOf(column: Column): DriverValueEncoder<unknown, unknown> | undefined {
  if (!isOfDrizzle1(column)) return undefined;
  return Object.create(column, { mapToDriverValue: { value: (value: unknown) => value } }) as Column;
}

/** Whether it is the second step that makes text of this column's JSON. */
export function keepsJsonRaw(column: Column): boolean {
  return /^jsonb?$/.test((column as { codec?: string }).codec ?? '');
}

/** Whether an insert leaves out a value for this identity. 0.45 sends it, and PostgreSQL refuses it. */
export function dropsIdentity(column: Column): boolean {
  return !!column.generatedIdentity && (column as unknown as Insertable).shouldDisableInsert();
}

interface Insertable {
  shouldDisableInsert(): boolean;
}
