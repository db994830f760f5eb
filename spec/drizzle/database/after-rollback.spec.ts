import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import { Component } from 'inversify-composite';
import { afterCommit, afterRollback, Database, Transactional } from 'inversify-composite/drizzle';
import { everywhere, gate, onPgliteAlone, rejects } from '../engines.js';
import { Follows, inShop, Notes } from '../tables.js';
import { failing, failure, ignore, open } from '../work.js';

everywhere('afterRollback runs outside, as the same tenant, before the call rejects', async (t, bench) => {
  const { app, work, add, stored } = await open(bench);
  const mine = app.get(Notes);
  const refused = inShop('north', () =>
    work.plain(async () => {
      await add('undone');
      afterRollback(() => mine.insert({ id: 1, title: 'refused' }));
      afterRollback(() => work.plain(() => add('audit')));
      afterCommit(() => add('never'));
      failing();
    }),
  );
  await t.throwsAsync(refused, { is: failure });
  t.deepEqual(await stored(), ['audit']);
  t.is(await inShop('north', () => mine.count()), 1);
});

everywhere(
  'of afterCommit and afterRollback, one runs for each call, when the outermost has ended',
  async (t, bench) => {
    const { app, work, add } = await open(bench);
    const events: string[] = [];
    const note = (name: string) => {
      afterCommit(() => events.push(`${name} committed`));
      afterRollback(() => events.push(`${name} undone`));
    };
    await work.plain(async () => {
      note('outer');
      await work.apart(async () => note('released'));
      await work
        .apart(async () => (await work.apart(async () => note('inside a failed savepoint')), failing()))
        .catch(ignore);
      await work.plain(async () => (note('joined'), failing())).catch(ignore);
      t.deepEqual(events, []);
    });
    t.deepEqual(events.splice(0), [
      'outer committed',
      'released committed',
      'inside a failed savepoint undone',
      'joined undone',
    ]);

    await add('a');
    await rejects(
      t,
      work.plain(async () => (await work.apart(async () => note('doomed')), add('a').catch(ignore))),
      'ROLLED_BACK',
    );
    const refusedAtCommit = app.get(Database).transaction(async (tx) => {
      note('deferred');
      await tx.execute(sql`set constraints all deferred`);
      await app.get(Follows).insert({ userId: 99, topic: 'a' });
    });
    await rejects(t, refusedAtCommit, 'FOREIGN_KEY');
    afterRollback(() => events.push('with none open'));
    await setImmediate();
    t.deepEqual(events, ['doomed undone', 'deferred undone']);
  },
);

everywhere('an attempt that is tried again drops its afterRollback', async (t, bench) => {
  @Component()
  class Flaky {
    attempts = 0;
    readonly undone: number[] = [];

    @Transactional({ retries: 2 })
    async run(conflicts: number) {
      const attempt = ++this.attempts;
      afterRollback(() => this.undone.push(attempt));
      if (attempt <= conflicts) await own.execute(sql`do 'begin raise serialization_failure; end'`);
    }
  }
  const app = await bench.launch(Flaky);
  const [flaky, own] = [app.get(Flaky), app.get(Database)];
  await flaky.run(2);
  t.deepEqual([flaky.attempts, flaky.undone], [3, []]);
  await t.throwsAsync(flaky.run(9));
  t.deepEqual([flaky.attempts, flaky.undone], [6, [6]]);
});

onPgliteAlone('a late afterRollback runs at once, and a failing one is a warning', async (t, bench) => {
  const { work } = await open(bench);
  const [ended, ran] = [gate(), gate()];
  const warned = once(process, 'warning');
  const call = work.plain(async () => {
    t.throws(() => afterRollback(Promise.resolve() as never), { code: 'INVALID_ARGUMENT' });
    afterRollback(() => Promise.reject(new Error('The audit is down.')));
    void ended.passed.then(() => afterRollback(ran.open));
    failing();
  });
  await t.throwsAsync(call, { is: failure });
  t.like(await warned, [{ message: 'An afterRollback callback failed: The audit is down.' }]);
  ended.open();
  await ran.passed;
});
