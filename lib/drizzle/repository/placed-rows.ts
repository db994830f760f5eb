import { type SQL, sql } from 'drizzle-orm';
import type { SelectedFields } from 'drizzle-orm/pg-core';
import { type Drizzle, executeForArrays } from '../versions.js';
import { type Field, textOf } from '../table/field.js';
import type { Table } from '../table/table.js';
import type { Texts } from './cursor.js';
import type { Order, Range } from './paging.js';
import { ranged, type Row } from './selects.js';

/** The values of one row by their numbers: its fields, its nested objects, and the texts of the order's columns. */
export type Cells = Readonly<Record<number, unknown>>;

/** Reads rows together with their places in an order. */
export class PlacedRows {
  readonly #fields: readonly Field[];
  /** The keys of a view's nested objects, which only Drizzle can put together. */
  readonly #nested: readonly string[];
  /** For each column of the order, the number of the cell that has its text. */
  readonly #places: readonly number[];
  readonly #selection: SelectedFields;

  constructor(
    private readonly table: Table,
    chosen: readonly Field[] | undefined,
    private readonly orders: readonly Order[],
  ) {
    const fields = (this.#fields = chosen ?? table.fields);
    const nested = chosen ? {} : table.nested();
    this.#nested = Object.keys(nested);
    const cells = [...fields.map((field) => field.sql), ...Object.values(nested)];
    this.#places = orders.map(({ field }, index) => {
      if (field.isItsOwnText && fields.includes(field)) return fields.indexOf(field);
      cells.push(sql`${field.sql}::text`.as(`~${index}`));
      return cells.length - 1;
    });
    this.#selection = Object.fromEntries(cells.entries()) as SelectedFields;
  }

  /**
   * To make an object of each row takes Drizzle half as long as the database takes to send it, which a stream would
   * feel. So this asks for the driver's arrays. If Drizzle gives objects all the same, those serve.
   */
  read(db: Drizzle, where: SQL | undefined, part: Pick<Range, 'limit' | 'offset'>): PromiseLike<Cells[]> {
    const select = db.select(this.#selection).from(this.table.source).where(where).$dynamic();
    const query = ranged(select, { ...part, orders: this.orders });
    return this.#nested.length === 0 ? executeForArrays(query) : query;
  }

  rowOf(cells: Cells): Row {
    const isEncoded = Array.isArray(cells);
    const row: Row = {};
    let index = 0;
    for (const field of this.#fields) {
      const value = cells[index++];
      row[field.key] = isEncoded ? field.decode(value) : value;
    }
    for (const key of this.#nested) row[key] = cells[index++];
    return row;
  }

  textsOf(cells: Cells): Texts {
    return this.#places.map((place) => (cells[place] === null ? null : textOf(cells[place])));
  }
}
