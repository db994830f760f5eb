import type { Finding } from './option-types.js';
import type { ResultIn } from './union-types.js';

// Reads the name of a derived method, as `names.ts` does at run time. A reading is a list of steps, each with the
// parameters that it adds. A name with no reading gives `never`, and one with several gives a union.

/** The operators, and what each takes for a column of `Value`. */
interface Operators<Value> {
  '': [value: Value];
  Not: [value: Value];
  In: [values: readonly Value[]];
  NotIn: [values: readonly Value[]];
  LessThan: [value: NonNullable<Value>];
  LessThanEqual: [value: NonNullable<Value>];
  GreaterThan: [value: NonNullable<Value>];
  GreaterThanEqual: [value: NonNullable<Value>];
  Between: [low: NonNullable<Value>, high: NonNullable<Value>];
  IsNull: [];
  IsNotNull: [];
  Containing: [text: string];
  StartingWith: [text: string];
  EndingWith: [text: string];
  IgnoreCase: [text: string | Extract<Value, null>];
  ContainingIgnoreCase: [text: string];
}

type Operator = keyof Operators<unknown>;
type TextOperator = 'Containing' | 'StartingWith' | 'EndingWith' | 'IgnoreCase' | 'ContainingIgnoreCase';

/** What each verb gives. */
interface Results<Row> {
  find: Row[];
  findOne: Row | undefined;
  findFirst: Row | undefined;
  count: number;
  exists: boolean;
  delete: number;
}

export type Verb = keyof Results<unknown>;

/** The type of each column, by its word: `{ userId: number }` gives `{ UserId: number }`. */
type Columns<Row> = { [K in keyof Row & string as Capitalize<K>]: Row[K] };

/**
 * Each of `Words` that begins `Text`, and the rest: `'A' | 'Ab'` at `'AbIn'` gives `['A', 'bIn'] | ['Ab', 'In']`.
 * One pattern of all the words costs the compiler far less than a test for each.
 */
type At<Text, Words> = Text extends `${Words & string}${infer Rest}` ? Cut<Text, Rest> : never;

/** `'AbIn'` before the rest `'In'` gives `['Ab', 'In']`. */
type Cut<Text, Rest extends string> = Rest extends unknown
  ? Text extends `${infer Word}${Rest}`
    ? [Word, Rest]
    : never
  : never;

/** `'AgeBetweenOrName'` gives `{ steps: ['Age', 'Between', 'Or', 'Name', '']; args: [number, number, string] }`. */
type Terms<Table, Text, Steps extends unknown[], Args extends unknown[]> =
  At<Text, keyof Table> extends infer Found
    ? Found extends [infer Column extends keyof Table, infer Rest]
      ? AfterColumn<Table, Table[Column], At<Rest, Operator>, [...Steps, Column], Args>
      : never
    : never;

/** Adds an operator and its parameters to a reading, if the column is of a type that has it. */
type AfterColumn<Table, Value, Found, Steps extends unknown[], Args extends unknown[]> = Found extends [
  infer Op extends Operator,
  infer Rest,
]
  ? [Op, NonNullable<Value> extends string ? true : false] extends [TextOperator, false]
    ? never
    : AfterTerm<Table, Rest, [...Steps, Op], [...Args, ...Operators<Value>[Op]]>
  : never;

/** Ends a reading, or goes on after `And`, `Or` or `OrderBy`. */
type AfterTerm<Table, Text, Steps extends unknown[], Args extends unknown[]> = Text extends ''
  ? { steps: Steps; args: Args }
  : Text extends `And${infer Rest}`
    ? Terms<Table, Rest, [...Steps, 'And'], Args>
    : Text extends `Or${infer Rest}`
      ? Rest extends `derBy${infer Order}`
        ? Orders<Table, Order, [...Steps, 'OrderBy'], Args>
        : Terms<Table, Rest, [...Steps, 'Or'], Args>
      : never;

/** Reads `'NameAscAgeDesc'`, or `'NameAscOrderByAgeDesc'`. */
type Orders<Table, Text, Steps extends unknown[], Args> =
  At<Text, keyof Table> extends infer Found
    ? Found extends [infer Column, `Asc${infer Rest}` | `Desc${infer Rest}`]
      ? Rest extends ''
        ? { steps: [...Steps, Column]; args: Args }
        : | Orders<Table, Rest, [...Steps, Column], Args>
          | (Rest extends `OrderBy${infer More}` ? Orders<Table, More, [...Steps, Column], Args> : never)
      : never
    : never;

/** The readings of what follows `By`. */
type Readings<Row, Text> = Terms<Columns<Row>, Text, [], []>;

/** `'a' | 'b'` gives `true`, and `'a'` gives `false`. */
type IsSeveral<T, All = T> = T extends unknown ? ([All] extends [T] ? false : true) : never;

/** Like `At`, for the longest of the words alone. With none, it gives `[]`. */
type LongestAt<Text, Words, Found = At<Text, Words>, All = Found> = [All] extends [never]
  ? []
  : Found extends [infer Word extends string, unknown]
    ? [Exclude<Extract<All, [`${Word}${string}`, unknown]>, Found>] extends [never]
      ? Found
      : never
    : never;

type NoColumn<Text> = Text extends `${infer First}${infer Rest}`
  ? `the table's columns: none begins ${First}${Rest}`
  : 'whole parts: a column is missing at its end';

/** Where a wrong name goes wrong, if each word is taken to be the longest that fits. */
type TermFault<Table, Text> =
  LongestAt<Text, keyof Table> extends [infer Column extends keyof Table & string, infer AfterColumn]
    ? LongestAt<AfterColumn, Operator> extends [infer Op extends string, infer Rest extends string]
      ? [Op, NonNullable<Table[Column]> extends string ? true : false] extends [TextOperator, false]
        ? `parts that fit: ${Op} is for text, and ${Column} is no text`
        : Rest extends `OrderBy${infer Order}`
          ? OrderFault<Table, Order>
          : Rest extends `And${infer Next}` | `Or${infer Next}`
            ? TermFault<Table, Next>
            : `the table's columns and their operators: ${Rest} cannot follow ${Column}${Op}`
      : never
    : NoColumn<Text>;

/** `'Name'` gives `'whole parts: Asc or Desc must follow Name'`. */
type OrderFault<Table, Text> =
  LongestAt<Text, keyof Table> extends [infer Column extends string, infer AfterColumn]
    ? AfterColumn extends `Asc${infer Rest}` | `Desc${infer Rest}`
      ? OrderFault<Table, Rest extends `OrderBy${infer More}` ? More : Rest>
      : `whole parts: Asc or Desc must follow ${Column}`
    : NoColumn<Text>;

/** The name, if it is right. Otherwise a text that says what is wrong, and that the name is not assignable to. */
export type CheckedName<Row, Name, Verbs extends Verb> = Name extends `${Verbs}By${infer Text}`
  ? [Readings<Row, Text>] extends [never]
    ? `${Name} is not made of ${TermFault<Columns<Row>, Text>}`
    : true extends IsSeveral<Readings<Row, Text>>
      ? `${Name} can be read in two ways`
      : Name
  : `${Name & string} does not start with a verb of this repository, such as findBy`;

/** In a stub such as `(...args) => real.findByName(...args)`, the options are `unknown`. That alone passes too. */
type LastArgument<Row, Passed> = Finding<Row> | (unknown extends Passed ? Passed : never);

/* eslint-disable @typescript-eslint/no-unused-vars, @typescript-eslint/unified-signatures, @typescript-eslint/no-explicit-any */
/**
 * A derived `findBy…`. It has the signatures of a list method, for the reasons in `list-types.ts`. Where its values are a
 * tuple, the last also comes first, so that an editor shows just the values which the name asks for.
 */
export type Finder<Row, Args extends unknown[], Shown = Row> = Args extends [infer Value]
  ? {
      <Passed = never, Union extends Record<string, any> = never>(
        value: Value,
        options?: LastArgument<Row, Passed>,
      ): Promise<Shown[]>;
      <Passed = never, Union extends Record<string, any> = never>(
        this: Union,
        value: Value,
      ): Promise<ResultIn<Union, 'findBy'>>;
      <Passed = never, Union extends Record<string, any> = never>(value: Value): Promise<Shown[]>;
    }
  : {
      <Passed = never, Union extends Record<string, any> = never>(...args: Args): Promise<Shown[]>;
      <Passed = never, Union extends Record<string, any> = never>(
        ...args: [...Args, options?: LastArgument<Row, Passed>]
      ): Promise<Shown[]>;
      <Passed = never, Union extends Record<string, any> = never>(
        this: Union,
        ...args: Args
      ): Promise<ResultIn<Union, 'findBy'>>;
      <Passed = never, Union extends Record<string, any> = never>(...args: Args): Promise<Shown[]>;
    };
/* eslint-enable */

/** The methods that `queries` lists. `'countByAgeIn'` gives `(values: readonly number[]) => Promise<number>`. */
export type Queries<Row, Name extends string> = {
  [N in Name]: N extends `${infer V extends Verb}By${infer Text}`
    ? Readings<Row, Text> extends { args: infer Args extends unknown[] }
      ? V extends 'find'
        ? Finder<Row, Args>
        : (...args: Args) => Promise<Results<Row>[V]>
      : never
    : never;
};

/** The columns whose word could be read as something else as well, such as `checkIn` beside `check`. */
type Unclear<Row, K = keyof Row> = K extends
  `${string}${'And' | 'Or'}${string}` | `${string}${Exclude<Operator, ''>}`
  ? true extends IsSeveral<Readings<Row, Capitalize<K>>>
    ? K
    : never
  : never;

/** `findById`, `existsById` and `deleteById` mean the key, and not a column. */
type Taken<V> = V extends 'find' | 'exists' | 'delete' ? 'id' | 'Id' : never;

/** The columns that get methods without being listed. */
type Plain<Row, Except> = Exclude<keyof Row & string, Unclear<Row> | Except>;

/** One method for each column and verb: `findByEmail`, `countByEmail`. */
export type ByColumn<Row, V extends Verb, Column extends keyof Row & string = Plain<Row, Taken<V>>> = {
  [K in Column as `${V}By${Capitalize<K>}`]: V extends 'find'
    ? Finder<Row, [value: Row[K]]>
    : (value: Row[K]) => Promise<Results<Row>[V]>;
};
