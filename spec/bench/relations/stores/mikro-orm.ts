import { type Collection, EntityCaseNamingStrategy, EntitySchema } from '@mikro-orm/core';
import { MikroORM } from '@mikro-orm/postgresql';
import { countStatement, poolOptions, serveRounds } from '../../repositories/subject.js';
import { type Owner, type Pet, type PetInFull, type PetType, SHOP, type Visit } from '../rows.js';
import { readNested, type Store } from '../workloads.js';

// The command line names the loading strategy.

interface OwnerEntity extends Owner {
  pets: Collection<PetEntity>;
}
interface PetEntity extends Omit<Pet, 'ownerId' | 'typeId'> {
  owner: OwnerEntity;
  type: PetType;
  visits: Collection<VisitEntity>;
}
interface VisitEntity extends Omit<Visit, 'petId'> {
  pet: PetEntity;
}

const KEY = { type: 'integer', primary: true } as const;
const TEXT = { type: 'text' } as const;
const tenant = { cond: ({ shop }: Record<string, string>) => ({ shop }), default: true };

const Owners = new EntitySchema<OwnerEntity>({
  name: 'Owner',
  tableName: 'owners',
  filters: {
    tenant: { name: 'tenant', ...tenant },
    notDeleted: { name: 'notDeleted', cond: { deletedAt: null }, default: true },
  },
  properties: {
    id: KEY,
    shop: TEXT,
    name: TEXT,
    city: TEXT,
    deletedAt: { type: 'datetime', nullable: true },
    pets: { kind: '1:m', entity: 'Pet', mappedBy: 'owner', orderBy: { id: 'asc' } },
  },
});
const Pets = new EntitySchema<PetEntity>({
  name: 'Pet',
  tableName: 'pets',
  filters: { tenant: { name: 'tenant', ...tenant } },
  properties: {
    id: KEY,
    shop: TEXT,
    name: TEXT,
    owner: { kind: 'm:1', entity: 'Owner', fieldName: 'ownerId' },
    type: { kind: 'm:1', entity: 'PetType', fieldName: 'typeId' },
    visits: { kind: '1:m', entity: 'Visit', mappedBy: 'pet', orderBy: { id: 'asc' } },
  },
});
const Types = new EntitySchema<PetType>({
  name: 'PetType',
  tableName: 'types',
  properties: { id: KEY, name: TEXT },
});
const Visits = new EntitySchema<VisitEntity>({
  name: 'Visit',
  tableName: 'visits',
  properties: {
    id: KEY,
    at: { type: 'datetime' },
    note: TEXT,
    pet: { kind: 'm:1', entity: 'Pet', fieldName: 'petId' },
  },
});

const orm = await MikroORM.init({
  clientUrl: poolOptions.connectionString,
  entities: [Owners, Pets, Types, Visits],
  namingStrategy: EntityCaseNamingStrategy,
  loadStrategy: process.argv[2] as 'joined' | 'select-in',
  // It keeps its connections while the others have their turns.
  pool: { min: poolOptions.max, max: poolOptions.max },
});
orm.em.getKnex().on('query', countStatement);

/** Each request has an entity manager of its own, and so starts with an empty identity map. */
function inShop() {
  const em = orm.em.fork();
  em.setFilterParams('tenant', { shop: SHOP });
  return em;
}

function plainPet({ id, shop, owner, type, name, visits }: PetEntity): PetInFull {
  return {
    id,
    shop,
    name,
    ownerId: owner.id,
    typeId: type.id,
    type: { id: type.id, name: type.name },
    visits: visits.map(({ id, pet, at, note }) => ({ id, petId: pet.id, at, note })),
  };
}

const populate = ['pets.type', 'pets.visits'] as const;

const store: Store<OwnerEntity> = {
  findOwner: (id) => inShop().findOne(Owners, id, { populate }),
  findOwners: (firstId, lastId) =>
    inShop().find(Owners, { id: { $gte: firstId, $lte: lastId } }, { populate, orderBy: { id: 'asc' } }),
  plain: ({ id, shop, name, city, deletedAt, pets }) => ({
    id,
    shop,
    name,
    city,
    deletedAt,
    pets: pets.map(plainPet),
  }),
};

serveRounds((name) => readNested(store, name));
