import { SQL, sql, type SQLWrapper, type Subquery } from 'drizzle-orm';
import type { Drizzle } from '../versions.js';
import type { Bounds } from '../table/bounds.js';
import {
  columnsOf,
  listed,
  piecesOf,
  PLAIN,
  type Selection,
  subqueryOf,
  type Test,
} from '../table/conditions.js';
import type { Field } from '../table/field.js';
import type { End } from '../table/foreign-keys.js';
import { oneOf } from '../table/among.js';
import type { Table } from '../table/table.js';
import type { Order, Range } from './paging.js';
import { openTests, type Origin } from './proof.js';
import { orderOf, ranged, type Row, type Select, selectionOf, selectRows } from './selects.js';

const RANK = '~rank';

/** For a batch of links: `limit` counts the rows `to` which they lead, in the order of those. */
interface Ranking {
  readonly from: End;
  readonly to: Selection;
  readonly orders: readonly Order[];
}

/** How the rows of a batch are to be read. */
export interface Wishes {
  readonly where?: SQLWrapper | undefined;
  /** The order, unless the call of `findAll` gives one. */
  readonly orders?: readonly Order[];
  /** The only fields that are needed. */
  readonly fields?: readonly Field[] | undefined;
  /** How many rows each key gets. */
  readonly limit?: number | undefined;
  readonly ranking?: Ranking | undefined;
}

/**
 * The condition with which a relation calls `findAll`: the rows that have one of some keys. It also carries what no
 * argument of `findAll` can say. So that arrives through any override which passes `where` on, and `limit` counts only
 * the rows that the override's own conditions let through.
 */
export class Batch implements SQLWrapper {
  readonly test: Test;
  /** What `findAll` is called with: this, and the relation's own `where`. */
  readonly condition: SQL;

  constructor(
    readonly end: End,
    private readonly origin: Origin,
    readonly wishes: Wishes,
  ) {
    this.test = oneOf(end.table, end.fields, origin.distinct);
    this.condition = wishes.where ? sql`(${this} and (${wishes.where}))` : new SQL([this]);
  }

  static in(where: unknown, table: Table): Batch | undefined {
    return piecesOf(where).find(
      (piece): piece is Batch => piece instanceof Batch && piece.end.table === table,
    );
  }

  getSQL(): SQL {
    return this.test.toSql(PLAIN);
  }

  /** An override that has changed `where` may have widened it to the children of other parents. */
  boundsFor(where: unknown, bounds: Bounds): Test[] {
    return where === this.condition ? openTests(bounds, this.end, this.origin) : bounds.tests();
  }

  /** Batches of one shape have the same SQL, unless they have a limit. */
  shapeWith({ orders = [] }: Range): string {
    const placeOf = (field: Field): number => this.end.table.fields.indexOf(field);
    const order = orders.map(({ field, direction }) => `${placeOf(field)} ${direction}`);
    return `${this.end.fields.map(placeOf).join()}/${this.wishes.fields?.map(placeOf).join()}/${order.join()}`;
  }

  select(range: Range): Select<Row[]> {
    const { limit } = this.wishes;
    const fields = range.fields ?? this.wishes.fields;
    if (limit === undefined) return selectRows(this.end.table.source, { ...range, fields });
    return {
      build: (db, where) => {
        const ranked = this.#ranked(db, where, range.orders ?? []);
        const columnFor = ({ key }: Pick<Field, 'key'>): SQLWrapper => Reflect.get(ranked, key) as SQLWrapper;
        const query = db
          .select(selectionOf(fields ?? this.end.table.fields, columnFor))
          .from(ranked)
          .where(sql`${columnFor({ key: RANK })} <= ${limit}`);
        return ranged(query.$dynamic(), range, columnFor);
      },
      finish: (rows) => rows,
    };
  }

  /** The rows, each with its place among those of its key. Two links to one row have the same place. */
  #ranked(db: Drizzle, where: SQL | undefined, orders: readonly Order[]): Subquery {
    const { table, fields } = this.end;
    const join = this.wishes.ranking && joinOf(this.wishes.ranking);
    const order = listed(join?.order ?? orders.map((each) => orderOf(each)));
    const rank = sql`dense_rank() over (partition by ${columnsOf(fields)} order by ${order})`;
    const query = db
      .select({ ...selectionOf(table.fields), [RANK]: rank.as(RANK) })
      .from(table.source)
      .$dynamic();
    if (join) query.innerJoin(join.from, join.on);
    return query.where(where).as('~ranked');
  }
}

function joinOf({ from, to, orders }: Ranking): { from: SQL; on: SQL; order: SQL[] } {
  const target = subqueryOf({ ...to, fields: [...orders.map(({ field }) => field), ...to.fields] });
  return {
    from: target.from,
    on: sql`(${listed(target.columns.slice(orders.length))}) = (${columnsOf(from.fields)})`,
    order: orders.map((order, index) => orderOf(order, target.columns[index])),
  };
}
