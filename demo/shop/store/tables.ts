import { integer, pgTable, text } from 'drizzle-orm/pg-core';

// The tables as queries see them. The migrations in schema.ts create them.

export const customers = pgTable('customers', {
  id: integer().primaryKey().generatedAlwaysAsIdentity(),
  name: text().notNull(),
  walletCents: integer().notNull(),
});

export const orders = pgTable('orders', {
  id: integer().primaryKey().generatedAlwaysAsIdentity(),
  customerId: integer()
    .notNull()
    .references(() => customers.id),
  item: text().notNull(),
  quantity: integer().notNull(),
  carrier: text().notNull(),
  /** The name of a payment method. */
  method: text().notNull(),
  totalCents: integer().notNull(),
});

export const versions = pgTable('shop_schema', { version: integer().primaryKey() });
