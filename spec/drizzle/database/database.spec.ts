import { eq, inArray, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/pg-proxy';
import { union, withReplicas } from 'drizzle-orm/pg-core';
import { Database, provideDatabase } from 'inversify-composite/drizzle';
import { start } from '../../start.js';
import { everywhere, onPgliteAlone, rejects } from '../engines.js';
import { Users, users } from '../tables.js';
import { whereOf } from '../version.js';
import { failing, ignore, open, Work } from '../work.js';

everywhere('every kind of query on Database runs in the open transaction', async (t, bench) => {
  const { work, db, stored } = await open(bench);
  const names = () => db.select({ name: users.name }).from(users);
  await t.throwsAsync(
    work.plain(async () => {
      await db.insert(users).values({ name: 'a' });
      await db.execute(sql`insert into users (user_name) values ('b')`).finally(ignore);
      await db.update(users).set({ age: 1 }).execute();
      await db.delete(users).where(eq(users.name, 'b')).catch(ignore);
      const [all, inner] = [db.$with('all').as(names()), names().as('inner')];
      const found = await Promise.all([
        db.with(all).select().from(all),
        db.selectDistinct().from(inner),
        union(names(), names()),
        names().where(inArray(users.name, names())),
        db.query.users.findMany({ columns: { name: true }, where: whereOf((row) => eq(row.age, 1)) }),
      ]);
      t.deepEqual(found, new Array(5).fill([{ name: 'a' }]));
      t.is(await db.$count(users), 1);
      t.deepEqual(await db.select({ n: db.$count(users) }).from(users), [{ n: 1 }]);
      t.regex(names().toSQL().sql, /^select/);
      failing();
    }),
    { message: 'It fails.' },
  );
  t.deepEqual(await stored(), []);
  t.is(Reflect.get(db.query, 'absent'), undefined);
});

everywhere('a query that was built or prepared earlier runs where it is awaited', async (t, bench) => {
  const { work, db, add, stored } = await open(bench);
  const built = db.insert(users).values({ name: 'built' });
  void built.returning({ name: users.name });
  const prepare = () =>
    db
      .select({ name: users.name })
      .from(users)
      .where(eq(users.name, sql.placeholder('name')))
      .prepare('');
  const prepared = [prepare(), await Promise.resolve(work.plain(prepare))];
  await work
    .plain(async () => {
      t.deepEqual<unknown, unknown>(await built, [{ name: 'built' }]);
      await add('a');
      for (const query of prepared) t.deepEqual(await query.execute({ name: 'a' }), [{ name: 'a' }]);
    })
    .then(undefined, (error: unknown) => t.fail(String(error)));
  await t.throwsAsync(work.plain(() => db.delete(users).then(failing)));
  await work.plain(() => work.plain(() => db.delete(users)).where(eq(users.name, 'a')));
  t.deepEqual(await stored(), ['built']);
  t.deepEqual(await prepared[1]?.execute({ name: 'built' }), [{ name: 'built' }]);
});

everywhere('the tx of db.transaction holds the repositories, and ends with it', async (t, bench) => {
  const { work, db, add, people, stored } = await open(bench);
  const kept = await db.transaction(async (tx) => {
    await tx.setTransaction({ isolationLevel: 'serializable' });
    await tx.insert(users).values({ name: 'a' });
    t.is(await people.count(), 1);
    await tx.transaction(() => tx.insert(users).values({ name: 'x' }).then(failing)).catch(ignore);
    await add('b');
    return { tx, query: db.delete(users) };
  });
  await rejects(t, kept.tx.delete(users), 'TRANSACTION_ENDED');
  await rejects(
    t,
    work.plain(() => kept.query),
    'TRANSACTION_ENDED',
  );
  t.deepEqual(await stored(), ['a', 'b']);
});

onPgliteAlone(
  'reads take turns among replicas, and a transaction stays on the primary',
  async (t, { raw }) => {
    const asked: number[] = [];
    const replica = (n: number) =>
      drizzle(async () => ({ rows: [], asked: asked.push(n) })) as never as typeof raw;
    const replicated = withReplicas(
      raw,
      [replica(0), replica(1)],
      (all) => all[asked.length % 2] as typeof raw,
    );
    const app = await start(provideDatabase({ create: () => replicated }), Users, Work);
    const people = app.get(Users);
    await people.insert({ name: 'a' });
    t.deepEqual([await people.findById(1), await people.findById(1)], [undefined, undefined]);
    t.like(await people.update(1, {}), { name: 'a' });
    const { $primary } = app.get(Database) as unknown as typeof replicated;
    t.is(await $primary.$count(users), 1);
    t.is(await app.get(Work).plain(() => people.insert({ name: 'b' }).then(() => $primary.$count(users))), 2);
    t.deepEqual(asked, [0, 1]);
  },
);
