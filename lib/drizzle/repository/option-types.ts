/** Unless it says otherwise, nulls come last in `'asc'`, and first in `'desc'`. */
export type Direction = 'asc' | 'desc' | `${'asc' | 'desc'} nulls ${'first' | 'last'}`;

/** The first column comes first: `{ dueAt: 'desc nulls last', title: 'asc' }`. */
export type Sort<Row> = { readonly [K in keyof Row]?: Direction | undefined };

/** `'update'` waits for the rows that another transaction has locked, and `'skipLocked'` leaves them out. */
export type Lock = 'update' | 'skipLocked';

/** The last argument of `findAll`, `findPage` and each derived `findBy…`. */
export interface Finding<Row> {
  /** The first column comes first: `{ dueAt: 'desc nulls last', title: 'asc' }`. */
  readonly sort?: Sort<Row> | undefined;
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
  /** Locks the rows until the transaction ends. `'skipLocked'` leaves out those that another has locked. */
  readonly lock?: Lock | undefined;
}
