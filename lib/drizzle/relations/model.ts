import type { SQL } from 'drizzle-orm';
import type { Connection, Demands } from '../database/connection.js';
import type { Row } from '../repository/selects.js';
import type { Bounds } from '../table/bounds.js';
import type { End } from '../table/foreign-keys.js';
import type { Table } from '../table/table.js';

export type Kind = 'belongsTo' | 'hasOne' | 'hasMany' | 'manyToMany';

/** A composite that has a repository, and that has been constructed. */
export interface Side {
  readonly name: string;
  readonly bounds: Bounds;
  readonly relations: ReadonlyMap<string, Route>;
  /** Nothing, if a test has swapped its fragment. */
  readonly connection: Connection | undefined;
  /** Whether an override or an interceptor sees the rows of `findAll`, and so may need any of their columns. */
  readonly needsWholeRows: boolean;
  readonly overridesSlices: boolean;
  /** What `@Transactional` asks for on one of its members. */
  demandsOf(member: string | symbol): Demands;
}

/** The repository that a relation names. */
export interface Target {
  readonly type: object;
  readonly name: string;
  readonly table: Table;
  /** It may have to be built for this. */
  side(): Side;
  findAll(where: SQL, paging: object): Promise<Row[]>;
}

/** One step along a foreign key, in either direction. */
export interface Hop {
  readonly from: End;
  readonly to: End;
  readonly leadsToParent: boolean;
  readonly target: Target;
}

/** A relation of one composite, as the schema and the application bear it out. */
export interface Route {
  /** Such as `Owners.pets`. */
  readonly label: string;
  readonly kind: Kind;
  readonly isRequired: boolean;
  readonly target: Target;
  readonly sort: unknown;
  /** One, or two for a way through links. */
  hops(): readonly [Hop] | readonly [Hop, Hop];
}
