import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import { afterCommit } from 'inversify-composite/drizzle';
import { everywhere, gate, onPgliteAlone, rejects } from '../engines.js';
import { Follows, inShop, Shop, visit } from '../tables.js';
import { failing, failure, ignore, open } from '../work.js';

everywhere('a call commits when it resolves, and rolls back when it rejects', async (t, bench) => {
  const { work, add, stored, people } = await open(bench);
  t.is(await people.findById(1), undefined);
  t.like(await work.plain(() => add('a').then(({ id }) => people.findById(id))), { name: 'a' });
  await t.throwsAsync(
    work.plain(() => work.plain(() => add('b')).then(failing)),
    { is: failure },
  );
  t.deepEqual(await stored(), ['a']);
});

everywhere('a call that joins stays synchronous, and cannot ask for more isolation', async (t, bench) => {
  const { work, db } = await open(bench);
  await work.plain(async () => {
    t.false(work.plain(() => false));
    t.throws(() => work.plain(failing), { is: failure });
    await rejects(
      t,
      work.serializable(async () => t.fail()),
      'INVALID_ARGUMENT',
      /^serializable asks for/,
    );
    await rejects(
      t,
      db.transaction(async () => t.fail(), { isolationLevel: 'repeatable read' }),
      'INVALID_ARGUMENT',
    );
  });
  const level = () =>
    db.select({ is: sql`current_setting('transaction_isolation')` }).from(sql`generate_series(1, 1)`);
  t.deepEqual(await work.serializable(() => work.serializable(level)), [{ is: 'serializable' }]);
  t.deepEqual(await db.transaction(level, {}), [{ is: 'read committed' }]);
  await rejects(t, db.transaction(level, { isolationLevel: 'x; drop' as never }), 'INVALID_ARGUMENT');
});

everywhere('a transaction that is read only refuses a write', async (t, bench) => {
  const { work, add, stored } = await open(bench);
  t.like((await t.throwsAsync(work.reading(() => add('a')))).cause, { code: '25006' });
  t.deepEqual(await stored(), []);
});

everywhere('a caught failure rolls all back, unless nothing can have been written', async (t, bench) => {
  const { work, add, stored, people, db } = await open(bench);
  const caught = (inner: () => PromiseLike<unknown>) =>
    work.plain(async () => {
      await add('a');
      await inner().then(undefined, ignore);
    });
  const { cause } = await rejects(
    t,
    caught(() => work.plain(() => add('b').then(failing))),
    'ROLLED_BACK',
  );
  t.is(cause, failure);
  await rejects(
    t,
    caught(() => add('a')),
    'ROLLED_BACK',
  );
  await rejects(
    t,
    caught(() => db.execute(sql`select 1 / 0`)),
    'ROLLED_BACK',
  );
  await rejects(
    t,
    caught(() => work.plain(() => work.apart(() => add('b')).then(failing))),
    'ROLLED_BACK',
  );
  await rejects(
    t,
    work.plain(() =>
      add('a')
        .then(() => add('a'))
        .catch(() => add('c')),
    ),
    'ROLLED_BACK',
  );
  t.deepEqual(await stored(), []);

  await work.plain(() =>
    Promise.allSettled([
      add('a'),
      work.plain(() => people.count().then(failing)),
      work.plain(() => work.apart(() => add('b').then(failing))),
      people.findById(undefined as never),
    ]),
  );
  t.deepEqual(await stored(), ['a']);
});

everywhere('the first failure among siblings is the one that comes out', async (t, bench) => {
  const { work, add, db } = await open(bench);
  await add('a');
  await rejects(
    t,
    work.plain(() => Promise.all([add('a'), db.execute(sql`select 1`), add('b')])),
    'DUPLICATE',
  );
});

everywhere('a statement after the end is refused, and so lands nowhere', async (t, bench) => {
  const { work, add, stored } = await open(bench);
  const { open: release, passed } = gate();
  const late: Promise<unknown>[] = [];
  const stragglers = () => {
    late.push(
      passed.then(() => add('x')),
      passed.then(() => work.plain(() => add('y'))),
    );
    late.push(passed.then(() => work.apart(() => add('z'))));
  };
  await t.throwsAsync(
    work.plain(() => Promise.all([add('a'), add('b'), Promise.resolve().then(stragglers).then(failing)])),
  );
  await work.plain(() => add('c').then(stragglers));
  release();
  await Promise.all(late.map((each) => rejects(t, each, 'TRANSACTION_ENDED', /afterCommit/)));
  t.deepEqual(await stored(), ['c']);
});

everywhere('a call that nobody awaits is committed whole or not at all', async (t, bench) => {
  const { work, add, stored } = await open(bench);
  await work.plain(async () => void work.plain(() => add('whole')));
  let half: Promise<unknown> = Promise.resolve();
  const { open: release, passed } = gate();
  const both = () =>
    add('first')
      .then(() => passed)
      .then(() => add('second'));
  await rejects(
    t,
    work.plain(async () => void (half = work.plain(both))),
    'ROLLED_BACK',
    /still running/,
  );
  const ends: Promise<unknown>[] = [rejects(t, half, 'TRANSACTION_ENDED')];
  await work.plain(async () => {
    ends.push(...[both, both].map((each) => rejects(t, work.apart(each), 'TRANSACTION_ENDED')));
    await sleep(20);
  });
  release();
  await Promise.all(ends);
  t.deepEqual(await stored(), ['whole']);
});

everywhere('what a failed call has left running writes nothing', async (t, bench) => {
  const { work, add, stored } = await open(bench);
  await work.plain(async () => {
    const [written, failed] = [gate(), gate()];
    const left: Promise<unknown>[] = [];
    const call = async () => {
      left.push(failed.passed.then(() => add('late')));
      left.push(
        work.apart(() =>
          add('apart')
            .then(written.open)
            .then(() => failed.passed),
        ),
      );
      await written.passed.then(failing);
    };
    await work.plain(call).catch(failed.open);
    await Promise.all(left.map((each) => rejects(t, each, 'TRANSACTION_ENDED')));
    await add('kept');
  });
  t.deepEqual(await stored(), ['kept']);
});

everywhere('a savepoint undoes its own writes, and none from beside it', async (t, bench) => {
  const { work, add, stored, db } = await open(bench);
  const outcomes = await work.plain(() =>
    Promise.allSettled([
      work.apart(() =>
        add('x')
          .then(() => sleep(10))
          .then(failing),
      ),
      sleep(5).then(() => add('a')),
      work.apart(() => add('b').then(() => work.apart(() => add('b')).catch(() => add('c')))),
      db.transaction((tx) => add('y').then(() => tx.rollback())),
      work.apart(() =>
        add('z')
          .then(() => add('z'))
          .catch(ignore),
      ),
    ]),
  );
  t.deepEqual(
    outcomes.map(({ status }) => status === 'fulfilled'),
    [false, true, true, false, false],
  );
  t.deepEqual(await stored(), ['a', 'b', 'c']);
});

onPgliteAlone('a savepoint that waits for a statement beside it does not wait for ever', async (t, bench) => {
  const { work, add, stored } = await open(bench);
  await work.plain(async () => {
    const beside = sleep(5).then(() => add('beside'));
    await rejects(
      t,
      work.apart(() => beside),
      'TRANSACTION_BUSY',
    );
    await add('a');
  });
  t.deepEqual(await stored(), ['a']);
});

everywhere('a constraint that is checked at COMMIT is named too', async (t, bench) => {
  const { work, app, db } = await open(bench);
  const deferred = work.plain(async () => {
    afterCommit(() => t.fail());
    await db.execute(sql`set constraints all deferred`);
    await app.get(Follows).insert({ userId: 9, topic: 'a' });
  });
  t.like(await rejects(t, deferred, 'FOREIGN_KEY'), { constraint: 'follows_userId_fkey' });
});

everywhere(
  'afterCommit runs outside, after the outermost commit, and a rollback drops it',
  async (t, bench) => {
    const { work, add, stored } = await open(bench);
    const log: string[] = [];
    const note = (text: string) => afterCommit(() => log.push(text));
    note('at once');
    t.deepEqual(log, ['at once']);
    const { open: release, passed } = gate();
    await work.plain(async () => {
      await work.apart(async () => note('released'));
      await work.apart(async () => work.apart(async () => note('undone')).then(failing)).catch(ignore);
      afterCommit(() => add('after').then(() => log.push('written')));
      void passed.then(() => note('late'));
      log.push('end');
    });
    await t.throwsAsync(work.plain(async () => Promise.resolve(note('rolled back')).then(failing)));
    release();
    t.deepEqual(await stored(), ['after']);
    t.deepEqual(log, ['at once', 'end', 'released', 'written', 'late']);
  },
);

onPgliteAlone("afterCommit never gets another's tenant, and its failure is a warning", async (t, bench) => {
  const { work } = await open(bench);
  const seen: unknown[] = [];
  const look = async () => afterCommit(() => seen.push(visit.get(Shop).name));
  const warned = once(process, 'warning');
  await inShop('north', () => work.plain(() => inShop('south', look).then(look)));
  t.deepEqual(seen, ['north']);
  t.like(await warned, [{ cause: { code: 'OUT_OF_SCOPE' } }]);
});
