import * as orm from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';

// `npm run test:compat` runs these specs on Drizzle 1 too. They are written in the types of 0.45.

export const isDrizzle1 = 'defineRelations' in orm;

/** The part of a config that gives `db.query` these tables. */
export function querying<Schema extends object>(schema: Schema): { schema: Schema } {
  const define = Reflect.get(orm, 'defineRelations') as ((schema: object) => object) | undefined;
  return (define ? { relations: define(schema) } : { schema }) as never;
}

/** The `where` of `db.query`, for a condition on its row. */
export function whereOf(condition: (row: { name: orm.Column; age: orm.Column }) => orm.SQL): never {
  return (isDrizzle1 ? { RAW: condition } : condition) as never;
}

/** 0.45 takes the casing from the database's config, and 1 from the table. */
export const snakeTable =
  (Reflect.get(pg, 'snakeCase') as { table: typeof pg.pgTable } | undefined)?.table ?? pg.pgTable;
