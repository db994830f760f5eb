import { setTimeout as sleep } from 'node:timers/promises';
import { eq, sql } from 'drizzle-orm';
import { Database } from 'inversify-composite/drizzle';
import { type Bench, everywhere, gate, onServer, rejects } from '../engines.js';
import { inClinic, pets } from '../relations/clinic.js';
import { inShop, Notes, users } from '../tables.js';
import { failing, open } from '../work.js';

const range = (length: number) => Array.from({ length }, (_, index) => index);

async function untilOneWaits({ raw }: Bench) {
  const waiting = () => raw.$count(sql`pg_locks`, sql`not granted`);
  while ((await waiting()) === 0) await sleep(5);
}

/** The ids that no transaction has locked. */
async function freeIn({ raw }: Bench, table: string) {
  const rows = await raw
    .select({ id: sql<number>`id` })
    .from(sql.raw(table))
    .orderBy(sql`id`)
    .for('update', { skipLocked: true });
  return rows.map(({ id }) => id);
}

everywhere('a lock needs a transaction that may write', async (t, bench) => {
  const { people, work, add } = await open(bench);
  const ann = await add('Ann');
  const locks = [
    async () => [await people.lockById(1)],
    () => people.findAll(undefined, { lock: 'update' }),
    async () => (await people.findPage(undefined, { limit: 1, lock: 'update' })).rows,
    () => people.findByName('Ann', { lock: 'skipLocked' }),
  ];
  for (const lock of locks) {
    bench.sent.length = 0;
    await rejects(t, lock(), 'INVALID_ARGUMENT', /^users\.\w+: a lock .* none is open[^]*@Transactional/);
    t.deepEqual(bench.sent, []);
    await rejects(t, work.reading(lock), 'INVALID_ARGUMENT', /readOnly/);
    t.deepEqual(await work.plain(lock), [ann]);
  }
  t.deepEqual(await work.plain(() => Promise.all([1, 2].map(people.lockById))), [ann, undefined]);
});

onServer('a limit holds under concurrent calls that lock the parent', async (t, bench) => {
  const { app, people, work, add } = await open(bench);
  const { id } = await add('Ann');
  const mine = app.get(Notes);
  const book = (number: number) =>
    work.plain(async () => {
      await people.lockById(id);
      if ((await mine.count()) >= 3) failing();
      await sleep(5);
      await mine.insert({ id: number, title: `note ${number}` });
    });
  await inShop('north', async () => {
    const results = await Promise.allSettled(range(20).map(book));
    t.is(results.filter(({ status }) => status === 'fulfilled').length, 3);
    t.is(await mine.count(), 3);
  });
});

onServer('who has waited for a lock sees the row as it is now, or that it is deleted', async (t, bench) => {
  const { app, work } = await open(bench);
  const mine = app.get(Notes);
  const meanwhile = async (change: () => Promise<unknown>) => {
    const locked = gate();
    const holder = work.plain(async () => {
      await mine.findByTitle('a', { lock: 'update' });
      locked.open();
      await untilOneWaits(bench);
      await change();
    });
    await locked.passed;
    return (await Promise.all([work.plain(() => mine.lockById(1)), holder]))[0];
  };
  await inShop('north', async () => {
    await mine.insert({ id: 1, title: 'a' });
    t.like(await meanwhile(() => mine.update(1, { stars: 5, version: 1 })), { stars: 5 });
    t.is(await meanwhile(() => mine.deleteById(1)), undefined);
  });
});

onServer('workers with skipLocked take each job once, and do not wait for each other', async (t, bench) => {
  const { people, work } = await open(bench);
  await people.insertAll(range(40).map((number) => ({ name: `job ${number}` })));
  const [taken, allBusy] = [[] as number[], gate()];
  const takeOne = () =>
    work.plain(async () => {
      const [job] = await people.findByAge(null, { sort: { id: 'asc' }, limit: 1, lock: 'skipLocked' });
      if (!job) return false;
      if (taken.push(job.id) === 4) allBusy.open();
      await allBusy.passed;
      return !!(await people.update(job.id, { age: 1 }));
    });
  await Promise.all(
    range(4).map(async () => {
      while (await takeOne());
    }),
  );
  t.deepEqual(
    taken.toSorted((a, b) => a - b),
    range(41).slice(1),
  );

  // The total of a page counts the locked rows too.
  await bench.raw.transaction(async (tx) => {
    await tx.select().from(users).where(eq(users.id, 1)).for('update');
    const { rows, total } = await work.plain(() =>
      people.findPage(undefined, { limit: 99, lock: 'skipLocked' }),
    );
    t.deepEqual([rows.length, total], [39, 40]);
  });
});

onServer(
  'only the visible rows of the table itself are locked',
  inClinic(async (t, clinic) => {
    await clinic.app.get(Database).transaction(async () => {
      const view = clinic.animals.with({ owner: true, young: true });
      t.like(await view.lockById(1), { name: 'Rex', owner: { name: 'Ann' } });
      t.deepEqual(await Promise.all([4, 5, 6].map(view.lockById)), [undefined, undefined, undefined]);
      t.deepEqual(await freeIn(clinic, 'pets'), [2, 3, 4, 5, 6, 7, 8]);
      await view.findAll(sql`${pets.id} > 2 or true`, { lock: 'update', columns: ['name'] });
      t.deepEqual(await freeIn(clinic, 'pets'), [4, 5, 6, 7]);
      t.deepEqual(await freeIn(clinic, 'owners'), [1, 2, 3, 4]);
    });
  }),
);
