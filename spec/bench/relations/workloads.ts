import assert from 'node:assert/strict';
import { costOf } from '../repositories/subject.js';
import { callEach } from '../repositories/workloads.js';
import { range } from '../subjects/measure.js';
import {
  idsFor,
  isVisible,
  type Owner,
  type OwnerInFull,
  ownerOf,
  type Pet,
  petsOf,
  typeOf,
  visibleOwners,
  visitsOf,
} from './rows.js';

/** The cost of one call. Both times are in microseconds. */
export interface Round {
  readonly elapsed: number;
  readonly cpu: number;
  readonly statements: number;
}

/**
 * What each subject implements, in the way that is usual for it: the tenant's owners with their pets, and each pet's
 * type and visits. Every list is in the order of its ids.
 */
export interface Store<Loaded> {
  findOwner(id: number): Promise<Loaded | null | undefined>;
  findOwners(firstId: number, lastId: number): Promise<Loaded[]>;
  /** Turns an entity into plain data. This is not timed. */
  plain(owner: Loaded): OwnerInFull;
}

/** By their names: how many owners a call reads, and how many calls make a round. */
export const NESTED_READS = {
  '1 owner': { owners: 1, calls: 100 },
  '20 owners': { owners: 20, calls: 15 },
  '500 owners': { owners: 500, calls: 1 },
};

export const FIND_PET = 'findById';

export const WIDE_READS = [
  'hasMany, with a nested belongsTo',
  'hasMany with a limit',
  'count',
  'manyToMany',
] as const;

/** The mean cost of a call for each input, one at a time. A result is checked and dropped between two calls. */
export async function callInTurn<Input, Result>(
  inputs: readonly Input[],
  call: (input: Input) => Promise<Result>,
  check: (result: Result, input: Input) => void,
): Promise<Round> {
  const total = { elapsed: 0, cpu: 0, statements: 0 };
  for (const input of inputs) {
    const { result, elapsed, cpu, statements } = await costOf(() => call(input));
    total.elapsed += elapsed;
    total.cpu += cpu;
    total.statements += statements;
    check(result, input);
  }
  return perCall(total, inputs.length);
}

function perCall({ elapsed, cpu, statements }: Round, calls: number): Round {
  return { elapsed: elapsed / calls, cpu: cpu / calls, statements: statements / calls };
}

export const visiblePetsOf = (ownerId: number): Pet[] => petsOf(ownerId).filter(isVisible);

function inFull(owner: Owner): OwnerInFull {
  const pets = visiblePetsOf(owner.id);
  return {
    ...owner,
    pets: pets.map((pet) => ({ ...pet, type: typeOf(pet.typeId), visits: visitsOf(pet.id) })),
  };
}

/** One round, in which each call reads other owners. */
export async function readNested<Loaded>(store: Store<Loaded>, workload: string): Promise<Round> {
  const { owners, calls } = NESTED_READS[workload as keyof typeof NESTED_READS];
  if (owners === 1) return readSingleOwners(store, calls);
  const ids = idsFor(owners);
  return callInTurn(
    range(calls).map((call) => call * ids),
    (firstId) => store.findOwners(firstId, firstId + ids - 1),
    (found, firstId) => assert.deepEqual(found.map(store.plain), visibleOwners(firstId, owners).map(inFull)),
  );
}

async function readSingleOwners<Loaded>(store: Store<Loaded>, calls: number): Promise<Round> {
  // A hidden owner costs less than a visible one, so these calls are not timed.
  for (const { id } of range(10)
    .map(ownerOf)
    .filter((owner) => !isVisible(owner))) {
    assert.ok(!(await store.findOwner(id)));
  }
  return callInTurn(
    visibleOwners(0, calls),
    ({ id }) => store.findOwner(id),
    (found, owner) => assert.deepEqual(found && store.plain(found), inFull(owner)),
  );
}

/** Some are another shop's, and some have a hidden owner. */
const PETS = range(1000).flatMap(petsOf);

export const hasVisibleOwner = (pet: Pet): boolean => isVisible(ownerOf(pet.ownerId));

/** One round of `findById`, with as many calls at a time as the other reads by id have. */
export async function findPets(
  findById: (id: number) => Promise<Pet | undefined>,
  isShown: (pet: Pet) => boolean,
): Promise<Round> {
  const cost = await costOf(() => callEach(({ id: index }) => findById((PETS[index] as Pet).id)));
  const calls = cost.result.length;
  const expected = PETS.slice(0, calls).map((pet) => (isVisible(pet) && isShown(pet) ? pet : undefined));
  assert.deepEqual(cost.result, expected);
  assert.equal(cost.statements, calls);
  return perCall(cost, calls);
}
