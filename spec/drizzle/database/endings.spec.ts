import { syncBuiltinESMExports } from 'node:module';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import { drizzle as onPostgresJs } from 'drizzle-orm/postgres-js';
import fc from 'fast-check';
import { Container } from 'inversify';
import { Component, compositeModule } from 'inversify-composite';
import { afterCommit, Database, provideDatabase, Transactional } from 'inversify-composite/drizzle';
import { swap } from 'inversify-composite/testing';
import pg from 'pg';
import postgres from 'postgres';
import postgres3 from 'postgres-3';
import sinon from 'sinon';
import { start, startWith } from '../../start.js';
import { collect, gate, onNodePostgresAlone, onPgliteAlone, onServer, rejects } from '../engines.js';
import { serverUrl, warningsOf, withServer } from '../engines.js';
import { Dice } from '../relations/dice.js';
import { Users, users } from '../tables.js';
import { failing, failure, ignore, open, Work } from '../work.js';
import { startRelay } from './relay.js';

const range = (length: number) => Array.from({ length }, (_, n) => n);
const POOL_SIZE = 5;

onServer('whatever fails and when, a transaction ends, and gives its connection back', async (t, bench) => {
  const { work, db, add, stored } = await open(bench);
  const observer = new pg.Pool({ connectionString: await serverUrl(), max: 1 });
  t.teardown(() => observer.end());
  const kill = async (pause: number, isBusy: boolean) => {
    const [{ pid } = {}] = await db.select({ pid: sql<number>`pg_backend_pid()` }).from(sql`(select) as one`);
    const killing = sleep(pause).then(() => observer.query('select pg_terminate_backend($1, 1000)', [pid]));
    await Promise.all([killing, isBusy && db.execute('select pg_sleep(5)')]);
  };
  // All the dice are thrown before anything runs, so that the plan does not depend on who comes first.
  const dice = new Dice(
    fc.sample(fc.gen(), { seed: Number(process.env.SEED ?? 24), numRuns: 1 })[0] as fc.GeneratorValue,
  );
  const stepOf = (depth: number): (() => Promise<unknown>) => {
    const pause = dice.pick([0, 1, 2, 5, 10]);
    const simple = [
      () => sleep(pause),
      () => db.execute(`select pg_sleep(${pause / 1000})`).then(ignore),
      () => db.execute('select 1 / 0').then(ignore),
      async () => failing(),
      () => kill(pause, pause % 2 === 0),
    ];
    if (depth === 0) return dice.pick([...simple, ...simple.slice(0, 2), ...simple.slice(0, 2)]);
    const [one, other] = [stepOf(depth - 1), stepOf(depth - 1)];
    return dice.pick([
      () => one().then(other),
      () => Promise.all([one(), other()]),
      () => work.apart(one).catch(other),
      () => work.apart(one).then(other, ignore),
      () => Promise.race([sleep(pause).then(failing), work.apart(one), other()]),
      () => Promise.race([sleep(pause), db.transaction(one)]),
    ]);
  };
  const plans = range(8).map(() => range(6).map(() => stepOf(dice.pick([1, 2, 3]))));
  const [done, undone] = [new Set<string>(), new Set<string>()];
  await Promise.all(
    plans.map(async (steps, worker) => {
      for (const [turn, step] of steps.entries()) {
        const name = `${worker}.${turn}`;
        let hasReturned = false;
        const body = () =>
          add(name)
            .then(step)
            .then(() => (hasReturned = true));
        // A call that fails after its work has returned may have lost the answer to its COMMIT.
        await (turn % 2 ? work.plain(body) : work.serializable(body)).then(
          () => done.add(name),
          () => hasReturned || undone.add(name),
        );
        await sleep(1);
      }
    }),
  );

  const names = await observer.query<{ name: string }>('select user_name as name from users');
  const kept = new Set(names.rows.map(({ name }) => name));
  t.true(done.size > 3 && undone.size > 3);
  t.deepEqual(
    [[...done].filter((name) => !kept.has(name)), [...undone].filter((name) => kept.has(name))],
    [[], []],
  );
  await sleep(50);
  const unended = await observer.query(
    "select from pg_stat_activity where state like 'idle in transaction%'",
  );
  t.is(unended.rowCount, 0);
  // postgres.js 3 keeps the error of a killed query for the next one on that connection, whoever sends it.
  await Promise.allSettled(range(POOL_SIZE).map(() => bench.raw.execute('select 1')));
  const { open: allHaveBegun, passed } = gate();
  let begun = 0;
  await Promise.all(
    range(POOL_SIZE).map(() => work.plain(async () => (++begun === POOL_SIZE ? allHaveBegun() : passed))),
  );
  t.is((await stored()).length, kept.size);
});

onNodePostgresAlone(
  'a deadline that falls on the watch of a savepoint rolls back all the same',
  async (t, bench) => {
    const { work, add, stored } = await open(bench);
    const clock = sinon.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    t.teardown(() => {
      clock.restore();
    });
    const waiting = gate();
    const call = work.plain(async () => {
      await add('a');
      await Promise.race([waiting.passed, work.apart(() => (waiting.open(), new Promise(ignore)))]);
      // The watch looks again and again while the transaction waits for the savepoint to end.
      for (let turn = 0; turn < 50; turn++) void sleepTicks(turn).then(() => clock.tick(2000));
      failing();
    });
    await t.throwsAsync(call, { is: failure });
    const pool = Reflect.get(bench.raw, '$client') as pg.Pool;
    t.is(pool.idleCount, pool.totalCount);
    t.deepEqual(await stored(), []);
  },
);

onServer('a row is found after a connection was lost in the middle of a result', async (t, bench) => {
  const { people, add } = await open(bench);
  const row = await add('a');
  await t.throwsAsync(bench.raw.execute('select pg_terminate_backend(pg_backend_pid())'));
  await sleep(20);
  // On postgres.js 3 one call gets the error of the killed one. Drizzle 1 fails a second for the hole in its result.
  const find = () => people.findById(row.id).catch(() => 'fails');
  for (let round = 0; round < 3; round++)
    t.false((await Promise.all(range(POOL_SIZE).map(find))).includes(undefined));
  t.deepEqual(await find(), row);
});

async function sleepTicks(count: number) {
  for (let tick = 0; tick < count; tick++) await Promise.resolve();
}

for (const [version, open] of [
  [3, postgres3],
  [4, postgres],
] as const) {
  withServer(`nothing is sent on a connection that has been reset (postgres.js ${version})`, async (t) => {
    const { url, line, close } = await startRelay();
    let fatal = /^$/;
    line.onData = (socket, data) => !fatal.test(data.toString()) || !socket.resetAndDestroy();
    const client = (open as typeof postgres)(url, {
      max: 1,
      connect_timeout: 5,
      backoff: () => 0,
      prepare: false,
    });
    t.teardown(() => client.end({ timeout: 0 }).then(close));
    const db = (await start(provideDatabase({ create: () => onPostgresJs({ client }) }))).get(Database);

    for (const statement of [/set transaction/, /select 1/, /savepoint/, /select 2/, /commit(?!ted)/]) {
      fatal = statement;
      const call = async () => {
        await db.execute('select 1');
        await db.transaction(() => db.execute('select 2'));
      };
      const hasFailed = await db.transaction(call, { accessMode: 'read only' }).then(() => false, Boolean);
      t.true(hasFailed, String(statement));
      fatal = /^$/;
      await sleep(5);
      t.is(await db.transaction(async () => 'next'), 'next');
    }
  });
}

onNodePostgresAlone(
  'a savepoint that cannot be rolled back fails the transaction around it',
  async (t, bench) => {
    const { work, db, add, stored } = await open(bench);
    const released = () =>
      add('a')
        .then(() => db.execute('release savepoint sp1'))
        .then(failing);
    await rejects(
      t,
      work.plain(() => work.apart(released).catch(ignore)),
      'ROLLED_BACK',
    );
    t.deepEqual(await stored(), []);
  },
);

onServer('close lets open and waiting calls finish, with their afterCommit', async (t, { raw }) => {
  for (const isSwapped of [false, true]) {
    await raw.delete(users);
    let atDestroy: number | undefined;
    const provided = provideDatabase({
      create: () => raw,
      destroy: async () => (atDestroy = await raw.$count(users)),
    });
    const app = await startWith(
      { swaps: isSwapped ? [swap(Database, raw as never)] : [] },
      provided,
      Users,
      Work,
    );
    const [work, people] = [app.get(Work), app.get(Users)];
    const jobs = range(2 * POOL_SIZE).map((n) =>
      work.plain(async () => {
        await sleep(20);
        await people.insert({ name: `paid ${n}` });
        afterCommit(() => people.findByName('').then(() => app.get(Users).insert({ name: `receipt ${n}` })));
      }),
    );
    const inTwoSteps = people.count().then(() => people.insert({ name: 'alone' }));
    await app.close();
    t.is(isSwapped ? await raw.$count(users) : atDestroy, 4 * POOL_SIZE + 1);
    await Promise.all([...jobs, inTwoSteps]);
  }
});

onPgliteAlone(
  'with no call under way, a module that provides the database is unloaded at once',
  async (t, { raw }) => {
    const destroy = sinon.spy();
    const [container, module] = [
      new Container(),
      compositeModule(provideDatabase({ create: () => raw, destroy }), Users),
    ];
    await container.loadAsync(module);
    await container.get(Users).count();
    container.unload(module);
    t.is(destroy.callCount, 1);
  },
);

onNodePostgresAlone('close does not wait for ever, and says so', async (t, bench) => {
  const warnings = warningsOf(t);
  const { app, work } = await open(bench);
  const [begun, end] = [gate(), gate()];
  const stuck = work.plain(() => (begun.open(), end.passed));
  await begun.passed;
  const clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  syncBuiltinESMExports();
  const closing = app.close();
  await clock.tickAsync(13_000).finally(() => {
    clock.restore();
    syncBuiltinESMExports();
  });
  await closing;
  t.like(await warnings(), [{ code: 'UNFINISHED_CALLS' }]);
  end.open();
  await stuck;
});

onPgliteAlone('a generator under @Transactional is a part of its caller, or is refused', async (t, bench) => {
  const { app, work, add, stored } = await open(bench);
  async function* lines(...names: string[]) {
    for (const name of names) yield name ? await add(name) : failing();
  }
  @Component()
  @Transactional()
  class Importer {
    async *written(...names: string[]) {
      yield* lines(...names);
    }
    async promised(...names: string[]) {
      return lines(...names);
    }
    async loaded() {
      const rows = await allNames();
      return (async function* () {
        yield* rows;
      })();
    }
  }
  const allNames = async () => (await app.get(Users).findAll()).map(({ name }) => name);
  await app.register(Importer);
  const importer = app.get(Importer);
  t.throws(() => importer.written('a'), {
    code: 'INVALID_ARGUMENT',
    message: /is @Transactional and a generator/,
  });
  await rejects(t, collect(await importer.promised('a')), 'TRANSACTION_ENDED', /Read a generator inside/);
  await rejects(
    t,
    work.plain(() => collect(importer.written('a', '')).catch(ignore)),
    'ROLLED_BACK',
  );
  const { late } = await work.plain(async () => ({ late: importer.written('a') }));
  await rejects(t, collect(late), 'TRANSACTION_ENDED');
  t.deepEqual(await stored(), []);

  await work.plain(async () => [
    await collect(importer.written('a')),
    await collect(await importer.promised('b')),
  ]);
  await work.plain(async () => {
    const madeOutside = importer.written('c');
    await work.apart(() => collect(madeOutside));
    const left = Readable.from(importer.written('d'));
    await left.some(() => true);
    await sleep(5);
  });
  t.deepEqual(await collect(await importer.loaded()), ['a', 'b', 'c', 'd']);
});
