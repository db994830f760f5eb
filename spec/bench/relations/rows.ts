import { range } from '../subjects/measure.js';

// Each row follows from its id, so that a subject can check its results without holding a copy of the database.

export interface Owner {
  id: number;
  shop: string;
  name: string;
  city: string;
  deletedAt: Date | null;
}
export interface Pet {
  id: number;
  shop: string;
  ownerId: number;
  typeId: number;
  name: string;
}
export interface PetType {
  id: number;
  name: string;
}
export interface Visit {
  id: number;
  petId: number;
  at: Date;
  note: string;
}
interface Vet {
  id: number;
  shop: string;
  name: string;
}
interface Registration {
  ownerId: number;
  vetId: number;
}
export type PetInFull = Pet & { type: PetType; visits: Visit[] };
export type OwnerInFull = Owner & { pets: PetInFull[] };

/** The tenant that every subject reads as. */
export const SHOP = 'north';
const OTHER_SHOP = 'south';
const TYPES = ['cat', 'dog', 'lizard', 'snake', 'bird', 'hamster'];
/** The ids that an owner has room for among the pets, and a pet among the visits. */
const ROOM = 10;

/** How many ids hold this many visible owners. */
export const idsFor = (owners: number): number => (owners * 5) / 4;

/** One owner in five is hidden: by turns another shop's, and deleted. */
export function ownerOf(id: number): Owner {
  return {
    id,
    shop: id % 10 === 4 ? OTHER_SHOP : SHOP,
    name: `Owner ${id}`,
    city: `City ${id % 50}`,
    deletedAt: id % 10 === 9 ? new Date(Date.UTC(2024, 0, 1)) : null,
  };
}

export function isVisible(row: { shop: string; deletedAt?: Date | null }): boolean {
  return row.shop === SHOP && !row.deletedAt;
}

export function visibleOwners(firstId: number, count: number): Owner[] {
  return range(idsFor(count))
    .map((index) => ownerOf(firstId + index))
    .filter(isVisible);
}

/** From none to four, and two on average. About one in seven is another shop's, whoever its owner is. */
export function petsOf(ownerId: number): Pet[] {
  return range([2, 1, 3, 0, 2, 4, 2][ownerId % 7] as number).map((index) => {
    const id = ownerId * ROOM + index;
    const shop = id % 13 < 2 ? OTHER_SHOP : SHOP;
    return { id, shop, ownerId, typeId: id % TYPES.length, name: `Pet ${id}` };
  });
}

export function typeOf(id: number): PetType {
  return { id, name: TYPES[id] as string };
}

export const PET_TYPES = range(TYPES.length).map(typeOf);

/** None, two or four. */
export function visitsOf(petId: number): Visit[] {
  return range(2 * (petId % 3)).map((index) => {
    const id = petId * ROOM + index;
    return { id, petId, at: new Date(Date.UTC(2024, 0, 1, 0, id)), note: `Visit ${id}` };
  });
}

export function vetOf(id: number): Vet {
  return { id, shop: id % 7 ? SHOP : OTHER_SHOP, name: `Vet ${id}` };
}

/** An owner has two vets, and a vet has twenty owners: so there are more vets in a larger clinic. */
export function registrationsOf(ownerId: number): Registration[] {
  return range(2).map((index) => ({ ownerId, vetId: Math.floor(ownerId / 10) + index }));
}
