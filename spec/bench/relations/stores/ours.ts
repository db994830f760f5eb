import { between } from 'drizzle-orm';
import { serveRounds } from '../../repositories/subject.js';
import { app, inShop, Owners, Pets } from '../app.js';
import type { OwnerInFull } from '../rows.js';
import { owners } from '../schema.js';
import { FIND_PET, findPets, hasVisibleOwner, readNested, type Store } from '../workloads.js';

const [people, animals] = [app.get(Owners), app.get(Pets)];

/** Each call makes its own view, as it does where `with` is written in place. */
const inFull = () => people.with({ pets: { with: { type: true, visits: true } } });

const store: Store<OwnerInFull> = {
  findOwner: (id) => inShop(() => inFull().findById(id)),
  findOwners: (firstId, lastId) =>
    inShop(() => inFull().findAll(between(owners.id, firstId, lastId), { sort: { id: 'asc' } })),
  plain: (owner) => owner,
};

const findPet = (id: number) => inShop(() => animals.findById(id));

serveRounds((name) => (name === FIND_PET ? findPets(findPet, hasVisibleOwner) : readNested(store, name)));
