import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { eq, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { Compose, CompositeService } from 'inversify-composite';
import {
  afterCommit,
  afterRollback,
  provideDatabase,
  Repository,
  rolledBack,
} from 'inversify-composite/drizzle';
import { start } from '../../start.js';
import { everywhere, gate, onPgliteAlone, rejects, serverUrl, withServer } from '../engines.js';
import { DDL, Users, users } from '../tables.js';
import { failing, failure, ignore, open } from '../work.js';
import { whereOf } from '../version.js';

const range = (length: number) => Array.from({ length }, (_, index) => index);

everywhere('rolledBack undoes every kind of write, and gives what its work gives', async (t, bench) => {
  const { app, db, people, work, add, stored } = await open(bench);
  await add('before');
  const prepared = db.insert(users).values({ name: 'prepared' }).prepare('');
  const count = await rolledBack(app, async () => {
    await add('alone');
    await work.plain(() => work.apart(() => add('nested')));
    await db.transaction((tx) => tx.insert(users).values({ name: 'tx' }));
    await db.execute(sql`insert into users (user_name) values ('raw')`);
    await prepared.execute();
    await people.upsertAll([{ name: 'bulk' }]);
    await people.deleteByName('before');
    t.like(await db.query.users.findFirst({ where: whereOf((row) => eq(row.name, 'raw')) }), { name: 'raw' });
    return people.count();
  });
  t.is(count, 6);
  await t.throwsAsync(
    rolledBack(app, () => add('failed').then(failing)),
    { is: failure },
  );
  t.is((await rolledBack(app, () => db.insert(users).values({ name: 'lazy' }).returning())).length, 1);
  await add('later');
  t.deepEqual(await stored(), ['before', 'later']);
});

everywhere('inside rolledBack, all seems committed', async (t, bench) => {
  const { app, db, people, work, add } = await open(bench);
  await rolledBack(app, async () => {
    const { id } = await add('a');
    await rejects(t, add('a'), 'DUPLICATE');
    await t.throwsAsync(db.execute(sql`select 1 / 0`));
    await rejects(
      t,
      work.plain(() => add('doomed').then(() => add('a').catch(ignore))),
      'ROLLED_BACK',
    );
    await work.serializable(async () => {
      await work.serializable(() => people.lockById(id));
      afterCommit(() => add('committed'));
    });
    await db.transaction((tx) => tx.setTransaction({ isolationLevel: 'repeatable read' }));
    await t.throwsAsync(work.reading(() => add('read only')));
    await work.reading(() => people.count());
    await work.plain(async () => (afterRollback(() => add('undone')), failing())).catch(ignore);
    await rejects(
      t,
      work.plain(() => work.serializable(() => people.count())),
      'INVALID_ARGUMENT',
    );
    await Promise.all(
      range(5).map((number) => work.plain(async () => ((await people.count()) < 4 ? add(`n${number}`) : 0))),
    );

    // A savepoint that is not released keeps a lock, and PostgreSQL has room for only a few thousand.
    t.is(await db.$count(sql`pg_locks`, sql`locktype = 'transactionid'`), 1);

    // Its own transaction does not count as open.
    await rejects(t, people.lockById(id), 'INVALID_ARGUMENT', /none is open/);
    afterRollback(() => t.fail());
    const names = await people.findAll(undefined, { sort: { id: 'asc' } });
    t.deepEqual(
      names.map(({ name }) => name),
      ['a', 'committed', 'undone', 'n0'],
    );
  });
  t.is(await people.count(), 0);
});

everywhere(
  "tests that start at once do not see each other's rows, also through HTTP or another application",
  async (t, bench) => {
    const [{ app, people, work, add }, other] = [await open(bench), await open(bench)];
    const server = createServer((request, response) => {
      work
        .plain(() => add(String(request.url)))
        .then(() => people.count())
        .then(
          (count) => response.end(String(count)),
          () => response.end('failed'),
        );
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    t.teardown(() => server.close().closeAllConnections());
    const post = async (name: string) =>
      (await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}/${name}`)).text();

    const viaHttp = () =>
      rolledBack(app, async () => [await post('a'), await post('a'), await post('b'), await people.count()]);
    // This takes the same names in the other order, and so could deadlock with a test beside it.
    const direct = () =>
      rolledBack(
        other.app,
        async () => [await other.add('/b'), await sleep(20), await other.add('/a')].length,
      );
    const results = await Promise.all([viaHttp(), direct(), viaHttp(), viaHttp()]);
    const expected = ['1', 'failed', '2', 2];
    t.deepEqual(results, [expected, 3, expected, expected]);
    t.is(await people.count(), 0);
  },
);

everywhere('what a test leaves running is neither committed nor seen by the next', async (t, bench) => {
  const { app, people, work, add, stored } = await open(bench);
  const [next, later] = [gate(), gate()];
  const { sent, stray, strayCall } = await rolledBack(app, () => ({
    sent: add('sent'),
    stray: next.passed.then(() => add('stray')),
    strayCall: later.passed.then(() => work.plain(() => add('stray'))),
  }));
  t.like(await sent, { name: 'sent' });
  await rolledBack(app, async () => {
    next.open();
    await rejects(t, stray, 'TRANSACTION_ENDED', /after the end of its rolledBack/);
    t.is(await people.count(), 0);
  });
  later.open();
  await rejects(t, strayCall, 'TRANSACTION_ENDED');
  t.deepEqual(await stored(), []);
});

onPgliteAlone(
  'a transaction that waits for a call beside it fails that call, and does not hang',
  async (t, bench) => {
    const { app, people, work } = await open(bench);
    await rolledBack(app, async () => {
      const begun = gate();
      const beside = begun.passed.then(() => people.count());
      const waiting = work.plain(async () => (begun.open(), beside));
      await rejects(t, waiting, 'TRANSACTION_BUSY', /Under rolledBack/);
      t.is(await people.count(), 0);
    });
  },
);

onPgliteAlone('rolledBack refuses what would hang or do nothing', async (t, bench) => {
  const { app, work } = await open(bench);
  const refused = (call: Promise<unknown>, message: RegExp) => rejects(t, call, 'INVALID_ARGUMENT', message);
  await refused(
    rolledBack(app, () => rolledBack(app, ignore)),
    /^rolledBack: it is called inside another/,
  );
  await refused(
    work.plain(() => rolledBack(app, ignore)),
    /inside a transaction/,
  );
  await refused(rolledBack(Promise.resolve(app) as never, ignore), /must be the application/);
  await refused(rolledBack(app, Promise.resolve() as never), /must be a function/);
  await refused(rolledBack(app, ignore, { name: 'a' } as never), /has name/);
  await t.throwsAsync(rolledBack(app, ignore, { database: 'nowhere' }), { message: /nowhere/ });
});

withServer('rolledBack holds the database that it names, and survives a lost connection', async (t) => {
  const [main, audit] = [drizzle(await serverUrl()), drizzle(await serverUrl())];
  t.teardown(() => Promise.all([main.$client.end(), audit.$client.end()]));
  for (const statement of DDL) await main.execute(statement);
  @CompositeService()
  abstract class Audited extends Compose(Repository(users, { database: 'audit' })) {}
  const databases = [
    provideDatabase({ create: () => main }),
    provideDatabase({ name: 'audit', create: () => audit }),
  ];
  const app = await start(databases, Users, Audited);
  const addToBoth = (name: string) =>
    Promise.all([app.get(Users).insert({ name }), app.get(Audited).insert({ name: `${name}'` })]);
  await rolledBack(app, () => addToBoth('a'), { database: 'audit' });
  await rolledBack(app, () => rolledBack(app, () => addToBoth('b'), { database: 'audit' }));

  const lost = rolledBack(app, async () => {
    await main.execute(
      sql`select pg_terminate_backend(pid, 5000) from pg_stat_activity where state = 'idle in transaction'`,
    );
    await app.get(Users).insert({ name: 'lost' });
  });
  await t.throwsAsync(lost);
  t.deepEqual(await rolledBack(app, () => app.get(Users).findAll(undefined, { columns: ['name'] })), [
    { name: 'a' },
  ]);
});
