import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ExecutionContext } from 'ava';
import { sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { type Call, Component, Intercept } from 'inversify-composite';
import { afterCommit, Database, provideDatabase } from 'inversify-composite/drizzle';
import pg from 'pg';
import { start } from '../../start.js';
import { type Bench, gate, onServer, withServer } from '../engines.js';
import { inShop, Notes } from '../tables.js';
import { failing, failure, ignore, open } from '../work.js';
import { startRelay } from './relay.js';

const range = (length: number) => Array.from({ length }, (_, n) => n);

onServer('concurrent transactions see and undo only their own writes', async (t, bench) => {
  const { work, add, people, stored } = await open(bench);
  await Promise.allSettled(
    range(40).map((n) =>
      work.plain(async () => {
        await Promise.all([
          add(`${n}a`),
          work.apart(() => add(`${n}b`)),
          sleep(n % 3).then(() => add(`${n}c`)),
        ]);
        t.deepEqual([await people.countByName(`${n}a`), await people.countByName(`${(n | 1) ^ 2}a`)], [1, 0]);
        if (n % 2 === 1) failing();
      }),
    ),
  );
  t.deepEqual(
    await stored(),
    range(20)
      .flatMap((n) => [`${2 * n}a`, `${2 * n}b`, `${2 * n}c`])
      .sort(),
  );
});

onServer('of many writers with one version, one wins and the rest are stale', async (t, bench) => {
  const notes = (await open(bench)).app.get(Notes);
  await inShop('north', async () => {
    await notes.insert({ id: 1, title: 'a' });
    const write = (stars: number) =>
      stars % 2
        ? notes.update(1, { stars, version: 1 })
        : notes.upsert({ id: 1, title: 'a', stars, version: 1 });
    const outcomes = await Promise.all(
      range(10).map((n) =>
        write(n).then(
          () => n,
          (error: unknown) => (error as { code: string }).code,
        ),
      ),
    );
    const winners = outcomes.filter((outcome) => outcome !== 'STALE');
    t.is(winners.length, 1);
    t.like(await notes.findById(1), { stars: winners[0], version: 2 });
  });
});

onServer('a serialization failure is tried again, even one that the work has caught', async (t, bench) => {
  const { work, people } = await open(bench);
  await people.insert({ name: 'a', age: 0 });
  let [attempts, commits] = [0, 0];
  const allHaveRead = gate();
  const raise = async (n: number) => {
    const age = Number((await people.findById(1))?.age);
    if (++attempts === 4) allHaveRead.open();
    await allHaveRead.passed;
    afterCommit(() => commits++);
    await people.update(1, { age: age + 1 }).catch([undefined, ignore, failing, undefined][n]);
  };
  await Promise.all(range(4).map((n) => work.serializable(() => raise(n))));
  t.like(await people.findById(1), { age: 4 });
  t.is(commits, 4);
  t.true(attempts >= 7);
});

onServer('a conflict at COMMIT is tried again, and no other failure is', async (t, bench) => {
  const { work, people, add, stored } = await open(bench);
  let attempts = 0;
  const bothHaveWritten = gate();
  const claim = async (name: string) => {
    if ((await people.count()) === 0) await add(name);
    if (++attempts === 2) bothHaveWritten.open();
    await bothHaveWritten.passed;
  };
  await Promise.all(['a', 'b'].map((name) => work.serializable(() => claim(name))));
  t.is((await stored()).length, 1);
  attempts = 0;
  await t.throwsAsync(
    work.serializable(async () => ++attempts && failing()),
    { is: failure },
  );
  t.is(attempts, 1);
});

onServer('the loser of a deadlock is tried again', async (t, bench) => {
  const { work, people, db } = await open(bench);
  await people.insertAll([{ name: 'a' }, { name: 'b' }]);
  let locks = 0;
  const bothHaveLocked = gate();
  const cross = async (first: number) => {
    await db.execute(sql`set local deadlock_timeout = '20ms'`);
    await people.update(first, { age: first });
    if (++locks === 2) bothHaveLocked.open();
    await bothHaveLocked.passed;
    await people.update(3 - first, { age: first });
  };
  await Promise.all([1, 2].map((first) => work.serializable(() => cross(first))));
  t.is(new Set((await people.findAll()).map(({ age }) => age)).size, 1);
  t.true(locks > 2);
});

async function kill({ raw }: Bench, state: string) {
  const victims = sql`state like ${state} and pid <> pg_backend_pid() and backend_type = 'client backend'`;
  await sleep(20);
  await raw.execute(sql`select pg_terminate_backend(pid) from pg_stat_activity where ${victims}`);
  await sleep(20);
}

onServer('a call whose connection is killed rejects, and the pool goes on', async (t, bench) => {
  const { work, add, db, stored } = await open(bench);
  const idle = () => kill(bench, 'idle in transaction');
  const busy = () => Promise.all([db.execute(sql`select pg_sleep(5)`), add('queued'), kill(bench, 'active')]);
  const ways = [
    idle,
    () => idle().then(() => add('late')),
    busy,
    () => busy().catch(ignore),
    () => work.apart(idle).catch(ignore),
    () => work.apart(busy).catch(() => add('late')),
  ];
  for (const way of ways) {
    await t.throwsAsync(work.plain(() => add('lost').then<unknown>(way)));
    // postgres.js 3 keeps the error of a killed query for the next one on that connection, whoever sends it.
    await Promise.allSettled(range(5).map(() => bench.raw.execute(sql`select 1`)));
  }
  await t.throwsAsync(
    work.plain(() => idle().then(failing)),
    { is: failure },
  );
  await sleep(50);
  await Promise.all(range(10).map((n) => work.plain(() => add(String(n)))));
  t.deepEqual(await stored(), range(10).map(String));
});

/** A pool of one client, behind a relay on loopback that can hold back or drop what the client sends. */
async function relayed(t: ExecutionContext) {
  const { url, line, close } = await startRelay();
  const pool = new pg.Pool({ connectionString: url, max: 1, query_timeout: 300 });
  t.teardown(() => pool.end().then(close));
  const db = (await start(provideDatabase({ create: () => drizzle({ client: pool }) }))).get(Database);
  await db.execute(sql`select 1`);
  return { db, pool, line };
}

withServer(
  'a client of node-postgres that fails to begin is given up, and so is a lost idle one',
  async (t) => {
    const { db, pool, line } = await relayed(t);
    line.onData = (client) => !client.destroy();
    await t.throwsAsync(db.transaction(async () => t.fail()));
    t.is(pool.totalCount, 0);

    let last: Socket | undefined;
    line.onData = (client) => !!(last = client);
    t.is(await db.transaction(async () => 1), 1);
    last?.destroy();
    await new Promise((resolve) => pool.once('remove', resolve));
    t.is(await db.transaction(async () => 2), 2);
  },
);

withServer('a client of node-postgres that fails to roll back is not handed on', async (t) => {
  const { db, pool, line } = await relayed(t);
  const silenced = async () => {
    line.onData = () => false;
    failing();
  };
  await t.throwsAsync(db.transaction(silenced), { is: failure });
  t.is(pool.totalCount, 0);
});

onServer("a call that another's transaction lets go stays in its own, or in none", async (t, bench) => {
  const { work, add, stored, app } = await open(bench);
  const held: (() => Promise<unknown>)[] = [];
  class Hold {
    intercept = (call: Call) =>
      new Promise((resolve) => held.push(() => Promise.resolve(call.proceed()).then(resolve)));
  }
  @Component()
  class Queued {
    @Intercept(Hold) add(name: string) {
      return add(name);
    }
  }
  await app.register(Queued);
  const { open: arrive, passed } = gate();
  const calls = [
    app.get(Queued).add('outside'),
    work
      .plain(() => Promise.all([app.get(Queued).add('undone'), Promise.resolve(arrive())]).then(failing))
      .catch(ignore),
  ];
  await passed;
  await t.throwsAsync(
    work.plain(() => Promise.all(held.map((job) => job())).then(failing)),
    { is: failure },
  );
  await Promise.all(calls);
  t.deepEqual(await stored(), ['outside']);
});
