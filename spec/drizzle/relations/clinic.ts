import type { ExecutionContext } from 'ava';
import { sql } from 'drizzle-orm';
import { integer, pgTable, serial, text, timestamp } from 'drizzle-orm/pg-core';
import { Compose, CompositeService, type Source } from 'inversify-composite';
import { belongsTo, hasMany, manyToMany, Repository } from 'inversify-composite/drizzle';
import type { Bench } from '../engines.js';
import { inShop, Shop, visit } from '../tables.js';

export const owners = pgTable('owners', {
  id: serial().primaryKey(),
  shop: text().notNull(),
  name: text().notNull(),
  deletedAt: timestamp(),
});
export const pets = pgTable('pets', {
  id: serial().primaryKey(),
  shop: text().notNull(),
  ownerId: integer()
    .notNull()
    .references(() => owners.id),
  name: text().notNull(),
  motherId: integer(),
  vetId: integer().references(() => vets.id),
});
export const vets = pgTable('vets', {
  id: serial().primaryKey(),
  shop: text().notNull(),
  name: text().notNull(),
  deletedAt: timestamp(),
});
export const treatments = pgTable('treatments', {
  petId: integer()
    .notNull()
    .references(() => pets.id),
  vetId: integer()
    .notNull()
    .references(() => vets.id),
  cents: integer(),
});

export const tenant = { column: 'shop', value: () => visit.find(Shop)?.name } as const;

export const OwnerRows = Repository(owners, { tenant, softDelete: 'deletedAt' });
export const PetRows = Repository(pets, { tenant });

@CompositeService()
export abstract class Owners extends Compose(OwnerRows) {
  readonly pets = hasMany(() => Pets, { sort: { name: 'asc' } });
}

@CompositeService()
export abstract class Pets extends Compose(PetRows) {
  readonly owner = belongsTo(() => Owners, { required: true });
  readonly vet = belongsTo(() => Vets);
  readonly mother = belongsTo(() => Pets, { on: pets.motherId });
  readonly young = hasMany(() => Pets, { on: pets.motherId });
  readonly treatments = hasMany(() => Treatments);
  readonly vets = manyToMany(() => Vets, { through: () => Treatments, sort: { name: 'asc' } });
}

@CompositeService()
export abstract class Vets extends Compose(Repository(vets, { tenant, softDelete: 'deletedAt' })) {}

@CompositeService()
export abstract class Treatments extends Compose(Repository(treatments)) {
  readonly pet = belongsTo(() => Pets, { required: true });
  readonly vet = belongsTo(() => Vets, { required: true });
}

/**
 * North sees the owners Ann and Bob, the pets Rex, Leo, Kit and Max, and the vets Zoe and Yan. Gus is deleted, and
 * Sam is south's. Their pets Old and Odd, and south's Spy, point across those bounds.
 */
const SET_UP = [
  'create table owners (id serial primary key, shop text not null, name text not null, "deletedAt" timestamp)',
  'create table vets (like owners including all)',
  `create table pets (id serial primary key, shop text not null, "ownerId" int not null references owners,
    name text not null, "motherId" int references pets, "vetId" int references vets)`,
  'create table treatments ("petId" int not null references pets, "vetId" int not null references vets, cents int)',
  `insert into owners values (1, 'north', 'Ann', null), (2, 'north', 'Bob', null), (3, 'north', 'Gus', now()),
    (4, 'south', 'Sam', null)`,
  `insert into vets values (1, 'north', 'Zoe', null), (2, 'north', 'Yan', null), (3, 'north', 'Abe', now()),
    (4, 'south', 'Ada', null)`,
  `insert into pets values (1, 'north', 1, 'Rex', null, 1), (2, 'north', 1, 'Leo', 1, 3), (3, 'north', 1, 'Kit', 2, 4),
    (4, 'north', 3, 'Old', 1, null), (5, 'north', 4, 'Odd', 1, null), (6, 'south', 1, 'Spy', 1, null),
    (7, 'south', 4, 'Sue', null, 4), (8, 'north', 1, 'Max', 4, null)`,
  'insert into treatments values (1, 1, 10), (1, 1, 20), (1, 2, 30), (1, 3, 40), (1, 4, 50), (2, 1, 60), (4, 2, 70), (7, 4, 80)',
  "select setval('owners_id_seq', 100), setval('pets_id_seq', 100)",
];

export async function fill({ raw, sent }: Bench) {
  for (const statement of SET_UP) await raw.execute(sql.raw(statement));
  sent.length = 0;
}

export const CLINIC = [Owners, Pets, Vets, Treatments];

async function open(bench: Bench, sources: Source[]) {
  await fill(bench);
  const app = await bench.launch(CLINIC, sources);
  return { ...bench, app, people: app.get(Owners), animals: app.get(Pets), bills: app.get(Treatments) };
}

/** The body of a test that runs as north, on a filled clinic. */
export function inClinic(
  body: (t: ExecutionContext, clinic: Awaited<ReturnType<typeof open>>) => Promise<void>,
  ...sources: Source[]
) {
  return async (t: ExecutionContext, bench: Bench) => {
    const clinic = await open(bench, sources);
    await inShop('north', () => body(t, clinic));
  };
}

export const namesOf = (rows: readonly { name: string }[] | undefined) => rows?.map(({ name }) => name);
