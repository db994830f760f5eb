import { and, type Column, count, eq, exists, isNotNull, not, type SQL, sql } from 'drizzle-orm';
import { alias, customType, integer, PgDialect, pgTable, pgView, text } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pglite';
import { type Call, Component, Compose, CompositeService, Intercept } from 'inversify-composite';
import { Database, provideDatabase, Repository, RepositoryError } from 'inversify-composite/drizzle';
import { ReadRepository, Transactional } from 'inversify-composite/drizzle';
import { startWith } from '../../start.js';
import { everywhere, onPgliteAlone, rejects } from '../engines.js';
import { inShop, visit } from '../tables.js';
import { isDrizzle1, querying, whereOf } from '../version.js';
import { CLINIC, fill, inClinic, namesOf, Owners, owners, Pets, pets } from './clinic.js';
import { tenant, Treatments, treatments, vets } from './clinic.js';

const byId = { sort: { id: 'asc' } } as const;

everywhere(
  'some finds only visible rows, nests, and works under not and in any method',
  inClinic(async (t, { app, people, animals }) => {
    const where = async (condition: SQL) => namesOf(await animals.findAll(condition, byId));
    t.deepEqual(await where(animals.vet.some()), ['Rex']);
    t.deepEqual(await where(not(animals.mother.some())), ['Rex', 'Max']);
    t.deepEqual(await where(animals.young.some(eq(pets.name, 'Kit'))), ['Leo']);
    t.deepEqual(await where(animals.young.some(animals.young.some())), ['Rex']);
    t.deepEqual(await where(animals.vets.some(sql`${vets.name} = 'Yan' or ${vets.name} = 'Ada'`)), ['Rex']);
    t.deepEqual(await where(animals.vets.some(eq(vets.name, 'Abe'))), []);
    t.is(await people.count(people.pets.some(eq(pets.name, 'Spy'))), 0);
    t.is(await people.deleteAll(not(people.pets.some(animals.treatments.some()))), 1);

    const mother = alias(pets, 'mother');
    const grandchildren = await app
      .get(Database)
      .select({ name: pets.name, isMother: animals.young.some() })
      .from(pets)
      .innerJoin(mother, eq(mother.id, pets.motherId))
      .where(and(animals.visible(), animals.visible(animals.mother.some(undefined, mother), mother)));
    t.deepEqual(grandchildren, [{ name: 'Kit', isMother: false }]);
    t.throws(() => animals.young.some({ id: 1 } as never), { message: /^Pets\.young\.some: where must be/ });
  }),
);

everywhere('a prepared query serves the tenant of each caller, or is refused', async (t, bench) => {
  await fill(bench);
  const app = await bench.launch(CLINIC);
  const [db, people, bills] = [app.get(Database), app.get(Owners), app.get(Treatments)];
  const [total, keepers, onDrizzle] = await inShop('north', async () => [
    db.select({ n: count() }).from(treatments).where(bills.visible()).prepare('total'),
    db
      .select({ n: owners.id })
      .from(owners)
      .where(people.pets.some(eq(pets.id, sql.placeholder('id'))))
      .prepare(''),
    bench.raw.select({ n: count() }).from(treatments).where(bills.visible()).prepare('onDrizzle'),
  ]);
  const both = async () => [await total.execute(), await keepers.execute({ id: 7 })];
  t.deepEqual(await inShop('north', both), [[{ n: 4 }], []]);
  t.deepEqual(await inShop('south', both), [[{ n: 1 }], [{ n: 4 }]]);
  t.deepEqual(await inShop('south', () => db.transaction(both)), [[{ n: 1 }], [{ n: 4 }]]);
  await rejects(t, both(), 'INVALID_ARGUMENT', /no tenant/);
  await rejects(t, db.transaction(both), 'INVALID_ARGUMENT', /no tenant/);

  const bare = Object.assign(Object.create(null) as object, { id: 7 });
  t.deepEqual(await inShop('south', () => keepers.execute(bare)), [{ n: 4 }]);

  const ofSouth = await inShop('south', async () => people.visible());
  const compare = () => db.select().from(owners).where(and(people.visible(), ofSouth)).prepare('').execute();
  await rejects(t, inShop('north', compare), 'INVALID_ARGUMENT', /another tenant/);

  const past = async () => onDrizzle.execute();
  t.deepEqual(await inShop('north', past), [{ n: 4 }]);
  await rejects(t, inShop('south', past), 'INVALID_ARGUMENT', /^treatments\.visible: .* another tenant/);
  await rejects(t, past(), 'INVALID_ARGUMENT', /no tenant/);
});

onPgliteAlone(
  'a condition that is kept serves no other tenant, and still shows its value',
  async (t, bench) => {
    await fill(bench);
    const app = await bench.launch(CLINIC);
    const where = await inShop('north', async () => app.get(Owners).visible());
    const query = () => app.get(Database).select().from(owners).where(where);
    t.is((await query()).length, 2);
    t.deepEqual(query().toSQL().params, ['north']);
    const { params } = bench.raw.select().from(owners).where(where).toSQL();
    t.deepEqual([JSON.stringify(params), params.join()], ['["north"]', 'north']);
    await rejects(t, inShop('south', query), 'INVALID_ARGUMENT', /another tenant/);
  },
);

/** For `db.query` as it is in 0.45, where it gives each column of a condition its own alias. */
const beforeDrizzle1 = isDrizzle1 ? () => undefined : onPgliteAlone;

beforeDrizzle1(
  'visible and some hold in db.query, also in a subquery and under any casing',
  async (t, bench) => {
    const backwards = customType<{ data: string }>({
      dataType: () => 'text',
      toDriver: (value) => sql`reverse(${value})`,
    });
    const stockItems = pgTable('stock_items', {
      id: integer().primaryKey(),
      shopName: backwards().notNull(),
    });
    const shelves = pgTable('shelves', { id: integer().primaryKey(), shopName: text().notNull() });
    const held = { ...tenant, column: 'shopName' } as const;
    @CompositeService()
    abstract class Stock extends Compose(Repository(stockItems, { tenant: held })) {}
    await fill(bench);
    await bench.raw.execute(`create table stock_items as select n as id, reverse(shop) as shop_name
    from unnest('{north,south,south}'::text[]) with ordinality as t (shop, n)`);
    await bench.raw.execute("create table shelves as select 1 as id, 'htron' as shop_name");
    const client = Reflect.get(bench.raw, '$client') as never;
    const snake = drizzle({ client, casing: 'snake_case', schema: { stockItems, shelves } });
    const stock = (await startWith({}, provideDatabase({ create: () => snake }), Stock)).get(Stock);
    const plain = drizzle({ client, schema: { people: owners, animals: pets } });
    const app = await bench.launch(CLINIC);
    const [people, animals] = [app.get(Owners), app.get(Pets)];

    await inShop('north', async () => {
      const extras = {
        n: sql<number>`(select count(*)::int from ${stockItems} where ${stock.visible()})`.as('n'),
      };
      t.like(await snake.query.shelves.findMany({ extras }), [{ n: 1 }]);
      t.deepEqual(await snake.query.stockItems.findMany({ columns: {}, extras, where: stock.visible() }), [
        { n: 1 },
      ]);

      t.deepEqual(namesOf(await plain.query.people.findMany({ where: people.visible(people.pets.some()) })), [
        'Ann',
      ]);
      const mothers = await plain.query.people.findMany({
        where: (row) =>
          people.visible(
            exists(
              plain
                .select()
                .from(pets)
                .where(animals.visible(eq(pets.ownerId, row.id))),
            ),
            row,
          ),
        extras: { n: sql`${plain.$count(pets, animals.visible(animals.young.some()))}::int`.as('n') },
      });
      t.like(mothers, [{ name: 'Ann', n: 2 }]);
      t.is(mothers.length, 1);

      const fromWithin = await plain.query.people.findMany({
        where: (row) => sql`exists (select 1 from ${vets} where ${people.visible(undefined, row)})`,
        orderBy: owners.id,
      });
      t.deepEqual(fromWithin, await people.findAll(undefined, byId));
    });
    const kept = await inShop('north', async () =>
      snake.select().from(stockItems).where(stock.visible()).prepare(''),
    );
    await rejects(
      t,
      inShop('south', () => kept.execute()),
      'INVALID_ARGUMENT',
      /another tenant/,
    );
  },
);

onPgliteAlone(
  'visible and some hold in db.query if they are given its row, and are never skipped there',
  inClinic(async (t, { raw, people }) => {
    const { query } = drizzle({ client: Reflect.get(raw, '$client') as never, ...querying({ owners }) });
    const keepers = await query.owners.findMany({
      where: whereOf((row) => people.visible(people.pets.some(undefined, row), row)),
    });
    t.deepEqual(namesOf(keepers), ['Ann']);
    const unnamed = [
      async () => query.owners.findMany({ where: people.visible(people.pets.some()) }),
      async () => query.owners.findMany({ where: whereOf(() => people.visible(people.pets.some())) }),
    ];
    for (const find of unnamed)
      t.deepEqual(await find().then(namesOf, () => 'fails'), isDrizzle1 ? 'fails' : ['Ann']);
    t.regex(new PgDialect().sqlToQuery(people.visible().inlineParams()).sql, /"shop" = 'north'/);
  }),
);

onPgliteAlone('an alias is held, or refused, or draws a warning', async (t, bench) => {
  @CompositeService()
  abstract class Dropping extends Compose(Repository(owners, { softDelete: 'deletedAt' })) {
    override visible(where?: SQL) {
      return super.visible(where);
    }
  }
  @CompositeService()
  abstract class Passing extends Compose(Repository(owners, { softDelete: 'deletedAt' })) {
    override visible(where?: SQL, other?: object) {
      return super.visible(where, other);
    }
  }
  await fill(bench);
  const warnings: string[] = [];
  const onWarning = ({ code }: { code: string }) => warnings.push(code);
  const app = await startWith({ onWarning }, provideDatabase({ create: () => bench.raw }), Dropping, Passing);
  const [dropping, passing, other] = [app.get(Dropping), app.get(Passing), alias(owners, 'other')];
  const held: Passing = dropping;
  const refused = (message: RegExp) => ({ instanceOf: RepositoryError, code: 'INVALID_ARGUMENT', message });

  t.is((await bench.raw.select().from(other).where(passing.visible(undefined, other))).length, 3);
  t.throws(() => held.visible(undefined, other), refused(/dropped the alias/));
  t.throws(() => passing.visible(undefined, alias(vets, 'owners')), refused(/no alias of owners/));
  t.is(await bench.raw.$count(owners, [sql`true`].map(dropping.visible)[0]), 3);
  t.throws(() => passing.visible(undefined, 'other' as never), refused(/no alias of owners/));
  t.is(await bench.raw.$count(owners, held.visible(undefined, { tag: 'of an interceptor' })), 3);

  const join = (where: SQL) => bench.raw.select().from(owners).crossJoin(other).where(where);
  await join(passing.visible(eq(other.id, owners.id)));
  await join(passing.visible(isNotNull(other.name), owners));
  const { query } = drizzle({ client: Reflect.get(bench.raw, '$client') as never, ...querying({ owners }) });
  const named = await query.owners.findMany({
    where: whereOf((row) => passing.visible(isNotNull(row.name), isDrizzle1 ? row : undefined)),
  });
  t.is(named.length, 3);
  t.deepEqual(warnings, []);
  await join(passing.visible(isNotNull(other.name)));
  t.deepEqual(warnings, ['UNCHECKED_ALIAS']);
});

onPgliteAlone(
  'a view is no alias, and an override may keep an alias that has no bounds',
  async (t, bench) => {
    const everyone = pgView('everyone').as((query) => query.select().from(owners));
    @CompositeService()
    abstract class Everyone extends Compose(ReadRepository(everyone, { tenant })) {}
    @CompositeService()
    abstract class Unbounded extends Compose(Repository(owners)) {
      override visible(where?: SQL, row: { deletedAt: Column } = owners) {
        return super.visible(and(where, isNotNull(row.deletedAt)));
      }
    }
    await fill(bench);
    await bench.raw.execute('create view everyone as select * from owners');
    const warnings: string[] = [];
    const onWarning = ({ code }: { code: string }) => warnings.push(code);
    const app = await startWith(
      { onWarning },
      provideDatabase({ create: () => bench.raw }),
      Everyone,
      Unbounded,
    );
    const view = app.get(Everyone);
    t.is(view.visible.name, 'visible');

    await inShop('north', async () => {
      const found = (where: SQL) => bench.raw.select().from(everyone).crossJoin(owners).where(where);
      await found(view.visible(eq(everyone.id, 1)));
      await found(view.visible(eq(owners.id, 1)));
      t.deepEqual(warnings, []);
    });
    const gone = alias(owners, 'gone');
    t.is((await bench.raw.select().from(gone).where(app.get(Unbounded).visible(undefined, gone))).length, 1);
  },
);

everywhere('a tenant whose custom type makes SQL takes the type of its column', async (t, bench) => {
  const whole = customType<{ data: number }>({
    dataType: () => 'integer',
    toDriver: (value) => sql`${value}`,
  });
  const keepers = pgTable('owners', { id: whole().notNull() });
  let current = 1;
  @CompositeService()
  abstract class Keepers extends Compose(
    Repository(keepers, { tenant: { column: 'id', value: () => current } }),
  ) {}
  await fill(bench);
  const app = await startWith({}, provideDatabase({ create: () => bench.raw }), Keepers);
  const where = app.get(Keepers).visible();
  t.deepEqual(await bench.raw.select().from(keepers).where(where), [{ id: 1 }]);
  current = 2;
  await rejects(
    t,
    bench.raw.select().from(keepers).where(where).execute(),
    'INVALID_ARGUMENT',
    /another tenant/,
  );
});

beforeDrizzle1(
  'visible keeps its meaning in a raw subquery of db.query, and with its parameters inlined',
  inClinic(async (t, { raw, people }) => {
    const { query } = drizzle({ client: Reflect.get(raw, '$client') as never, schema: { owners } });
    // South's pet Spy belongs to north's Ann, and pets have a column shop too.
    const spy = sql`exists (select from pets p where p.name = 'Spy' and p."ownerId" = ${owners.id} and ${people.visible()})`;
    t.deepEqual(namesOf(await query.owners.findMany({ where: spy })), ['Ann']);
    t.regex(new PgDialect().sqlToQuery(people.visible().inlineParams()).sql, /"shop" = 'north'/);
  }),
);

onPgliteAlone(
  'async interceptors and @Transactional pass visible by, and the others run',
  async (t, bench) => {
    const ran: string[] = [];
    const noting = (name: string, call: Call) => (ran.push(name), call.proceed());
    class Method {
      async intercept(call: Call) {
        return noting('method', call);
      }
    }
    @Component({ scope: visit })
    class Arrow {
      intercept = async (call: Call) => noting('arrow', call);
    }
    class Plain {
      intercept = (call: Call) => noting('plain', call);
    }
    @Transactional()
    @Intercept(Arrow, Plain)
    @CompositeService()
    abstract class Guarded extends Compose(Repository(owners, { tenant })) {}
    @CompositeService()
    abstract class Overriding extends Compose(Guarded) {
      override visible(where?: SQL) {
        return super.visible(where);
      }
    }
    await fill(bench);
    const app = await startWith(
      { intercept: [Method] },
      provideDatabase({ create: () => bench.raw }),
      Guarded,
      Overriding,
    );
    await inShop('north', async () => {
      for (const guarded of [app.get(Guarded), app.get(Overriding)]) {
        t.is(await bench.raw.$count(owners, guarded.visible()), 3);
        t.deepEqual(ran.splice(0), ['plain']);
        await guarded.with({}).count();
        t.deepEqual(ran.splice(0), ['method', 'arrow', 'plain']);
      }
    });
  },
);
