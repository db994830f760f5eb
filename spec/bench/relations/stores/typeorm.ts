import { AsyncLocalStorage } from 'node:async_hooks';
import { DataSource, EntitySchema } from 'typeorm';
import { poolOptions, serveRounds } from '../../repositories/subject.js';
import {
  type Owner,
  type OwnerInFull,
  type Pet,
  type PetInFull,
  type PetType,
  SHOP,
  type Visit,
} from '../rows.js';
import { readNested, type Store } from '../workloads.js';

const KEY = { type: 'integer', primary: true } as const;
const [INTEGER, TEXT] = [{ type: 'integer' }, { type: 'text' }] as const;

const Owners = new EntitySchema<OwnerInFull>({
  name: 'owners',
  columns: {
    id: KEY,
    shop: TEXT,
    name: TEXT,
    city: TEXT,
    deletedAt: { type: 'timestamptz', nullable: true, deleteDate: true },
  },
  relations: { pets: { type: 'one-to-many', target: 'pets', inverseSide: 'owner' } },
});
const Pets = new EntitySchema<PetInFull & { owner: Owner }>({
  name: 'pets',
  columns: { id: KEY, shop: TEXT, ownerId: INTEGER, typeId: INTEGER, name: TEXT },
  relations: {
    owner: { type: 'many-to-one', target: 'owners', joinColumn: { name: 'ownerId' } },
    type: { type: 'many-to-one', target: 'types', joinColumn: { name: 'typeId' } },
    visits: { type: 'one-to-many', target: 'visits', inverseSide: 'pet' },
  },
});
const Types = new EntitySchema<PetType>({ name: 'types', columns: { id: KEY, name: TEXT } });
const Visits = new EntitySchema<Visit & { pet: Pet }>({
  name: 'visits',
  columns: { id: KEY, petId: INTEGER, at: { type: 'timestamptz' }, note: TEXT },
  relations: { pet: { type: 'many-to-one', target: 'pets', joinColumn: { name: 'petId' } } },
});

const entities = [Owners, Pets, Types, Visits];
const db = await new DataSource({ type: 'postgres', entities, extra: poolOptions }).initialize();
const owners = db.getRepository(Owners);
const shops = new AsyncLocalStorage<string>();

/** In `find`, a condition on the pets would also drop the owners who have none. TypeORM adds the soft delete. */
function inFull() {
  return owners
    .createQueryBuilder('owner')
    .leftJoinAndSelect('owner.pets', 'pet', 'pet.shop = :shop')
    .leftJoinAndSelect('pet.type', 'type')
    .leftJoinAndSelect('pet.visits', 'visit')
    .where('owner.shop = :shop', { shop: shops.getStore() })
    .orderBy({ 'owner.id': 'ASC', 'pet.id': 'ASC', 'visit.id': 'ASC' });
}

const store: Store<OwnerInFull> = {
  findOwner: (id) => shops.run(SHOP, () => inFull().andWhere('owner.id = :id', { id }).getOne()),
  findOwners: (firstId, lastId) =>
    shops.run(SHOP, () =>
      inFull().andWhere('owner.id between :firstId and :lastId', { firstId, lastId }).getMany(),
    ),
  plain: (owner) => owner,
};

serveRounds((name) => readNested(store, name));
