import { integer, pgTable, primaryKey, text, timestamp } from 'drizzle-orm/pg-core';

export const owners = pgTable('owners', {
  id: integer().primaryKey(),
  shop: text().notNull(),
  name: text().notNull(),
  city: text().notNull(),
  deletedAt: timestamp({ withTimezone: true }),
});

export const types = pgTable('types', { id: integer().primaryKey(), name: text().notNull() });

export const pets = pgTable('pets', {
  id: integer().primaryKey(),
  shop: text().notNull(),
  ownerId: integer()
    .notNull()
    .references(() => owners.id),
  typeId: integer()
    .notNull()
    .references(() => types.id),
  name: text().notNull(),
});

export const visits = pgTable('visits', {
  id: integer().primaryKey(),
  petId: integer()
    .notNull()
    .references(() => pets.id),
  at: timestamp({ withTimezone: true }).notNull(),
  note: text().notNull(),
});

export const vets = pgTable('vets', {
  id: integer().primaryKey(),
  shop: text().notNull(),
  name: text().notNull(),
});

export const registrations = pgTable(
  'registrations',
  {
    ownerId: integer()
      .notNull()
      .references(() => owners.id),
    vetId: integer()
      .notNull()
      .references(() => vets.id),
  },
  ({ ownerId, vetId }) => [primaryKey({ columns: [ownerId, vetId] })],
);
