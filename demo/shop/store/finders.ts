import { inject } from 'inversify';
import { Contract, type Deriver, Fragment, Host } from 'inversify-composite';
import { Database } from './database.js';
import { perTable, quote, SqlFragment, type Table } from './sql-fragments.js';

/** `${Verb}Item(item)`, and `${Verb}ItemAndCarrier(item, carrier)`. */
type By<Verb extends string, T, Column extends keyof T & string, Result> = {
  [A in Column as `${Verb}${Capitalize<A>}`]: (value: T[A]) => Promise<Result>;
} & {
  [Pair in Pairs<Column> as `${Verb}${Capitalize<Pair[0]>}And${Capitalize<Pair[1]>}`]: (
    first: T[Pair[0]],
    second: T[Pair[1]],
  ) => Promise<Result>;
};

type Pairs<Column extends string> = { [A in Column]: { [B in Column]: [A, B] }[Column] }[Column];

const NAME = /^(find|count)By/;

@Contract(NAME)
abstract class Finders {}

/** `findBy…` and `countBy…` for these columns of an entity. The composite's `settings` list the same ones. */
export const FindBy = Finders as abstract new <T, Column extends keyof T & string>() => By<
  'findBy',
  T,
  Column,
  T[]
> &
  By<'countBy', T, Column, number>;

export interface SearchableTable extends Table {
  readonly columns: readonly string[];
}

@Fragment(Finders, perTable)
export class SqlFinders extends SqlFragment implements Deriver {
  /** Each column, by the word that stands for it in a method's name. */
  readonly #columns: ReadonlyMap<string, string>;

  constructor(@inject(Database) database: Database, @inject(Host) host: Host<SearchableTable>) {
    super(database, host);
    this.#columns = new Map(
      host.settings.columns.map((column) => [column.charAt(0).toUpperCase() + column.slice(1), column]),
    );
  }

  derive(member: string): (...values: unknown[]) => Promise<unknown> {
    const words = member.replace(NAME, '').split(/And(?=[A-Z])/);
    const columns = words.map((word) => this.#columnFor(word, member));
    const conditions = columns.map((column, index) => `${quote(column)} = $${index + 1}`);
    const source = `FROM ${this.table} WHERE ${conditions.join(' AND ')}`;

    return async (...values) => {
      if (values.length !== columns.length || values.includes(undefined)) {
        throw new TypeError(`${member} takes one value for each of: ${columns.join(', ')}.`);
      }
      if (member.startsWith('find')) return this.database.query(`SELECT * ${source} ORDER BY "id"`, values);
      const [row] = await this.database.query<{ count: number }>(
        `SELECT count(*)::integer AS "count" ${source}`,
        values,
      );
      return row?.count;
    };
  }

  #columnFor(word: string, member: string): string {
    const column = this.#columns.get(word);
    if (column !== undefined) return column;
    const known = [...this.#columns.keys()].join(', ');
    throw new TypeError(`${member} names "${word}", but ${this.table} can be searched only by: ${known}.`);
  }
}
