import { AsyncLocalStorage } from 'node:async_hooks';
import { and, between, eq, exists, isNull, relations, type SQL, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import pg from 'pg';
import { poolOptions, serveRounds } from '../../repositories/subject.js';
import { type OwnerInFull, SHOP } from '../rows.js';
import { owners, pets, types, visits } from '../schema.js';
import { FIND_PET, findPets, hasVisibleOwner, readNested, type Store } from '../workloads.js';

const schema = {
  owners,
  pets,
  types,
  visits,
  ofOwners: relations(owners, ({ many }) => ({ pets: many(pets) })),
  ofPets: relations(pets, ({ one, many }) => ({
    owner: one(owners, { fields: [pets.ownerId], references: [owners.id] }),
    type: one(types, { fields: [pets.typeId], references: [types.id] }),
    visits: many(visits),
  })),
  ofVisits: relations(visits, ({ one }) => ({
    pet: one(pets, { fields: [visits.petId], references: [pets.id] }),
  })),
};
const db = drizzle(new pg.Pool(poolOptions), { schema });
const shops = new AsyncLocalStorage<string>();

const shop = (): string => shops.getStore() as string;
const visibleOwner = (where: SQL) => and(eq(owners.shop, shop()), isNull(owners.deletedAt), where);

/** A pet is reached through a visible owner, and a visit through a visible pet, so neither tests its parent again. */
function inFull() {
  return {
    pets: {
      where: eq(pets.shop, shop()),
      orderBy: pets.id,
      with: { type: true, visits: { orderBy: visits.id } },
    },
  } as const;
}

const store: Store<OwnerInFull> = {
  findOwner: (id) =>
    shops.run(SHOP, async () =>
      db.query.owners.findFirst({ where: visibleOwner(eq(owners.id, id)), with: inFull() }),
    ),
  findOwners: (firstId, lastId) =>
    shops.run(SHOP, async () =>
      db.query.owners.findMany({
        where: visibleOwner(between(owners.id, firstId, lastId)),
        orderBy: owners.id,
        with: inFull(),
      }),
    ),
  plain: (owner) => owner,
};

function findPet(id: number) {
  return shops.run(SHOP, async () => {
    const owner = db
      .select({ one: sql`1` })
      .from(owners)
      .where(visibleOwner(eq(owners.id, pets.ownerId)));
    const [pet] = await db
      .select()
      .from(pets)
      .where(and(eq(pets.shop, shop()), exists(owner), eq(pets.id, id)));
    return pet;
  });
}

serveRounds((name) => (name === FIND_PET ? findPets(findPet, hasVisibleOwner) : readNested(store, name)));
