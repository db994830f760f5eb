import assert from 'node:assert/strict';
import { serveRounds } from '../../repositories/subject.js';
import { range } from '../../subjects/measure.js';
import { app, inShop, Owners } from '../app.js';
import { SMALL } from '../clinic.js';
import { isVisible, registrationsOf, typeOf, vetOf, visibleOwners } from '../rows.js';
import { callInTurn, visiblePetsOf, type WIDE_READS } from '../workloads.js';

// Reads all the visible owners of a database. The command line says how many those are.

type Name = (typeof WIDE_READS)[number];

interface Read {
  readonly call: () => Promise<object[]>;
  /** The relations of one owner. */
  readonly expected: (id: number) => object;
}

const size = Number(process.argv[2]);
/** A single short call could slip between two collections of the heap, which a long one cannot. */
const calls = size > SMALL ? 1 : 3;
const owners = visibleOwners(0, size);
const people = app.get(Owners);
const BY_ID = { sort: { id: 'asc' } } as const;

const reads: Record<Name, Read> = {
  'hasMany, with a nested belongsTo': {
    call: () => people.with({ pets: { with: { type: true } } }).findAll(undefined, BY_ID),
    expected: (id) => ({ pets: visiblePetsOf(id).map((pet) => ({ ...pet, type: typeOf(pet.typeId) })) }),
  },
  'hasMany with a limit': {
    call: () => people.with({ pets: { sort: { id: 'desc' }, limit: 2 } }).findAll(undefined, BY_ID),
    expected: (id) => ({ pets: visiblePetsOf(id).reverse().slice(0, 2) }),
  },
  count: {
    call: () => people.with({ pets: 'count' }).findAll(undefined, BY_ID),
    expected: (id) => ({ pets: visiblePetsOf(id).length }),
  },
  manyToMany: {
    call: () => people.with({ vets: true }).findAll(undefined, BY_ID),
    expected: (id) => ({
      vets: registrationsOf(id)
        .map(({ vetId }) => vetOf(vetId))
        .filter(isVisible),
    }),
  },
};

function check(found: readonly object[], { expected }: Read): void {
  assert.equal(found.length, size);
  for (const [index, owner] of owners.entries())
    assert.deepEqual(found[index], { ...owner, ...expected(owner.id) });
}

serveRounds((name) => {
  const read = reads[name as Name];
  return callInTurn(
    range(calls),
    () => inShop(read.call),
    (found) => check(found, read),
  );
});
