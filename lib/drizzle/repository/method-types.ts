import type { SQL } from 'drizzle-orm';
import type { ByColumn, CheckedName, Queries, Verb } from './name-types.js';

// Only what these types need is asked of a table. Comparing one with `PgTable` would cost the compiler far more.

export interface Readable {
  readonly $inferSelect: object;
}

export interface Writable extends Readable {
  readonly $inferInsert: object;
}

export type ColumnOf<T extends Readable> = keyof T['$inferSelect'] & string;

/** `'id'`, if there is such a column. */
export type DefaultKey<T extends Readable> = ColumnOf<T> & 'id';

/** The columns that could hold `Value` and nothing else: `{ a: Date; b: number }` and `number` give `'b'`. */
export type ColumnsOf<Row, Value> = { [K in keyof Row]: Row[K] extends Value ? K : never }[keyof Row];

/** The columns that may hold the time at which a row was deleted. */
export type NullableTimestampOf<Row> = { [K in keyof Row]: null extends Row[K] ? K : never }[ColumnsOf<
  Row,
  Date | string | null
>];

/** The value of a key's column, or an object of its columns. */
type IdOf<Row, Key> = Key extends readonly (infer Column extends keyof Row)[]
  ? { readonly [K in Column]: Row[K] }
  : Row[Key & keyof Row];

export interface ReadOptions<Row, Key, Names, Tenant, Verbs extends Verb = Exclude<Verb, 'delete'>> {
  /** The column of the id, `'id'` by default. With a list of columns, an id is an object of them. */
  readonly key?: Key;
  /** Names of methods to derive, such as `'findByUserIdAndStatusInOrderByCreatedAtDesc'`. */
  readonly queries?: {
    readonly [I in keyof Names]: Names[I] extends CheckedName<Row, Names[I], Verbs>
      ? Names[I]
      : CheckedName<Row, Names[I], Verbs>;
  };
  /** Holds every read and write to the rows whose `column` is `value()`. If that gives nothing, the call fails. */
  readonly tenant?: {
    readonly column: Tenant;
    readonly value: () => NoInfer<Row[Tenant & keyof Row]> | undefined;
  };
  /** A timestamp column that deleting sets. No other method sees such a row. */
  readonly softDelete?: NullableTimestampOf<Row>;
  /** The name of another database. */
  readonly database?: string;
}

export interface RepositoryOptions<Row, Key, Names, Tenant, SoftDelete, Version> extends Omit<
  ReadOptions<Row, Key, Names, Tenant, Verb>,
  'softDelete'
> {
  /** A timestamp column that deleting sets. No other method sees such a row. */
  readonly softDelete?: SoftDelete;
  /** An integer column that every write raises. `update` needs it, and fails with `STALE` if the row has another. */
  readonly version?: Version;
}

/** A contract with these methods. */
export type Part<Methods> = (abstract new () => Methods) & { readonly prototype: Methods };

export interface Paging<Row> {
  /** The first column comes first: `{ createdAt: 'desc', title: 'asc' }`. */
  readonly sort?: { readonly [K in keyof Row]?: 'asc' | 'desc' | undefined } | undefined;
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
}

export interface Page<Row> {
  rows: Row[];
  /** How many rows match, on all pages. */
  total: number;
}

export interface Reads<Row> {
  /** The rows that match a Drizzle condition, or all of them. */
  findAll(where?: SQL, paging?: Paging<Row>): Promise<Row[]>;
  /** One page, and the number of all that match. The key breaks ties, so no row falls between two pages. */
  findPage(where: SQL | undefined, paging: Paging<Row> & { readonly limit: number }): Promise<Page<Row>>;
  /** The one row that matches. It fails with `NOT_UNIQUE` if two do, and refuses an undefined `where`. */
  findOne(where: SQL | undefined): Promise<Row | undefined>;
  count(where?: SQL): Promise<number>;
  exists(where?: SQL): Promise<boolean>;
  /** `where`, with the conditions of the tenant and the soft delete, for a query of your own. */
  visible(where?: SQL): SQL;
}

export interface ReadsById<Row, Id> {
  findById(id: Id): Promise<Row | undefined>;
  /** Those that there are, in no certain order. */
  findAllById(ids: readonly Id[]): Promise<Row[]>;
  existsById(id: Id): Promise<boolean>;
}

export interface Writes<Row, New, Changes> {
  /** Gives the row as it was stored. */
  insert(row: New): Promise<Row>;
  /** Stores any number of rows, all or nothing, and gives those that it has stored. */
  insertAll(rows: readonly New[], options?: { readonly skipDuplicates?: boolean }): Promise<Row[]>;
  /** Inserts the row, or gives its values to the one that has the same `on` columns: by default, the key. */
  upsert(row: New, options?: { readonly on?: readonly (keyof Row)[] }): Promise<Row>;
  /** Gives how many rows matched. It refuses an undefined `where`. */
  updateAll(where: SQL | undefined, changes: Changes): Promise<number>;
  /** Gives how many rows it has deleted. It refuses an undefined `where`. */
  deleteAll(where: SQL | undefined): Promise<number>;
}

export interface WritesById<Row, Id, Changes> {
  /** Gives the row as it is now, or `undefined` if there is none. A value that is `undefined` is no change. */
  update(id: Id, changes: Changes): Promise<Row | undefined>;
  /** Tells whether there was such a row. */
  deleteById(id: Id): Promise<boolean>;
}

export interface Locks<Row, Id> {
  /**
   * Reads a row, and locks it until the transaction ends. It waits while another transaction has that lock. With no
   * transaction open, it fails.
   */
  lockById(id: Id): Promise<Row | undefined>;
}

export interface BulkUpserts<Row, New> {
  /**
   * `upsert` for any number of rows, all or nothing. It gives the stored rows in the same order.
   *
   * @example
   * await products.upsertAll(imported, { on: ['sku'] });
   */
  upsertAll(rows: readonly New[], options?: { readonly on?: readonly (keyof Row)[] }): Promise<Row[]>;
}

export interface Restores<Id> {
  /** Undoes a soft delete, and tells whether there was such a deleted row. */
  restoreById(id: Id): Promise<boolean>;
}

/** A row to insert. The repository fills in the `Filled` columns. */
export type NewRow<Insert, Filled> = [Filled] extends [never]
  ? Insert
  : Omit<Insert, Filled & keyof Insert> & Partial<Pick<Insert, Filled & keyof Insert>>;

/** Each may also be SQL, such as ``sql`${table.stock} - 1` ``. */
export type Changes<Insert, Version> = {
  readonly [K in Exclude<keyof Insert, Version>]?: Insert[K] | SQL | undefined;
};

/** `Methods`, if there is such an `Option`. */
type IfGiven<Option, Methods> = [Option] extends [never] ? unknown : Methods;

export type ReadMethods<Row, Key, Name extends string> = Reads<Row> & Finders<Row, Key, Name>;

/** The reads by id and by name. */
export type Finders<Row, Key, Name extends string> = IfGiven<Key, ReadsById<Row, IdOf<Row, Key>>> &
  ByColumn<Row, 'find'> &
  ByColumn<Row, 'findOne'> &
  ByColumn<Row, 'count'> &
  ByColumn<Row, 'exists'> &
  Queries<Row, Name>;

export type LockMethods<Row, Key> = IfGiven<Key, Locks<Row, IdOf<Row, Key>>>;

export type WriteMethods<Row, Insert, Key, Tenant, SoftDelete, Version> = Writes<
  Row,
  NewRow<Insert, Tenant | Version>,
  Changes<Insert, Version>
> &
  IfGiven<
    Key,
    WritesById<
      Row,
      IdOf<Row, Key>,
      Changes<Insert, Version> & IfGiven<Version, Pick<Row, Version & keyof Row>>
    >
  > &
  IfGiven<Key, IfGiven<SoftDelete, Restores<IdOf<Row, Key>>>> &
  ByColumn<Row, 'delete'>;
