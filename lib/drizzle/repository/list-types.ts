import type { SQL } from 'drizzle-orm';
import type { Page, Paging, Queryable } from './method-types.js';
import type { Finding, Sort } from './option-types.js';

// A list method has two signatures. The first narrows its rows to `columns`. The last gives whole rows: that is the one
// which an override repeats, and which `Parameters`, `ReturnType` and a spy see. It has the same type parameter, without
// using it, since only then does the compiler know the parameters of a stub such as `{ findAll: async (where) => [] }`.
/* eslint-disable @typescript-eslint/no-unused-vars */

/** A part of a long list. */
export interface Slice<Row> {
  rows: Row[];
  /** The `after` of the next slice, which is safe in a URL. At the end of the list it is `undefined`. */
  next: string | undefined;
}

/** The options of `findSlice`, but for `columns`. */
export interface Slicing<Row> {
  /** The key breaks ties. */
  readonly sort?: Sort<Row> | undefined;
  /** How many rows a slice has at most. */
  readonly limit: number;
  /** The `next` of the slice before, with the same `sort`. It may come from a client. */
  readonly after?: string | undefined;
}

/** No interface, which a user's declaration file would have to import. */
type Choosing<Columns> = {
  /** The only columns that are read. */
  readonly columns?: Columns | undefined;
};

/** Any list of columns. No real one has the property, which lets `InStub` tell them from this type. */
type ColumnsOf<Row> = readonly (keyof Row)[] & { readonly '~any'?: never };

/** Adds nothing in a call. To a stub or an override, it shows the options as `Known`, so that it can pass them on. */
type InStub<Columns, Known> = Columns extends unknown
  ? '~any' extends keyof Columns
    ? Known
    : unknown
  : never;

/** `['id']` gives `Pick<Row, 'id'>`. A list that is not written out may have any of its columns, or not. */
export type Narrowed<Row, Columns> = Columns extends readonly (infer Column extends keyof Row)[]
  ? number extends Columns['length']
    ? Partial<Pick<Row, Column>>
    : Pick<Row, Column>
  : Row;

/** One object type in place of an intersection, which is also what an editor shows. */
export type Flat<T> = { [K in keyof T]: T[K] } & {};

/** What a list gives for each row. `Shown` is `Row` with the relations of `with`, which stay whatever `columns` is. */
export type Listed<Row, Shown, Columns> = Columns extends readonly []
  ? Shown
  : '~any' extends keyof Columns
    ? Shown
    : [keyof Shown] extends [keyof Row]
      ? Narrowed<Shown, Columns>
      : Flat<Narrowed<Shown, Columns> & Omit<Shown, keyof Row>>;

type Options<Row, Columns> = Finding<Row> & Choosing<Columns> & InStub<Columns, Paging<Row>>;

/** The methods that give many rows. */
export interface Lists<Row, Shown = Row> extends Queryable<Row> {
  /**
   * The rows that match a Drizzle condition, or all of them.
   *
   * @example
   * jobs.findAll(undefined, { sort: { id: 'asc' }, limit: 10, columns: ['id'], lock: 'skipLocked' })
   */
  findAll<const Columns extends ColumnsOf<Row> = []>(
    where?: SQL,
    options?: Options<Row, Columns>,
  ): Promise<Listed<Row, Shown, Columns>[]>;
  findAll<const Columns extends ColumnsOf<Row> = []>(where?: SQL, paging?: Paging<Row>): Promise<Shown[]>;

  /** One page, and the number of all that match. The key breaks ties, so no row falls between two pages. */
  findPage<const Columns extends ColumnsOf<Row> = []>(
    where: SQL | undefined,
    options: Options<Row, Columns> & { readonly limit: number },
  ): Promise<Page<Listed<Row, Shown, Columns>>>;
  findPage<const Columns extends ColumnsOf<Row> = []>(
    where: SQL | undefined,
    paging: Paging<Row> & { readonly limit: number },
  ): Promise<Page<Shown>>;

  /**
   * The rows that follow a cursor. It counts nothing, and with an index a late slice is as quick as the first.
   *
   * @example
   * const { rows, next } = await posts.findSlice(undefined, { sort: { createdAt: 'desc' }, limit: 20, after });
   */
  findSlice<const Columns extends ColumnsOf<Row> = []>(
    where: SQL | undefined,
    options: Slicing<Row> & Choosing<Columns>,
  ): Promise<Slice<Listed<Row, Shown, Columns>>>;
  findSlice<const Columns extends ColumnsOf<Row> = []>(
    where: SQL | undefined,
    options: Slicing<Row>,
  ): Promise<Slice<Shown>>;

  /**
   * Any number of rows, one at a time. It reads them in batches through `findSlice`, and holds no connection.
   *
   * @example
   * for await (const { id, total } of orders.stream(undefined, { columns: ['id', 'total'] })) write(id, total);
   */
  stream<const Columns extends ColumnsOf<Row> = []>(
    where?: SQL,
    options?: Pick<Slicing<Row>, 'sort'> & Choosing<Columns>,
  ): AsyncIterable<Listed<Row, Shown, Columns>>;
  stream<const Columns extends ColumnsOf<Row> = []>(
    where?: SQL,
    options?: Pick<Slicing<Row>, 'sort'>,
  ): AsyncIterable<Shown>;
}
