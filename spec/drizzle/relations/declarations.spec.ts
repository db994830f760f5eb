import test from 'ava';
import { eq } from 'drizzle-orm';
import {
  char,
  foreignKey,
  integer,
  numeric,
  pgSchema,
  pgTable,
  pgView,
  text,
  timestamp,
} from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pg-proxy';
import { type Call, Compose, CompositeService, Contract, Fragment, type Source } from 'inversify-composite';
import { belongsTo, hasMany, hasOne, manyToMany, provideDatabase } from 'inversify-composite/drizzle';
import { ReadRepository, Repository } from 'inversify-composite/drizzle';
import { stub, swap } from 'inversify-composite/testing';
import { refuses, start, startWith } from '../../start.js';
import { everywhere, rejects } from '../engines.js';
import { CLINIC, OwnerRows, Owners, owners, PetRows, Pets, pets } from './clinic.js';
import { tenant, Treatments, treatments, Vets, vets } from './clinic.js';

const empty = () => drizzle(async () => ({ rows: [] }));
const nowhere = provideDatabase({ create: empty });

/** A composite called Mine, whose fields are what `fields` gives. */
function mine(part: abstract new () => object, fields: () => object) {
  @CompositeService()
  abstract class Mine extends Compose(part as typeof PetRows) {
    constructor() {
      super();
      Object.assign(this, fields());
    }
  }
  return Mine;
}

const transfers = pgTable('transfers', {
  fromId: integer().references(() => owners.id),
  toId: integer().references(() => owners.id),
  petId: integer().references(() => pets.id),
  note: text(),
});

@CompositeService()
abstract class Transfers extends Compose(Repository(transfers, { tenant: { ...tenant, column: 'note' } })) {}
@CompositeService()
abstract class Unlisted extends Compose(Repository(owners)) {}
@CompositeService()
abstract class Elsewhere extends Compose(Repository(owners, { database: 'other' })) {}

test('a wrong declaration stops the start, with its fix', async (t) => {
  const shared = belongsTo(() => Owners);
  const cases: [table: typeof pets | typeof transfers, fields: () => object, ...texts: string[]][] = [
    [
      pets,
      () => ({ a: belongsTo(() => Transfers) }),
      'Mine.a: the schema has no foreign key',
      'the other way',
    ],
    [transfers, () => ({ a: belongsTo(() => Vets) }), 'Add .references(', 'on: transfers.'],
    [transfers, () => ({ a: belongsTo(() => Owners) }), 'several foreign keys', '{ on: transfers.fromId }'],
    [pets, () => ({ a: belongsTo(() => Owners, { on: owners.id }) }), 'on must be a Drizzle column of pets'],
    [
      pets,
      () => ({ a: belongsTo(() => Owners, { on: pets.vetId }) }),
      'vetId points to vets, and not to owners',
    ],
    [
      pets,
      () => ({ a: belongsTo(() => Treatments, { on: pets.motherId }) }),
      'key of treatments is not one column',
    ],
    [pets, () => ({ a: belongsTo(() => Unlisted) }), 'Unlisted is not in the application', 'list it'],
    [pets, () => ({ a: belongsTo(() => Elsewhere) }), 'another database'],
    [pets, () => ({ ownerId: belongsTo(() => Owners) }), 'Mine.ownerId', 'Rename the relation'],
    [pets, () => ({ a: belongsTo(() => Vets, { required: true }) }), 'vetId may be null', '.notNull()'],
    [pets, () => ({ a: belongsTo(() => Vets, { required: 'yes' as never }) }), 'true or false'],
    [pets, () => ({ a: hasOne(() => Treatments, { sort: {} } as object) }), 'has sort, which is none of on'],
    [pets, () => ({ a: hasMany(() => Treatments, { sort: { id: 'asc' } as object }) }), 'sort has id'],
    [pets, () => ({ a: manyToMany(() => Vets, {} as never) }), 'Add { through'],
    [pets, () => ({ a: manyToMany(() => Owners, { through: () => Transfers }) }), 'Give Transfers one field'],
    [pets, () => ({ a: belongsTo(Owners as never) }), 'Write it as () => '],
    [pets, () => ({ a: belongsTo(() => undefined as never) }), 'circular import'],
    [pets, () => ({ a: belongsTo(() => owners as never) }), 'gives the table owners'],
    [pets, () => ({ a: belongsTo(() => OwnerRows) }), 'is no composite with a repository'],
    [pets, () => ({ a: shared }), 'not made for this object'],
    [pets, () => ({ a: hasMany(() => Vets), b: hasMany(() => Unlisted) }), 'Mine.a: ', 'Mine.b: '],
  ];
  const other = provideDatabase({ create: empty, name: 'other' });
  for (const [table, fields, ...texts] of cases) {
    const started = start(nowhere, other, CLINIC, Transfers, Elsewhere, mine(Repository(table), fields));
    await refuses(t, started, 'START_FAILED', ...texts);
  }
  t.throws(() => shared.some(), { message: /belongs to no repository/ });
});

test('required parents that form a circle stop the start', async (t) => {
  @CompositeService()
  abstract class Hens extends Compose(Repository(owners)) {
    readonly egg = belongsTo(() => Eggs, { on: owners.id, required: true });
  }
  @CompositeService({ scope: 'transient' })
  abstract class Eggs extends Compose(Repository(pets)) {
    readonly hen = belongsTo(() => Hens, { required: true });
  }
  await refuses(t, start(nowhere, Hens, Eggs), 'START_FAILED', 'Hens.egg -> Eggs.hen', 'Take required off');
});

test('a composite with two repositories starts as long as it is in no relation', async (t) => {
  const first = Repository(owners);
  @CompositeService({ prefer: [first] })
  abstract class Both extends Compose(first, ReadRepository(owners)) {}
  @CompositeService()
  abstract class Related extends Both {
    readonly pets = hasMany(() => Pets);
  }
  t.deepEqual(await (await start(nowhere, Both)).get(Both).findAll(), []);
  await refuses(t, start(nowhere, CLINIC, Related), 'START_FAILED', 'two Repository(...) parts');
  const child = mine(Repository(pets), () => ({ a: belongsTo(() => Both, { required: true }) }));
  await refuses(t, start(nowhere, Both, child), 'START_FAILED', 'Both has two Repository(...) parts');
});

test('start warns of children that every tenant can reach, and of a key that a Date cannot hold', async (t) => {
  const warningsOf = async (...sources: Source[]) => {
    const warnings: string[] = [];
    await startWith(
      { onWarning: ({ code, message }) => warnings.push(`${code} ${message}`) },
      nowhere,
      sources,
    );
    return warnings.join('\n');
  };
  @CompositeService()
  abstract class Open extends Compose(Repository(treatments)) {}
  const [held, free] = [() => Repository(pets, { tenant }), () => Repository(pets)];
  const children = () => ({ a: hasMany(() => Open) });
  const links = () => ({ a: manyToMany(() => Vets, { through: () => Open }) });
  t.is(await warningsOf(CLINIC, Open, mine(free(), children)), '');
  for (const fields of [children, links]) {
    t.regex(
      await warningsOf(mine(held(), fields), Open, Vets),
      /^SHARED_CHILDREN Mine has a tenant, but Open has none.*\nGive Open a tenant/,
    );
  }
  const child = (fields: () => object) => warningsOf(CLINIC, mine(free(), fields));
  t.regex(await child(() => ({ a: belongsTo(() => Owners) })), /^SHARED_CHILDREN Owners has a tenant/);
  t.is(await child(() => ({ a: belongsTo(() => Vets) })), '');
  const swaps = [swap(Open, stub(Open, {}))];
  await startWith({ swaps, onWarning: ({ code }) => t.fail(code) }, nowhere, mine(held(), children), Open);

  const days = pgTable('days', { id: timestamp(), before: timestamp(), exact: timestamp({ precision: 3 }) });
  @CompositeService()
  abstract class Days extends Compose(Repository(days)) {
    readonly a = belongsTo(() => Days, { on: days.before });
    readonly b = belongsTo(() => Days, { on: days.exact });
  }
  t.regex(await warningsOf(Days), /^INEXACT_KEY Days\.a goes through days\.before[^\n]*\n[^\n]*$/);
});

test("a member of the user's that is called with wins, and meets the interceptors", async (t) => {
  const met: unknown[] = [];
  class Guard {
    intercept = (call: Call) => (met.push(call.member), call.proceed());
  }
  @Contract('with')
  abstract class Tagging {
    abstract with(tag: string): string;
  }
  @Fragment(Tagging)
  class Tagger {
    with(tag: string) {
      return `#${tag}`;
    }
  }
  @CompositeService()
  abstract class Listing extends Compose(Repository(vets), Tagging) {}
  const Untyped = Repository(vets) as unknown as typeof Tagger;
  @CompositeService()
  abstract class Writing extends Compose(Untyped, Tagging as typeof Tagger) {
    override with(tag: string) {
      return `${super.with(tag)}!`;
    }
  }
  const Field = mine(Repository(vets), () => ({ with: 'milk' }));
  const app = await startWith({ intercept: [Guard] }, nowhere, Tagger, Listing, Writing, Field);
  t.deepEqual<unknown, unknown>(
    [app.get(Listing).with('a'), app.get(Writing).with('b'), app.get(Field).with],
    ['#a', '#b!', 'milk'],
  );
  t.deepEqual(met, ['with', 'with']);
});

test('a contract whose pattern covers with keeps that name', async (t) => {
  @Contract(/^with/)
  abstract class Flavours {}
  @Fragment(Flavours)
  class Kitchen {
    derive = (name: string) => (flavour: string) => `ice ${name} ${flavour}`;
  }
  @CompositeService()
  abstract class Menu extends Compose(Repository(vets), Flavours) {}
  const menu = (await start(nowhere, Kitchen, Menu)).get(Menu);
  t.is<unknown, string>(menu.with('mint' as never), 'ice with mint');
});

test('with works on swapped rows, which need no database until a count does', async (t) => {
  const ann = { id: 1, shop: 'north', name: 'Ann', deletedAt: null };
  @CompositeService()
  abstract class Animals extends Compose(PetRows) {}
  @CompositeService()
  abstract class People extends Compose(OwnerRows) {
    readonly pets = hasMany(() => Animals);
    constructor() {
      super();
      Object.freeze(this);
    }
  }
  const swaps = [
    swap(OwnerRows, stub(OwnerRows, { insert: async () => ann })),
    swap(PetRows, stub(PetRows, { findAll: async () => [] })),
  ];
  const people = (await startWith({ swaps }, People, Animals)).get(People);
  t.deepEqual(await people.with({ pets: true }).insert(ann), { ...ann, pets: [] });
  await rejects(
    t,
    people.with({ pets: 'count' }).insert(ann),
    'INVALID_ARGUMENT',
    /replaced the rows of Animals/,
  );
});

const depot = pgSchema('depot');
const bins = depot.table('bins', {
  aisle: char({ length: 3 }).notNull(),
  size: numeric().notNull(),
  gone: timestamp(),
});
const parts = depot.table(
  'parts',
  {
    id: integer().primaryKey(),
    aisle: char({ length: 5 }).notNull(),
    size: numeric({ scale: 2 }),
    like: integer(),
  },
  (table) => [foreignKey({ columns: [table.aisle, table.size], foreignColumns: [bins.aisle, bins.size] })],
);
const pairs = depot.table('pairs', { left: integer().notNull(), right: integer().notNull() });
const labels = pgView('labels').as((query) =>
  query.select({ partId: parts.id, aisle: parts.aisle }).from(parts),
);

@CompositeService()
abstract class Bins extends Compose(Repository(bins, { key: ['aisle', 'size'], softDelete: 'gone' })) {
  readonly parts = hasMany(() => Parts, { on: parts.size });
}
@CompositeService()
abstract class Parts extends Compose(Repository(parts)) {
  readonly bin = belongsTo(() => Bins);
  readonly labels = hasMany(() => Labels, { on: labels.partId });
  readonly partners = manyToMany(() => Parts, { through: () => Pairs, on: pairs.left, sort: { id: 'desc' } });
}
@CompositeService()
abstract class Pairs extends Compose(Repository(pairs)) {
  readonly other = belongsTo(() => Parts, { on: pairs.right });
}
@CompositeService()
abstract class Labels extends Compose(ReadRepository(labels)) {
  readonly part = belongsTo(() => Parts, { on: labels.partId });
}

everywhere(
  'a key may have several columns and spellings, be in a view, or be missing from the schema',
  async (t, { raw, launch }) => {
    for (const statement of [
      'drop schema if exists depot cascade',
      'create schema depot',
      'create table depot.bins (aisle char(3), size numeric, gone timestamp)',
      'create table depot.parts (id int, aisle char(5), size numeric(9, 2), "like" int)',
      'create table depot.pairs ("left" int, "right" int)',
      'create view labels as select id, aisle from depot.parts',
      `insert into depot.bins values ('a"', 1.5, null), ('a"', 10, null), ('b', 1.5, null), ('b', 10, now())`,
      `insert into depot.parts values (1, 'a"', 1.5), (2, 'a"', 1.5), (3, 'a"', 10), (4, 'b', 10), (5, 'b', null)`,
      'insert into depot.pairs values (1, 2), (1, 3), (1, 3), (1, 4), (2, 1)',
    ]) {
      await raw.execute(statement);
    }
    const app = await launch(Bins, Parts, Pairs, Labels);
    const idsOf = (rows: { id: number }[]) => rows.map(({ id }) => id);
    const sort = { aisle: 'asc', size: 'asc' } as const;
    const stocked = await app
      .get(Bins)
      .with({ parts: { limit: 5 } })
      .findAll(undefined, { sort });
    t.deepEqual(
      stocked.map((bin) => idsOf(bin.parts)),
      [[1, 2], [3], []],
    );
    const all = await app
      .get(Parts)
      .with({
        bin: { with: { parts: 'count' } },
        partners: { limit: 2 },
        labels: { limit: 1, with: { part: true } },
      })
      .findAll(undefined, { sort: { id: 'asc' } });
    t.deepEqual(
      all.map((part) => [part.bin?.parts, idsOf(part.partners), part.labels[0]?.part?.id]),
      [
        [2, [4, 3], 1],
        [2, [1], 2],
        [1, [], 3],
        [undefined, [], 4],
        [undefined, [], 5],
      ],
    );
    t.is(
      await app.get(Labels).count(app.get(Labels).part.some(app.get(Parts).partners.some(eq(parts.id, 3)))),
      1,
    );
    await rejects(t, app.get(Parts).update(3, { aisle: 'b' }), 'FOREIGN_KEY', /aisle and size/);
  },
);
