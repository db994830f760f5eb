import { integer, pgTable, text, timestamp } from 'drizzle-orm/pg-core';

export const SHOP = 'north';
/** The row at which a late slice begins, and the number of rows that a stream reads. */
export const MILLION = 1_000_000;

export const events = pgTable('events', {
  id: integer().primaryKey(),
  shop: text().notNull(),
  title: text().notNull(),
  /** Ten values in all. */
  level: integer().notNull(),
  cents: integer().notNull(),
  createdAt: timestamp({ withTimezone: true }).notNull(),
  /** Null in the last rows. */
  seenAt: timestamp({ withTimezone: true }),
});

export const prices = pgTable('prices', {
  sku: text().primaryKey(),
  title: text().notNull(),
  cents: integer().notNull(),
  stock: integer().notNull(),
});

export const CREATE_TABLES = `
  create table events (id int primary key, shop text not null, title text not null, level int not null,
    cents int not null, "createdAt" timestamptz not null, "seenAt" timestamptz);
  create table prices (sku text primary key, title text not null, cents int not null, stock int not null)`;

/** Three rows share each time, which has microseconds. The order of `level` has nothing to do with the others. */
export const FILL_EVENTS = `
  insert into events
    select n, '${SHOP}', 'Event ' || n, n % 10, n % 1000, at, case when n <= ${1.02 * MILLION} then at end
    from generate_series(1, ${1.05 * MILLION}) n,
      lateral (select timestamptz '2024-01-01' + n / 3 * interval '1.000001 s') as times (at);
  create index on events (shop, "createdAt", id);
  create index on events (shop, level, id);
  create index on events (shop, "seenAt", id);
  create index on events (shop, "createdAt" desc, cents, id);
  create index on events (shop, level desc, "createdAt", id)`;
