import type { Row, Sort } from './random-schema.js';

// A step is plain data, which both the model and the repositories can carry out, and which a failure can print.

export type Condition =
  | { readonly is: 'equal' | 'less'; readonly column: string; readonly value: number }
  | { readonly is: 'not'; readonly of: Condition }
  | { readonly is: 'and' | 'or'; readonly left: Condition; readonly right: Condition }
  | { readonly is: 'some'; readonly relation: string; readonly where: Condition | undefined };

export interface Choice {
  readonly where?: Condition | undefined;
  readonly sort?: Sort | undefined;
  readonly limit?: number | undefined;
  readonly columns?: string[] | undefined;
  readonly with?: Wanted | undefined;
}

/** The argument of `with`. */
export type Wanted = Record<string, true | 'count' | Choice>;

/** A value as it is, the same value as SQL, or the SQL `column + plus`. */
export type Change = number | null | { readonly sql: number | null } | { readonly plus: number };

export interface Step {
  readonly method: Method;
  readonly table: string;
  readonly shop: string;
  readonly wanted?: Wanted | undefined;
  readonly where?: Condition | undefined;
  /** The id, or the argument of a derived finder. */
  readonly value?: number;
  readonly rows?: Row[];
  readonly changes?: Record<string, Change>;
}

export type Method =
  | 'findAll'
  | 'findPage'
  | 'findById'
  | 'count'
  | 'findByRank'
  | 'countByRank'
  | 'ownQuery'
  | 'ownVisibleQuery'
  | 'ownAliasQuery'
  | 'insert'
  | 'insertAll'
  | 'upsert'
  | 'update'
  | 'updateAll'
  | 'deleteById'
  | 'deleteAll'
  | 'restoreById';
