import type { Column, SQL } from 'drizzle-orm';
import { RepositoryError } from '../error.js';
import type { Kind } from './model.js';
import type { Sort } from '../repository/option-types.js';
import type { Named, Relation, RowOf } from './types.js';

export interface Options {
  readonly on?: unknown;
  readonly required?: unknown;
  readonly sort?: unknown;
  readonly through?: unknown;
}

type Some = (where: unknown, alias: unknown) => SQL;

let collected: Declaration[] | undefined;

/** The value of a relation's field. Nothing in it is checked until its composite has been constructed. */
export class Declaration {
  readonly #written: { readonly kind: Kind; readonly target: unknown; readonly options: Options };
  #some: Some | undefined;

  constructor(kind: Kind, target: unknown, options: Options = {}) {
    this.#written = { kind, target, options };
    collected?.push(this);
  }

  get written(): { readonly kind: Kind; readonly target: unknown; readonly options: Options } {
    return this.#written;
  }

  readonly some = (where?: unknown, alias?: unknown): SQL => {
    if (this.#some) return this.#some(where, alias);
    const fix =
      'Make it a field of a composite that has a Repository(...) part, and get that from the application.';
    throw new RepositoryError(
      'INVALID_ARGUMENT',
      `This ${this.#written.kind} belongs to no repository.\n${fix}`,
    );
  };

  attach(some: Some): void {
    this.#some = some;
  }
}

/** Also gives the relations that were declared meanwhile. A `#private` field would show in no other way. */
export function collecting(construct: () => object): { service: object; declarations: Declaration[] } {
  const [outer, declarations] = [collected, [] as Declaration[]];
  collected = declarations;
  try {
    return { service: construct(), declarations };
  } finally {
    collected = outer;
  }
}

interface On {
  /** A column of the foreign key, for when the schema has none or several. */
  readonly on?: Column;
}

interface Sorted<Target> extends On {
  /** The order of the related rows. Their key breaks ties. */
  readonly sort?: NoInfer<Sort<RowOf<Target>>> | undefined;
}

/**
 * A relation to the row that this row's foreign key points at. No write can point it at a hidden row. With
 * `required`, a row is hidden for as long as its parent is.
 *
 * @example
 * readonly owner = belongsTo(() => Owners, { required: true });
 */
export function belongsTo<Target extends Named, const Required extends boolean = false>(
  target: () => Target,
  options?: On & { readonly required?: Required },
): Relation<Target['prototype'], [Required] extends [true] ? 'one' : 'optional'> {
  return new Declaration('belongsTo', target, options) as never;
}

/**
 * A relation to the one row whose foreign key points at this row. Loading fails with `NOT_UNIQUE` if there are two.
 *
 * @example
 * readonly passport = hasOne(() => Passports);
 */
export function hasOne<Target extends Named>(
  target: () => Target,
  options?: On,
): Relation<Target['prototype'], 'optional'> {
  return new Declaration('hasOne', target, options) as never;
}

/**
 * A relation to the rows whose foreign key points at this row.
 *
 * @example
 * readonly pets = hasMany(() => Pets, { sort: { name: 'asc' } });
 */
export function hasMany<Target extends Named>(
  target: () => Target,
  options?: Sorted<Target['prototype']>,
): Relation<Target['prototype'], 'many'> {
  return new Declaration('hasMany', target, options) as never;
}

/**
 * A relation to the rows that a table of links connects with this row. `on` is the link's column that points at this
 * table.
 *
 * @example
 * readonly vets = manyToMany(() => Vets, { through: () => Treatments });
 */
export function manyToMany<Target extends Named, Links extends Named>(
  target: () => Target,
  options: Sorted<Target['prototype']> & { readonly through: () => Links },
): Relation<Target['prototype'], 'many'> {
  return new Declaration('manyToMany', target, options) as never;
}
