import type { SQL } from 'drizzle-orm';
import type { Flat, Lists, LongLists, Narrowed } from '../repository/list-types.js';
import type { Part } from '../repository/method-types.js';
import type { Finder } from '../repository/name-types.js';
import type { Sort } from '../repository/option-types.js';

// Two repositories name each other, and a written method may infer its result from `this.with(...)`. So nothing here
// looks at a member of a composite until that member is asked for.

/** How many rows a relation loads: a row, a row or `undefined`, or a list. */
type Cardinality = 'one' | 'optional' | 'many';

/** A table, or what Drizzle's `alias` makes of one. In a callback of `db.query`, it is the object of columns. */
type Alias = object;

/** A field that names another repository. `belongsTo`, `hasOne`, `hasMany` and `manyToMany` make one. */
export interface Relation<Target = unknown, Count extends Cardinality = Cardinality> {
  /** Exists in the type alone. */
  readonly '~relation': { readonly target: Target; readonly count: Count };
  /**
   * The condition that there is a related row which is visible, and which meets `where`. With `alias`, it asks that
   * of the rows of an alias of this table.
   *
   * @example
   * owners.findAll(owners.pets.some(eq(pets.name, 'Leo')))
   */
  readonly some: (where?: SQL, alias?: Alias) => SQL;
}

/** What a repository has beside the methods of its fragment. */
export interface Relating<Row> {
  /**
   * The same repository, whose rows come with these relations.
   *
   * @example
   * await owners.with({ pets: { with: { visits: 'count' } } }).findById(7);
   */
  with<Self, const Wanted extends With<Self, Wanted>>(
    this: { [K in keyof Self]: Self[K] } | object | { readonly '~row': Row },
    relations: Wanted,
  ): Loading<Self, Wanted> & UnlessErased<Wanted>;
  /** `where`, with the conditions that hold the table, or an `alias` of it, to its visible rows. */
  visible(where?: SQL, alias?: unknown): SQL;
}

/** What `Repository` and `ReadRepository` give. A fragment for it needs only `Methods`. */
export type RepositoryPart<Row, Methods, Optional> = Part<
  Relating<Row> & Methods & LongLists<Row> & Optional
> & {
  readonly '~extension'?: 'with' | 'stream' | 'findSlice' | 'lockById' | 'upsertAll';
  readonly '~first'?: [
    whole: Relating<Row> & Methods & LongLists<Row> & Optional,
    first: Part<Relating<Row> & Methods>,
  ];
};

/** The class of a repository. */
export interface Named {
  readonly prototype: { readonly with: unknown };
}

/** The row's type stands in the `this` of `with`. As a property, it would be among the keys of every repository. */
export type RowOf<Repository> = RowIn<ThisParameterType<Repository['with' & keyof Repository]>>;
type RowIn<This> = This extends { readonly '~row': infer Row } ? Row : never;

interface OneOptions<Target> {
  /** The only columns that the related rows have. */
  readonly columns?: readonly (keyof RowOf<Target>)[] | undefined;
  /** The relations of the related rows. */
  readonly with?: Offered<Target> | undefined;
}

interface ManyOptions<Target> extends OneOptions<Target> {
  readonly where?: SQL | undefined;
  /** In place of the relation's own. */
  readonly sort?: Sort<RowOf<Target>> | undefined;
  /** How many related rows each row gets. */
  readonly limit?: number | undefined;
}

/** A member that is a relation. Only its brand is compared, which a method lacks whatever its result is. */
interface Branded<Target, Count> {
  readonly '~relation': { readonly target: Target; readonly count: Count };
}

type OptionsOf<Target, Count> = Count extends 'many' ? ManyOptions<Target> : OneOptions<Target>;

/** What `with` takes for one member. */
type Choices<Member> =
  Member extends Branded<infer Target, infer Count>
    ? boolean | undefined | OptionsOf<Target, Count> | (Count extends 'many' ? 'count' : never)
    : unknown;

/** No primitive, function or list. A call with one of those is left to a contract of the user's that has a `with` too. */
type Literal = object & { readonly [Symbol.hasInstance]?: never; readonly [Symbol.iterator]?: never };

/**
 * The type of a spy copies a signature without its type parameters, so `Wanted` is its constraint, which has any key.
 * Such a copy of `with` gives `never`, and so the spy still passes for the repository. Any call gets `unknown`.
 */
type UnlessErased<Wanted> = unknown extends Wanted ? unknown : string extends keyof Wanted ? never : unknown;

/** What an editor offers. A type parameter takes more keys than its constraint has, so `Checked` refuses those. */
type Offered<Self> = { readonly [K in keyof Self]?: Choices<Self[K]> };

/**
 * The argument of `with`, for one that is kept in a constant.
 *
 * @example
 * const inFull = { pets: { with: { visits: 'count' } } } as const satisfies With<Owners>;
 */
export type With<Self, Wanted = unknown> = Literal & Offered<Self> & Checked<Self, Wanted>;

/** `{ pest: true }` gives `{ pest: 'pest is no relation of this repository' }`, to which it is not assignable. */
type Checked<Self, Wanted> = {
  [K in keyof Wanted]: Self[K & keyof Self] extends infer Member
    ? [Member] extends [never]
      ? NoRelation<K>
      : Member extends Branded<infer Target, infer Count>
        ? CheckedOptions<Target, Count, Wanted[K]>
        : NoRelation<K>
    : never;
};

interface NoRelation<Name> {
  readonly 'is no relation of this repository': Name;
}

interface NoneOf<Names> {
  readonly 'has a name that is none of these': Names;
}

type CheckedOptions<Target, Count, Choice> = Choice extends object
  ? {
      [K in keyof Choice]: K extends 'with'
        ? Checked<Target, Choice[K]>
        : K extends 'sort'
          ? {
              [Column in keyof Choice[K]]: Column extends keyof RowOf<Target>
                ? unknown
                : NoneOf<keyof RowOf<Target>>;
            }
          : K extends keyof OptionsOf<Target, Count>
            ? unknown
            : NoneOf<
                Count extends 'many' ? 'where' | 'sort' | 'limit' | 'columns' | 'with' : 'columns' | 'with'
              >;
    }
  : unknown;

/** The option `Name` of a choice, or `undefined`. */
type Option<Choice, Name> = Name extends keyof Choice ? Choice[Name] : undefined;

type WithColumns<Row, Columns> = Columns extends readonly unknown[] ? Narrowed<Row, Columns> : Row;

/** What a row gets for one relation: `'count'` gives `number`, and `true` for a `hasMany` gives `Pet[]`. */
type ValueOf<Member, Choice> = Choice extends false | undefined
  ? undefined
  : Choice extends 'count'
    ? number
    : Member extends Branded<infer Target, infer Count>
      ? Counted<
          Loaded<Target, Option<Choice, 'with'>, WithColumns<RowOf<Target>, Option<Choice, 'columns'>>>,
          Count
        >
      : never;

type Counted<Row, Count> = Count extends 'many' ? Row[] : Count extends 'one' ? Row : Row | undefined;

type RelationsOf<Self, Wanted> = {
  -readonly [K in keyof Wanted as Wanted[K] extends false | undefined ? never : K]: ValueOf<
    Self[K & keyof Self],
    Wanted[K]
  >;
};

/**
 * A row of a repository, with the relations that `Wanted` names.
 *
 * @example
 * type OwnerWithPets = Loaded<Owners, { pets: true }>;
 */
export type Loaded<Self, Wanted, Row = RowOf<Self>> = Wanted extends object
  ? Row extends unknown
    ? Flat<Omit<Row, keyof RelationsOf<Self, Wanted>> & RelationsOf<Self, Wanted>>
    : never
  : Row;

/** Loads into a value if that is a row. */
type Item<Self, Wanted, Value> = Value extends RowOf<Self> ? Loaded<Self, Wanted, Value> : Value;

/** Loads into a row, a list of rows, a page, a slice or a stream. */
type Result<Self, Wanted, Value> = Value extends readonly unknown[]
  ? { [I in keyof Value]: Item<Self, Wanted, Value[I]> }
  : Value extends RowOf<Self>
    ? Loaded<Self, Wanted, Value>
    : Value extends { readonly rows: readonly unknown[] }
      ? { [K in keyof Value]: K extends 'rows' ? Result<Self, Wanted, Value[K]> : Value[K] }
      : Streamed<Self, Wanted, Value>;

/** Loads into what is no more than a generator of rows. A `Readable`, whose items are `any`, stays as it is. */
type Streamed<Self, Wanted, Value> =
  Value extends AsyncIterable<infer Item extends RowOf<Self>>
    ? AsyncGenerator<Item, never> extends Value
      ? Value extends AsyncIterator<Item>
        ? AsyncGenerator<Loaded<Self, Wanted, Item>, void>
        : AsyncIterable<Loaded<Self, Wanted, Item>>
      : Value
    : Value;

/** Adds a property that no row has, and so changes just those results that hold rows. */
interface Probe {
  readonly '~probe': 'count';
}

/** A method that gives no rows stays as it is, and so keeps its type parameters and overloads. */
type Method<Self, Wanted, Member> = Member extends (...args: infer Args) => PromiseLike<infer Value>
  ? [Value, Member] extends [Result<Self, Probe, Value>, (...args: Args) => Promise<unknown>]
    ? Member
    : (...args: Args) => Promise<Result<Self, Wanted, Value>>
  : Member extends (...args: infer Args) => infer Value
    ? [Value] extends [Streamed<Self, Probe, Value>]
      ? Member
      : (...args: Args) => Streamed<Self, Wanted, Value>
    : Member;

type IsSame<A, B> =
  (<T>(value: T) => T extends A ? 1 : 2) extends <T>(value: T) => T extends B ? 1 : 2 ? true : false;

type AllLists<Row, Shown> = [Shown] extends [infer Rich extends Row]
  ? Lists<Row, Rich> & LongLists<Row, Rich>
  : never;
type ListName = 'findAll' | 'findPage' | 'findSlice' | 'stream';

/** The rows of a list method. After an earlier `with`, they have relations already. */
type ShownBy<Member> = Member extends (
  ...args: never
) => Promise<(infer Shown)[] | { rows: (infer Shown)[] }> | AsyncIterable<infer Shown>
  ? Shown
  : never;

/** `Method` keeps no type parameter. So a list method that has not been overridden is made anew. */
type ListMethod<Self, Wanted, Name extends keyof Self & ListName, Shown = ShownBy<Self[Name]>> =
  IsSame<Self[Name], AllLists<RowOf<Self>, Shown>[Name]> extends true
    ? AllLists<RowOf<Self>, Loaded<Self, Wanted, Shown>>[Name]
    : Method<Self, Wanted, Self[Name]>;

/** The same for a derived `findBy…`. */
type FinderMethod<Self, Wanted, Member> = Member extends (...args: infer Args) => Promise<(infer Shown)[]>
  ? IsSame<Member, Finder<RowOf<Self>, Args, Shown>> extends true
    ? Finder<RowOf<Self>, Args, Loaded<Self, Wanted, Shown>>
    : Method<Self, Wanted, Member>
  : Method<Self, Wanted, Member>;

/** What `with` gives: a repository whose rows come with the relations that `Wanted` names. */
export type Loading<Self, Wanted> = {
  [K in keyof Self]: K extends 'with' | 'visible'
    ? Self[K]
    : K extends ListName
      ? ListMethod<Self, Wanted, K>
      : K extends `findBy${string}`
        ? FinderMethod<Self, Wanted, Self[K]>
        : Method<Self, Wanted, Self[K]>;
};
