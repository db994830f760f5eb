import { type SQL, sql } from 'drizzle-orm';
import { bigint, boolean, customType, integer, jsonb, pgEnum, pgTable, pgView } from 'drizzle-orm/pg-core';
import { primaryKey, serial, text, timestamp, unique, uuid } from 'drizzle-orm/pg-core';
import { Compose, CompositeService } from 'inversify-composite';
import { Repository } from 'inversify-composite/drizzle';
import { createScope } from 'inversify-composite/node';

let stamps = 0;

export const users = pgTable('users', {
  id: integer().primaryKey().generatedAlwaysAsIdentity(),
  name: text('user_name').notNull().unique(),
  age: integer(),
  stamp: integer().$onUpdate(() => ++stamps),
  shout: text().generatedAlwaysAs(sql`upper(user_name)`),
});

export const notes = pgTable(
  'notes',
  {
    id: integer().primaryKey(),
    shop: text().notNull(),
    title: text().notNull(),
    stars: integer(),
    deletedAt: timestamp(),
    version: integer().notNull(),
  },
  (table) => [unique().on(table.shop, table.title)],
);

export const follows = pgTable(
  'follows',
  { userId: integer().notNull(), topic: text().notNull(), muted: boolean() },
  (table) => [primaryKey({ columns: [table.userId, table.topic] })],
);

const reversed = customType<{ data: string; driverData: string }>({
  dataType: () => 'text',
  toDriver: (value): SQL => sql`reverse(${value})`,
  fromDriver: (value) => Array.from(value).reverse().join(''),
});
const bytes = customType<{ data: Uint8Array }>({ dataType: () => 'bytea' });

export const kinds = pgTable('kinds', {
  id: serial().primaryKey(),
  at: timestamp(),
  big: bigint({ mode: 'bigint' }),
  doc: jsonb().$type<{ a: string }>(),
  mood: pgEnum('mood', ['glad', 'sad'])(),
  tags: text().array(),
  token: uuid(),
  secret: reversed(),
  blob: bytes(),
});

export const adults = pgView('adults').as((query) =>
  query.select({ name: users.name, months: sql<number>`${users.age} * 12`.as('months') }).from(users),
);

export const schema = { users, notes, follows };

export const DDL = [
  'drop schema public cascade',
  'create schema public',
  `create table users (id int primary key generated always as identity, user_name text not null unique,
    age int, stamp int, shout text generated always as (upper(user_name)) stored)`,
  `create table notes (id int primary key, shop text not null, title text not null, stars int,
    "deletedAt" timestamp, version int not null, unique (shop, title))`,
  `create table follows ("userId" int not null references users deferrable, topic text not null, muted bool,
    primary key ("userId", topic))`,
  `create type mood as enum ('glad', 'sad')`,
  `create table kinds (id serial primary key, at timestamp, big bigint, doc jsonb, mood mood, tags text[],
    token uuid, secret text, blob bytea)`,
  'create view adults as select user_name, age * 12 as months from users where age >= 18',
];

export const UserRows = Repository(users);

@CompositeService()
export abstract class Users extends Compose(UserRows) {}

@CompositeService()
export abstract class Follows extends Compose(Repository(follows, { key: ['userId', 'topic'] })) {}

export abstract class Shop {
  abstract readonly name: string;
}
export const visit = createScope('visit', { provides: [Shop] });
export const inShop = <T>(name: string, work: () => Promise<T>) => visit.run(work, [[Shop, { name }]]);

@CompositeService()
export abstract class Notes extends Compose(
  Repository(notes, {
    tenant: { column: 'shop', value: () => visit.find(Shop)?.name },
    softDelete: 'deletedAt',
    version: 'version',
    queries: ['findByStarsInOrTitleOrderByIdDesc', 'deleteByStarsLessThanOrTitle'],
  }),
) {}
