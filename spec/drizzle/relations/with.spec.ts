import { and, eq, ne, type SQL, sql } from 'drizzle-orm';
import { inject } from 'inversify';
import { type Call, Compose, CompositeService, Intercept } from 'inversify-composite';
import { belongsTo, Database, hasMany, hasOne, manyToMany, type Paging } from 'inversify-composite/drizzle';
import { type Loading, Repository, Transactional } from 'inversify-composite/drizzle';
import { record, replace, stub } from 'inversify-composite/testing';
import { everywhere, onPgliteAlone, rejects } from '../engines.js';
import { inClinic, namesOf, OwnerRows, owners, PetRows, Pets, pets } from './clinic.js';
import { tenant, Treatments, Vets, vets } from './clinic.js';

everywhere(
  'each kind of relation loads what its own repository shows, in its order',
  inClinic(async (t, { people, animals }) => {
    const ann = await people.with({ pets: { with: { vets: true, treatments: 'count' } } }).findById(1);
    t.deepEqual(
      ann?.pets.map((pet) => [pet.name, namesOf(pet.vets), pet.treatments]),
      [
        ['Kit', [], 0],
        ['Leo', ['Zoe'], 1],
        ['Max', [], 0],
        ['Rex', ['Yan', 'Zoe'], 3],
      ],
    );
    const all = await animals
      .with({ owner: true, vet: true, mother: true, young: true, vets: 'count' })
      .findAll(undefined, { sort: { id: 'asc' } });
    t.deepEqual(
      all.map((pet) => [
        pet.name,
        pet.owner.name,
        pet.vet?.name,
        pet.mother?.name,
        namesOf(pet.young),
        pet.vets,
      ]),
      [
        ['Rex', 'Ann', 'Zoe', undefined, ['Leo'], 2],
        ['Leo', 'Ann', undefined, 'Rex', ['Kit'], 1],
        ['Kit', 'Ann', undefined, 'Leo', [], 0],
        ['Max', 'Ann', undefined, undefined, [], 0],
      ],
    );
  }),
);

everywhere(
  'where, sort, limit and columns are for each row, and the database does them',
  inClinic(async (t, { app, people, animals, bills, sent }) => {
    await animals.insertAll(['Ace', 'Bo', 'Cy'].map((name) => ({ name, ownerId: 2 })));
    using reads = record(animals);
    const where = sql`${pets.name} <> 'Rex' or ${pets.name} = 'Spy'`;
    const found = await people
      .with({ pets: { where, sort: { name: 'desc' }, limit: 2, columns: ['name'] } })
      .findAll(undefined, { sort: { id: 'asc' } });
    t.deepEqual(
      found.map((owner) => owner.pets),
      [
        [{ name: 'Max' }, { name: 'Leo' }],
        [{ name: 'Cy' }, { name: 'Bo' }],
      ],
    );
    t.deepEqual((reads.calls[0]?.result as object[]).map(Object.keys), Array(4).fill(['name', 'ownerId']));

    using links = record(bills);
    using targets = record(app.get(Vets));
    const rex = await animals.with({ vets: { limit: 1 }, owner: { columns: ['name'] } }).findById(1);
    t.deepEqual([namesOf(rex?.vets), rex?.owner], [['Yan'], { name: 'Ann' }]);
    t.deepEqual(links.calls[0]?.result, [{ petId: 1, vetId: 2 }]);
    t.is((targets.calls[0]?.result as object[]).length, 1);
    t.regex(sent.join('\n'), /select "name", "id" from "owners"/);
    t.deepEqual((await people.with({ pets: { limit: 0 } }).findById(1))?.pets, []);
  }),
);

everywhere(
  'a relation takes one statement, and one more for links, however many rows there are',
  inClinic(async (t, { raw, people, sent }) => {
    await raw.execute(sql`insert into owners select n, 'north', 'O' from generate_series(1001, 3000) n`);
    await raw.execute(sql`insert into pets select n, 'north', n, 'P' from generate_series(1001, 3000) n`);
    sent.length = 0;
    const all = await people.with({ pets: { with: { vets: true, young: 'count' } } }).findAll();
    t.is(all.filter((owner) => owner.pets.length === 1 && owner.pets[0]?.ownerId === owner.id).length, 2000);
    t.is(sent.length, 5);
  }),
);

const Rows = Repository(owners, { tenant, softDelete: 'deletedAt', queries: ['findFirstByNameNot'] });

class Customer {
  name = '';
  get greeting() {
    return `Dear ${this.name}`;
  }
}

@CompositeService()
abstract class Written extends Compose(Rows) {
  @inject(Database) private readonly db!: Database;
  readonly pets = hasMany(() => Pets);
  readonly onlyPet = hasOne(() => Pets);
  readonly counted: Loading<Written, { pets: 'count' }> = this.with({ pets: 'count' });
  readonly kept = Object.freeze({ id: 1, shop: 'north', name: 'Ann', deletedAt: null });

  builder() {
    return this.db
      .select()
      .from(owners)
      .where(this.visible(eq(owners.id, 1)));
  }
  async cached() {
    return this.kept;
  }
  async asCustomer() {
    return Object.assign(new Customer(), this.kept);
  }
  async withGaps() {
    return [null, this.kept];
  }
  async summaries() {
    return [{ id: 1 }];
  }
  inside() {
    return this.with({ pets: 'count' }).findById(1);
  }
  atOnce() {
    return this.kept;
  }
}

onPgliteAlone(
  'with loads into a copy of any row, list or page that a method gives, and passes all else on',
  inClinic(async (t, { app }) => {
    const written = app.get(Written);
    const { counted, kept } = written;
    const ann = { ...kept, pets: 4 };
    t.deepEqual(await counted.findOneByName('Ann'), ann);
    t.deepEqual(await counted.findFirstByNameNot('Bob'), ann);
    t.deepEqual(await counted.findAllById([1, 3, 4]), [ann]);
    t.deepEqual(await counted.findPage(undefined, { limit: 1 }), { rows: [ann], total: 2 });
    t.deepEqual(await counted.builder(), [ann]);
    t.deepEqual(await counted.cached(), ann);
    t.deepEqual(await counted.withGaps(), [null, ann]);
    t.deepEqual(await written.inside(), ann);
    t.is((await counted.asCustomer()).greeting, 'Dear Ann');
    t.deepEqual(await Promise.all([1, 4].map(counted.findById)), [ann, undefined]);

    t.deepEqual([await counted.count(), await counted.summaries()], [2, [{ id: 1 }]]);
    t.is(counted.atOnce(), kept);
    t.true(counted instanceof Written);
    t.deepEqual(await written.with({ pets: false, onlyPet: undefined }).findById(1), kept);
    t.like(await counted.with({ onlyPet: true }).findById(2), { pets: 0, onlyPet: undefined });
    await rejects(t, written.with({ onlyPet: true }).findById(1), 'NOT_UNIQUE', /Written\.onlyPet/);
  }, Written),
);

onPgliteAlone(
  'what is wrong in the argument of with is refused before anything is sent',
  inClinic(async (t, { app, people, animals, sent }) => {
    const endless: Record<string, object> = {};
    endless.mother = { with: endless };
    const cases: [unknown, RegExp][] = [
      [{ pest: true }, /^Pets\.with\(\.\.\.\)\.insert: with has pest, which is none of owner, vet/],
      [
        { young: { with: { owner: { with: { constructor: true } } } } },
        /young\.with\.owner\.with has constructor/,
      ],
      [{ vet: { with: { pets: true } } }, /Vets has none/],
      [{ owner: 'count' }, /with\.owner must be true, false or/],
      [{ young: 1 }, /with\.young must be true, 'count'/],
      [{ young: null }, /must be an object/],
      [{ owner: { limit: 1 } }, /has limit, which is none of columns, with/],
      [{ young: { limit: -1 } }, /young\.limit must be/],
      [{ young: { where: { id: 1 } } }, /young\.where must be a Drizzle condition/],
      [{ young: { sort: { name: 'up' } } }, /sort\.name must be/],
      [{ young: { columns: ['colour'] } }, /young\.columns names a column/],
      [{ young: { columns: 'name' } }, /must be an array/],
      [undefined, /with must be an object/],
      [['owner'], /with must be an object/],
      [endless, /100 levels/],
    ];
    for (const [wanted, message] of cases) {
      const view = animals.with(wanted as object);
      await rejects(t, view.insert({ name: 'New', ownerId: 1 }), 'INVALID_ARGUMENT', message);
    }
    await rejects(t, app.get(OwnerRows).with({}).findAll(), 'INVALID_ARGUMENT', /needs a composite/);
    await rejects(t, people.insert({ name: 'New', pets: [] } as never), 'INVALID_ARGUMENT', /has pets/);
    t.deepEqual(sent, []);
  }),
);

const seen: string[] = [];

class Tracer {
  intercept(call: Call) {
    seen.push(String(call.member));
    return call.proceed();
  }
}

@Intercept(Tracer)
@CompositeService()
abstract class OnCall extends Compose(Repository(vets, { tenant, softDelete: 'deletedAt' })) {
  readonly patients = hasMany(() => Listed);

  // It drops `paging`, and still the relation's order and limit hold.
  override async findAll(where?: SQL) {
    const rows = await super.findAll(and(where, ne(vets.name, 'Yan')));
    seen.push(...rows.map((row) => Object.keys(row).join()));
    return rows;
  }
}

@CompositeService()
abstract class Listed extends Compose(Repository(pets, { tenant })) {
  readonly vet = belongsTo(() => OnCall);
  readonly young = hasMany(() => Listed, { on: pets.motherId, sort: { name: 'asc' } });
  readonly vets = manyToMany(() => OnCall, { through: () => Treatments, sort: { name: 'asc' } });

  override findAll(where?: SQL, paging?: Paging<typeof pets.$inferSelect>) {
    return super.findAll(and(where, ne(pets.name, 'Leo')), paging);
  }
}

onPgliteAlone(
  "rows come whole through the other composite's findAll, and a limit counts what that lets through",
  inClinic(
    async (t, { app }) => {
      const [listed, onCall] = [app.get(Listed), app.get(OnCall)];
      const rex = await listed
        .with({ young: { limit: 1 }, vets: { limit: 1, columns: ['name'] } })
        .findById(1);
      t.deepEqual([namesOf(rex?.young), rex?.vets], [['Odd'], [{ name: 'Zoe' }]]);
      t.deepEqual([...new Set(seen.splice(0))], ['findAll', 'id,shop,name,deletedAt']);

      t.like(await listed.with({ vets: 'count' }).findOne(and(eq(pets.id, 1), listed.vets.some())), {
        vets: 2,
      });
      t.deepEqual(seen, []);
      await onCall.with({ patients: true }).findById(1);
      t.deepEqual(seen, ['findById']);
    },
    OnCall,
    Listed,
  ),
);

onPgliteAlone(
  'a load fails if a required parent does not come back, and takes what a replacement gives',
  inClinic(async (t, { app, people, animals }) => {
    const undo = replace(app, OwnerRows, stub(OwnerRows, { findAll: async () => [] }));
    await rejects(t, animals.with({ owner: true }).findById(1), 'FOREIGN_KEY', /Pets\.owner is required/);
    undo();
    const pet = { id: 9, shop: 'north', ownerId: 2, name: 'Toy', motherId: null, vetId: null };
    replace(app, PetRows, stub(PetRows, { findAll: async () => [pet, { ...pet, ownerId: 1 }] }));
    t.deepEqual((await people.with({ pets: true }).findById(2))?.pets, [pet]);
  }),
);

@CompositeService()
abstract class Refusing extends Compose(Repository(pets, { tenant })) {
  override findAll(): Promise<never> {
    return Promise.reject(new Error('Not for you'));
  }
}

@Transactional({ isolation: 'serializable' })
@CompositeService()
abstract class Strict extends Compose(Repository(owners, { tenant })) {
  readonly pets = hasMany(() => Pets);
  readonly secrets = hasMany(() => Refusing);
}

everywhere(
  'a write and its load are one transaction, and a row can be given back with its relations',
  inClinic(
    async (t, { app, people, sent }) => {
      const ann = await people.with({ pets: 'count' }).update(1, { name: 'Anna' });
      t.like(ann, { name: 'Anna', pets: 4 });
      t.like(await people.update(1, { ...ann, name: 'Anne' }), { name: 'Anne', pets: undefined });
      t.like(await people.with({ pets: 'count' }).upsert({ ...ann, name: 'Ana' }), { name: 'Ana', pets: 4 });

      const strict = app.get(Strict);
      t.like(await strict.with({ pets: true }).insertAll([{ name: 'Cat' }]), [{ name: 'Cat', pets: [] }]);
      t.regex(sent.join(), /serializable/);
      await t.throwsAsync(strict.with({ secrets: true }).insert({ name: 'Dan' }), { message: 'Not for you' });
      t.false(await people.existsByName('Dan'));
    },
    Refusing,
    Strict,
  ),
);
