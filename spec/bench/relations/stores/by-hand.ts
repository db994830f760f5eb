import { AsyncLocalStorage } from 'node:async_hooks';
import { and, between, type Column, eq, isNull, type SQL, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import pg from 'pg';
import { poolOptions, serveRounds } from '../../repositories/subject.js';
import { type Owner, type OwnerInFull, type PetType, SHOP } from '../rows.js';
import { owners, pets, types, visits } from '../schema.js';
import { readNested, type Store } from '../workloads.js';

// The statements that we send, prepared in Drizzle and joined by hand: what is left if the library costs nothing.

const db = drizzle(new pg.Pool(poolOptions));
const shops = new AsyncLocalStorage<string>();
const { placeholder } = sql;

const among = (column: Column): SQL => sql`${column} = any(${placeholder('ids')})`;
const ownersWhere = (where: SQL) =>
  db
    .select()
    .from(owners)
    .where(and(eq(owners.shop, placeholder('shop')), isNull(owners.deletedAt), where));

const ownerById = ownersWhere(eq(owners.id, placeholder('id'))).prepare('');
const ownersBetween = ownersWhere(between(owners.id, placeholder('firstId'), placeholder('lastId')))
  .orderBy(owners.id)
  .prepare('');
const petsOf = db
  .select()
  .from(pets)
  .where(and(eq(pets.shop, placeholder('shop')), among(pets.ownerId)))
  .orderBy(pets.id)
  .prepare('');
const typesOf = db.select().from(types).where(among(types.id)).prepare('');
const visitsOf = db.select().from(visits).where(among(visits.petId)).orderBy(visits.id).prepare('');

function groupBy<Row>(rows: Row[], keyOf: (row: Row) => number): (key: number) => Row[] {
  const groups = new Map<number, Row[]>();
  for (const row of rows) {
    const group = groups.get(keyOf(row));
    if (group) group.push(row);
    else groups.set(keyOf(row), [row]);
  }
  return (key) => groups.get(key) ?? [];
}

async function inFull(people: Owner[]): Promise<OwnerInFull[]> {
  if (people.length === 0) return [];
  const animals = await petsOf.execute({ shop: shops.getStore(), ids: people.map(({ id }) => id) });
  const [kinds, calls] =
    animals.length === 0
      ? [[], []]
      : await Promise.all([
          typesOf.execute({ ids: [...new Set(animals.map(({ typeId }) => typeId))] }),
          visitsOf.execute({ ids: animals.map(({ id }) => id) }),
        ]);
  const [kindsWith, callsFor] = [groupBy(kinds, ({ id }) => id), groupBy(calls, ({ petId }) => petId)];
  const animalsOf = groupBy(
    animals.map((pet) =>
      Object.assign(pet, { type: kindsWith(pet.typeId)[0] as PetType, visits: callsFor(pet.id) }),
    ),
    ({ ownerId }) => ownerId,
  );
  return people.map((owner) => Object.assign(owner, { pets: animalsOf(owner.id) }));
}

const store: Store<OwnerInFull> = {
  findOwner: (id) =>
    shops.run(SHOP, async () => (await inFull(await ownerById.execute({ shop: shops.getStore(), id })))[0]),
  findOwners: (firstId, lastId) =>
    shops.run(SHOP, async () =>
      inFull(await ownersBetween.execute({ shop: shops.getStore(), firstId, lastId })),
    ),
  plain: (owner) => owner,
};

serveRounds((name) => readNested(store, name));
