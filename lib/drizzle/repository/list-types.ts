import type { SQL } from 'drizzle-orm';
import type { Page, Paging, Reads } from './method-types.js';
import type { Finding, Sort } from './option-types.js';
import type { ResultIn } from './union-types.js';

// A list method has three signatures:
//
// - The first takes all the options, and narrows its rows to `columns`.
// - The second serves a union of repositories, which has only the signatures that are the same in all of them.
// - The last gives whole rows. An override repeats that one, and `Parameters`, `ReturnType` and a spy see it.
//
// All have the same type parameters, used or not. Only then does the compiler know the parameters of a stub, such as
// `{ findAll: async (where) => [] }`.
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

/** The constraint of `Columns`. It stands in their place in a stub, and `any` does for an override. */
type AnyColumns = readonly string[];

/** A `string[]` is checked at run time. Refused here, it would pass for the last signature, and so for whole rows. */
type Unchecked<Columns extends AnyColumns> = string extends Columns[number] ? Columns : never;

/** No interface, which a user's declaration file would have to import. */
type Choosing<Row, Columns extends AnyColumns> = {
  /** The only columns that are read. */
  readonly columns?: (Columns & readonly (keyof Row)[]) | Unchecked<Columns> | undefined;
};

/** `Called` in a call. A stub or an override sees `Known`, so that it can pass its options on as a `Paging`. */
type InStub<Columns, Known, Called = unknown> = Columns extends unknown
  ? AnyColumns extends Columns
    ? Known
    : Called
  : never;

type Options<Row, Columns extends AnyColumns> = Finding<Row> &
  Choosing<Row, Columns> &
  InStub<Columns, Paging<Row>>;

/** A `Paging` of any repository. */
type Unsorted = Omit<Paging<never>, 'sort'> & { readonly sort?: undefined };

/** The constraint of `Union`. It is the `this` of a stub's method, which may call the stub's others. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type AnyRepository = Record<string, any>;

/** The options that the method of each repository in a union takes. */
type PagingOf<Method> = Method extends (where: never, paging: infer Given) => unknown ? Given : never;

/** `['id']` gives `Pick<Row, 'id'>`. A list that is not written out may have any of its columns, or not. */
export type Narrowed<Row, Columns extends readonly unknown[]> = [number] extends [Columns['length']]
  ? Partial<Pick<Row, Columns[number] & keyof Row>>
  : Pick<Row, Columns[number] & keyof Row>;

/** One object type in place of an intersection, which is also what an editor shows. */
export type Flat<T> = { [K in keyof T]: T[K] } & {};

/** What a list gives for each row. `Shown` is `Row` with the relations of `with`, which stay whatever `columns` is. */
export type Listed<Row, Shown, Columns extends AnyColumns> = [Columns] extends [readonly []]
  ? Shown
  : [keyof Shown] extends [keyof Row]
    ? Narrowed<Shown, Columns>
    : Flat<Narrowed<Shown, Columns> & Omit<Shown, keyof Row>>;

/** `Reads`, with all the options of a list. */
export interface Lists<Row, Shown extends Row = Row> extends Reads<Row> {
  /**
   * The rows that match a Drizzle condition, or all of them.
   *
   * @example
   * jobs.findAll(undefined, { sort: { id: 'asc' }, limit: 10, columns: ['id'], lock: 'skipLocked' })
   */
  findAll<const Columns extends AnyColumns = [], Union extends AnyRepository = never>(
    where?: SQL,
    options?: Options<Row, Columns>,
  ): Promise<Listed<Row, Shown, Columns>[]>;
  findAll<const Columns extends AnyColumns = [], Union extends AnyRepository = never>(
    this: Union,
    where?: SQL,
    paging?: InStub<Columns, Unsorted, PagingOf<Union['findAll']>>,
  ): Promise<ResultIn<Union, 'findAll'>>;
  findAll<const Columns extends AnyColumns = [], Union extends AnyRepository = never>(
    where?: SQL,
    paging?: Paging<Row>,
  ): Promise<Shown[]>;

  /** One page, and the number of all that match. The key breaks ties, so no row falls between two pages. */
  findPage<const Columns extends AnyColumns = [], Union extends AnyRepository = never>(
    where: SQL | undefined,
    options: Options<Row, Columns> & { readonly limit: number },
  ): Promise<Page<Listed<Row, Shown, Columns>>>;
  findPage<const Columns extends AnyColumns = [], Union extends AnyRepository = never>(
    this: Union,
    where: SQL | undefined,
    paging: InStub<Columns, Unsorted, PagingOf<Union['findPage']>> & { readonly limit: number },
  ): Promise<ResultIn<Union, 'findPage'>>;
  findPage<const Columns extends AnyColumns = [], Union extends AnyRepository = never>(
    where: SQL | undefined,
    paging: Paging<Row> & { readonly limit: number },
  ): Promise<Page<Shown>>;
}

export interface LongLists<Row, Shown = Row> {
  /**
   * The rows that follow a cursor. It counts nothing, and with an index a late slice is as quick as the first.
   *
   * @example
   * const { rows, next } = await posts.findSlice(undefined, { sort: { createdAt: 'desc' }, limit: 20, after });
   */
  findSlice<const Columns extends AnyColumns = []>(
    where: SQL | undefined,
    options: Slicing<Row> & Choosing<Row, Columns>,
  ): Promise<Slice<Listed<Row, Shown, Columns>>>;
  findSlice<const Columns extends AnyColumns = []>(
    where: SQL | undefined,
    options: Slicing<Row>,
  ): Promise<Slice<Shown>>;

  /**
   * Any number of rows, one at a time. It reads them in batches through `findSlice`, and holds no connection.
   *
   * @example
   * for await (const { id, total } of orders.stream(undefined, { columns: ['id', 'total'] })) write(id, total);
   */
  stream<const Columns extends AnyColumns = []>(
    where?: SQL,
    options?: Pick<Slicing<Row>, 'sort'> & Choosing<Row, Columns>,
  ): AsyncIterable<Listed<Row, Shown, Columns>>;
  stream<const Columns extends AnyColumns = []>(
    where?: SQL,
    options?: Pick<Slicing<Row>, 'sort'>,
  ): AsyncIterable<Shown>;
}
