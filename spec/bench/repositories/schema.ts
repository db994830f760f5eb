import { integer, pgTable, text, timestamp } from 'drizzle-orm/pg-core';

export const orders = pgTable('orders', {
  id: integer().primaryKey(),
  shop: text().notNull(),
  customer: integer().notNull(),
  status: text().notNull(),
  total: integer().notNull(),
  note: text(),
  placed: timestamp({ withTimezone: true }).notNull(),
});
