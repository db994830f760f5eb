import { type SQL, sql } from 'drizzle-orm';
import type { SelectedFields } from 'drizzle-orm/pg-core';
import type { Drizzle } from '../database/drivers.js';
import type { Field } from '../table/field.js';
import type { Table } from '../table/table.js';
import type { Texts } from './cursor.js';
import type { Order, Range } from './paging.js';
import { ranged, type Row } from './selects.js';

/** The values of one row by their numbers: its fields, the text of each column of the order, and its nested objects. */
export type Cells = Readonly<Record<number, unknown>>;

interface Query extends PromiseLike<Cells[]> {
  _prepare?(): { customResultMapper?: unknown; execute(): Promise<Cells[]> };
}

/** Reads rows together with their places in an order. */
export class PlacedRows {
  readonly #fields: readonly Field[];
  /** The keys of a view's nested objects, which only Drizzle can put together. */
  readonly #nested: readonly string[];
  readonly #selection: SelectedFields;

  constructor(
    private readonly table: Table,
    chosen: readonly Field[] | undefined,
    private readonly orders: readonly Order[],
  ) {
    const texts = orders.map(({ field }, index) => sql`${field.sql}::text`.as(`~${index}`));
    const nested = chosen ? {} : table.nested();
    this.#fields = chosen ?? table.fields;
    this.#nested = Object.keys(nested);
    const cells = [...this.#fields.map((field) => field.sql), ...texts, ...Object.values(nested)];
    this.#selection = Object.fromEntries(cells.entries()) as SelectedFields;
  }

  /**
   * To make an object of each row takes Drizzle half as long as the database takes to send it, which a stream would
   * feel. So this asks for the driver's arrays, as `db.query` does. If Drizzle gives objects all the same, those serve.
   */
  read(db: Drizzle, where: SQL | undefined, part: Pick<Range, 'limit' | 'offset'>): PromiseLike<Cells[]> {
    const select = db.select(this.#selection).from(this.table.source).where(where).$dynamic();
    const query: Query = ranged(select, { ...part, orders: this.orders });
    const prepared = this.#nested.length === 0 && query._prepare?.();
    return prepared
      ? Object.assign(prepared, { customResultMapper: (arrays: unknown) => arrays }).execute()
      : query;
  }

  rowOf(cells: Cells): Row {
    const isEncoded = Array.isArray(cells);
    const row: Row = {};
    let index = 0;
    for (const field of this.#fields) {
      const value = cells[index++];
      row[field.key] = isEncoded ? field.decode(value) : value;
    }
    index += this.orders.length;
    for (const key of this.#nested) row[key] = cells[index++];
    return row;
  }

  textsOf(cells: Cells): Texts {
    return this.orders.map((_, index) => cells[this.#fields.length + index] as string | null);
  }
}
