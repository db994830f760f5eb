import { setTimeout as sleep } from 'node:timers/promises';
import type { PGlite } from '@electric-sql/pglite';
import test from 'ava';
import { sql } from 'drizzle-orm';
import { drizzle as onNodePostgres } from 'drizzle-orm/node-postgres';
import { drizzle as onProxy } from 'drizzle-orm/pg-proxy';
import { Database, provideDatabase, rolledBack } from 'inversify-composite/drizzle';
import { swap } from 'inversify-composite/testing';
import pg from 'pg';
import { start, startWith } from '../../start.js';
import { type Bench, everywhere, gate, onNodePostgresAlone, onPgliteAlone, onServer } from '../engines.js';
import { rejects, serverUrl, warningsOf } from '../engines.js';
import { Users, users } from '../tables.js';
import { isDrizzle1 } from '../version.js';
import { failing, failure, ignore, open, Work } from '../work.js';

/** The same bench, whose application has another database. */
const on = (bench: Bench, db: object) =>
  open({
    ...bench,
    launch: (...sources) => start(provideDatabase({ create: () => db as Database }), ...sources),
  });
const poolOf = ({ raw }: Bench) => Reflect.get(raw, '$client') as pg.Pool;

// Drizzle 1 has no cache.
(isDrizzle1 ? ignore : onNodePostgresAlone)(
  "a transaction neither reads Drizzle's cache nor fills it, and clears it when it commits",
  async (t, bench) => {
    const warnings = warningsOf(t);
    const kept = new Map<string, unknown>();
    const cache = {
      strategy: () => 'all',
      get: async (key: string) => kept.get(key),
      put: async (key: string, rows: unknown) => void kept.set(key, rows),
      onMutate: async () => {
        kept.clear();
      },
    };
    const { work, people, add } = await on(
      bench,
      onNodePostgres({ client: poolOf(bench), cache: cache as never }),
    );
    t.like(await warnings(), [{ code: 'GLOBAL_CACHE' }]);
    const undone = () =>
      add('a')
        .then(() => people.findByName('a'))
        .then(failing);
    await t.throwsAsync(
      work.plain(() => work.apart(undone).catch(undone)),
      { is: failure },
    );
    t.deepEqual(await people.findByName('a'), []);

    await bench.raw.insert(users).values({ name: 'a' });
    t.deepEqual(await people.findByName('a'), [], 'the cache still serves outside');
    t.is((await work.plain(() => people.findByName('a'))).length, 1);

    const [written, read] = [gate(), gate()];
    const writing = work.plain(() =>
      add('b')
        .then(written.open)
        .then(() => read.passed),
    );
    await written.passed;
    t.is(await people.countByName('b'), 0);
    read.open();
    await writing;
    t.is(await people.countByName('b'), 1);

    const [{ id } = { id: 0 }] = await people.findByName('b');
    await people.update(id, {});
    await bench.raw.delete(users);
    t.is(await people.update(id, {}), undefined, 'a write does not go by the cache');
  },
);

onNodePostgresAlone(
  'a pool that Drizzle does not know gives each transaction a connection',
  async (t, bench) => {
    const pool = poolOf(bench);
    const member = (key: string | symbol): unknown => {
      const value: unknown = Reflect.get(pool, key);
      return typeof value === 'function' ? value.bind(pool) : value;
    };
    const client = new Proxy(ignore, { get: (_, key) => member(key) });
    const { work, add, stored } = await on(bench, onNodePostgres({ client: client as unknown as pg.Pool }));
    const save = (n: number) =>
      work.plain(() =>
        add(String(n))
          .then(() => sleep(n))
          .then(n % 2 ? failing : ignore),
      );
    await Promise.allSettled([1, 2, 3, 4, 5, 6, 7].map(save));
    t.deepEqual(await stored(), ['2', '4', '6']);
    t.is(pool.idleCount, pool.totalCount);
  },
);

onNodePostgresAlone(
  'on a client that all calls share, a transaction takes turns with them, and draws a warning',
  async (t, bench) => {
    const warnings = warningsOf(t);
    const pool = poolOf(bench);
    const { work, add, people, stored } = await on(
      bench,
      onNodePostgres({ client: { query: pool.query.bind(pool) } as pg.Pool }),
    );
    await add('alone');
    t.deepEqual(await warnings(), []);
    await Promise.allSettled([
      people.count(sql`pg_sleep(0.02) is not null`),
      work.plain(() =>
        add('undone')
          .then(() => sleep(30))
          .then(() => add('undone too'))
          .then(failing),
      ),
      add('beside'),
      work.plain(() => add('kept')),
    ]);
    t.deepEqual(await stored(), ['alone', 'beside', 'kept']);
    t.deepEqual(
      (await warnings()).map(({ code }) => code),
      ['SHARED_CLIENT'],
    );
  },
);

onPgliteAlone(
  'the PGlite that a test has swapped in joins a transaction, and draws a warning',
  async (t, { raw }) => {
    const warnings = warningsOf(t);
    const app = await startWith({ swaps: [swap(Database, raw as never)] }, Work);
    await raw.insert(users).values({ name: 'before' });
    await app.get(Work).plain(() => app.get(Database).$count(users));
    t.deepEqual(await warnings(), []);
    await t.throwsAsync(
      app.get(Work).plain(() => raw.delete(users).then(failing)),
      { is: failure },
    );
    t.is(await raw.$count(users), 1);
    t.deepEqual(
      (await warnings()).map(({ code }) => code),
      ['OWN_DATABASE'],
    );
  },
);

test('a double of a database is bound as it is, and one that runs no transaction says so', async (t) => {
  const mock = onNodePostgres.mock();
  t.is<unknown, unknown>((await startWith({ swaps: [swap(Database, mock)] })).get(Database), mock);
  const idle = Object.assign(onProxy(failing), { transaction: async () => undefined });
  const app = await start(provideDatabase({ create: () => idle }), Work);
  await rejects(
    t,
    app.get(Work).plain(async () => 1),
    'INVALID_ARGUMENT',
    /has not called its callback/,
  );
});

onPgliteAlone(
  'a driver with no transactions serves single statements, and refuses the rest',
  async (t, bench) => {
    const pglite = Reflect.get(bench.raw, '$client') as PGlite;
    const remote = onProxy((text, values) => pglite.query(text, values, { rowMode: 'array' }));
    const { app, work, people, add } = await on(bench, remote);
    await people.insertAll([{ name: 'a' }, { name: 'b' }]);
    t.deepEqual([await people.updateAll(sql`true`, { age: 1 }), await people.deleteById(1)], [2, true]);
    const calls = {
      plain: () => work.plain(() => add('c')),
      upsertAll: () => people.upsertAll([{ name: 'c' }], { on: ['name'] }),
      rolledBack: () => rolledBack(app, () => add('c')),
    };
    for (const [name, call] of Object.entries(calls)) {
      await rejects(
        t,
        call(),
        'INVALID_ARGUMENT',
        new RegExp(`^${name}: it needs a transaction, and the driver has none`),
      );
    }
    t.is(await people.count(), 1);
  },
);

onNodePostgresAlone(
  "a Proxy that picks a tenant's database is asked for each statement",
  async (t, bench) => {
    await bench.raw.execute(`drop schema if exists south cascade; create schema south;
    create table south.users (like users including all)`);
    const southern = new pg.Pool({ connectionString: await serverUrl(), options: '-c search_path=south' });
    t.teardown(() => southern.end());
    const pools = { north: poolOf(bench), south: southern };
    const databases = { north: bench.raw, south: onNodePostgres({ client: southern }) };
    let shop: keyof typeof pools = 'north';
    const routed = new Proxy(databases.north, {
      get: (_, key): unknown => Reflect.get(databases[shop], key),
    });
    const client = new Proxy(pools.north, { get: (_, key): unknown => Reflect.get(pools[shop], key) });

    for (const db of [onNodePostgres({ client }), routed]) {
      const { work, people, add } = await on(bench, db);
      for (shop of ['north', 'south'] as const) {
        await people.deleteAll(sql`true`);
        await work.plain(() => add(shop));
      }
      for (shop of ['north', 'south'] as const) {
        const counts = [await people.countByName(shop), await work.plain(() => people.countByName(shop))];
        t.deepEqual(counts, [1, 1], shop);
      }
    }
    const { work, add, stored } = await on(bench, routed);
    shop = 'north';
    await rejects(
      t,
      work.plain(() => ((shop = 'south'), add('astray'))),
      'INVALID_ARGUMENT',
      /Proxy/,
    );
    t.deepEqual(await stored(), ['north']);
  },
);

onServer('a read by id outlives a migration, also in a transaction', async (t, bench) => {
  const { work, people, add } = await open(bench);
  const { id } = await add('a');
  const read = () => Promise.all([1, 2, 3, 4, 5].map(() => work.plain(() => people.findById(id))));
  const before = await read();
  await bench.raw.execute('alter table users alter shout type varchar(200)');
  t.deepEqual(await read(), before);
});

onServer('a swapped database is left as it is, and so is in no transaction', async (t, { raw }) => {
  const members = Reflect.ownKeys(raw);
  const app = await startWith(
    { swaps: [swap(Database, raw as never)] },
    provideDatabase({ create: failing }),
    Work,
  );
  const both = async () => {
    await raw.insert(users).values({ name: 'own' });
    await app.get(Database).insert(users).values({ name: 'injected' });
    failing();
  };
  await t.throwsAsync(app.get(Work).plain(both), { is: failure });
  t.deepEqual(await raw.select({ name: users.name }).from(users), [{ name: 'own' }]);
  t.deepEqual(Reflect.ownKeys(raw), members);
});

everywhere(
  'on a transaction that is swapped in, calls seem to commit, each by itself',
  async (t, { raw }) => {
    await raw.transaction(async (tx) => {
      const app = await startWith({ swaps: [swap(Database, tx as never)] }, Work, Users);
      const [work, people] = [app.get(Work), app.get(Users)];
      const add = (name: string) => people.insert({ name });
      await Promise.allSettled([
        work.plain(() =>
          add('unpaid')
            .then(() => sleep(10))
            .then(failing),
        ),
        work.plain(() => add('paid').then(() => sleep(20))),
        add('alone'),
      ]);
      await rejects(t, add('paid'), 'DUPLICATE');
      await t.throwsAsync(work.reading(() => add('read only')));
      await rolledBack(app, () => add('of a test'));
      await add('last');
    });
    const stored = await raw.select().from(users).orderBy(users.name);
    t.deepEqual(
      stored.map(({ name }) => name),
      ['alone', 'last', 'paid'],
    );
  },
);
