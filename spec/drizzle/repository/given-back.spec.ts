import { max, sql } from 'drizzle-orm';
import { integer, pgTable, pgView, primaryKey, text, timestamp, uniqueIndex } from 'drizzle-orm/pg-core';
import { Compose, CompositeService } from 'inversify-composite';
import { ReadRepository, Repository } from 'inversify-composite/drizzle';
import { type Bench, everywhere, onNodePostgresAlone, onPgliteAlone, rejects } from '../engines.js';
import { isDrizzle1 } from '../version.js';

const OLD = new Date('2020-01-01');

const pages = pgTable('pages', {
  id: integer().primaryKey().generatedAlwaysAsIdentity(),
  slug: text().notNull().unique(),
  title: text(),
  views: integer(),
  size: integer().generatedAlwaysAs(sql`length(title)`),
  posted: timestamp().notNull().defaultNow(),
  seen: timestamp({ withTimezone: true }).array(),
  changed: timestamp()
    .notNull()
    .$onUpdate(() => new Date()),
  edits: integer()
    .default(1)
    .$onUpdate(() => sql`pages.edits + 1`),
});

@CompositeService()
abstract class Pages extends Compose(
  Repository(pages, {
    key: 'slug',
    queries: [
      'countByPostedNot',
      'countByPostedIn',
      'countByPostedNotIn',
      'countByPostedLessThan',
      'countByPostedLessThanEqual',
      'countByPostedGreaterThan',
      'countByPostedGreaterThanEqual',
      'countByPostedBetween',
    ],
  }),
) {}

async function openPages({ raw, launch }: Bench) {
  await raw.execute(`create table pages (id int primary key generated always as identity, slug text unique,
    title text, views int, size int generated always as (length(title)) stored,
    posted timestamp default '2024-05-06 07:08:09.123456',
    seen timestamptz[] default '{2024-05-06 07:08:09.654321Z}', changed timestamp, edits int default 1)`);
  const repository = (await launch(Pages)).get(Pages);
  const add = (slug: string) => repository.insert({ slug, title: 'draft', changed: OLD });
  const uncut = () => repository.count(sql`posted::text like '%.123456' and seen::text like '%.654321%'`);
  return { repository, add, uncut };
}

everywhere('a row that is given back moves its stamps on, and keeps its microseconds', async (t, bench) => {
  const { repository, add, uncut } = await openPages(bench);
  const ways = {
    update: (row: typeof pages.$inferSelect) => repository.update(row.slug, row),
    upsert: (row: typeof pages.$inferSelect) => repository.upsert(row),
    upsertAll: async (row: typeof pages.$inferSelect) => (await repository.upsertAll([row]))[0],
  };
  for (const [name, save] of Object.entries(ways)) {
    for (const copy of [<T>(row: T) => row, ...(name === 'update' ? [structuredClone] : [])]) {
      const row = await add(`${name} ${copy.name}`);
      const saved = await save({ ...copy(row), title: 'final' });
      t.like(saved, { id: row.id, title: 'final', ...(name === 'update' && { edits: 2 }) }, row.slug);
      t.true(Number(saved?.changed) > Number(OLD), row.slug);
    }
  }
  const [{ posted } = { posted: OLD }] = await repository.findAll();
  await repository.updateAll(sql`true`, { posted });
  t.is(await uncut(), 4);
  t.like(await repository.update('update ', { posted: OLD, seen: [OLD] }), { posted: OLD, seen: [OLD] });
  for (const seen of [null, []]) t.deepEqual((await repository.update('update ', { seen }))?.seen, seen);
});

everywhere('upsert finds a row by the identity or the time that the database gave it', async (t, bench) => {
  const { repository, add, uncut } = await openPages(bench);
  const row = await add('a');
  await bench.raw.execute('create unique index on pages (posted)');
  for (const on of [['id'], ['posted']] as const) {
    t.like(await repository.upsert({ ...row, slug: 'a', views: 1 }, { on }), { id: row.id, views: 1 });
    const rows = [
      { ...row, views: 2 },
      { slug: on[0], posted: new Date(on[0].length) },
    ];
    t.like(await repository.upsertAll(rows, { on }), [{ id: row.id, views: 2 }, { slug: on[0] }]);
  }
  const unknown = { ...row, id: 99, slug: 'b' };
  await rejects(t, repository.upsert(unknown, { on: ['id'] }), 'INVALID_ARGUMENT', /no row has that id/);
  await rejects(
    t,
    repository.upsertAll([row, unknown], { on: ['id'] }),
    'INVALID_ARGUMENT',
    /no row has that id/,
  );
  t.deepEqual([await repository.count(), await uncut()], [3, 1]);
});

onPgliteAlone('a stamp that was read before another change does not come back', async (t, bench) => {
  const { repository, add } = await openPages(bench);
  await add('a');
  const reads = [
    await repository.findById('a'),
    ...(await repository.findByTitle('draft')),
    ...(await repository.findPage(undefined, { limit: 1 })).rows,
    ...(await repository.with({}).findSlice(undefined, { limit: 1 })).rows,
  ];
  for (const row of reads) {
    t.true(Number((await repository.update('a', { ...row, title: 'final' }))?.changed) > Number(OLD));
  }
});

onPgliteAlone('a stamp that the user has chosen is stored', async (t, bench) => {
  const { repository, add } = await openPages(bench);
  const row = await add('a');
  t.like(await repository.update('a', { views: 1, changed: row.changed }), { changed: OLD });
  const chosen = new Date('2010-01-01');
  t.like(await repository.update('a', { ...row, changed: chosen, edits: 9 }), { changed: chosen, edits: 9 });
  row.changed.setUTCFullYear(2011);
  t.like(await repository.update('a', row), { changed: new Date('2011-01-01') });

  const imported = { slug: 'b', title: 'theirs', changed: chosen };
  for (let run = 0; run < 2; run++) t.like(await repository.upsert(imported), imported);
  t.like(await repository.upsertAll([imported]), [imported]);
  t.like(await repository.update('b', imported), imported);
  t.like(await repository.upsert({ ...imported, title: 'theirs, corrected' }), { changed: chosen });
  const ofAnother = (await add('c')).changed;
  t.like(await repository.update('b', { ...imported, changed: ofAnother }), { changed: OLD });
});

onPgliteAlone(
  'a name that signs two changes is no old stamp, unless it comes in a whole row',
  async (t, bench) => {
    await openPages(bench);
    const signed = pgTable('pages', { id: integer(), slug: text(), title: text().$onUpdate(() => 'system') });
    @CompositeService()
    abstract class Signed extends Compose(Repository(signed)) {}
    const repository = (await bench.launch(Signed)).get(Signed);
    await repository.insert({ slug: 'a', title: 'ann' });
    const row = await repository.update(1, { slug: 'b', title: 'ann' });
    t.like(row, { title: 'ann' });
    t.like(await repository.update(1, { ...row, slug: 'c' }), { title: 'system' });
  },
);

onPgliteAlone('an identity is never set, and never dropped in silence', async (t, bench) => {
  const { repository, add } = await openPages(bench);
  const row = await add('a');
  const other = { ...row, id: 99, title: 'final' };
  await rejects(t, repository.update('a', other), 'INVALID_ARGUMENT', /id is an identity/);
  t.is(await repository.update('b', other), undefined);
  const inserting = repository.insert({ ...other, slug: 'b' });
  await t.throwsAsync(inserting, { message: isDrizzle1 ? /id is an identity/ : /code 428C9/ });
  t.deepEqual(await repository.findAll(), [row]);
});

everywhere("each operator takes a row's own time for equal to it", async (t, bench) => {
  const { repository, add } = await openPages(bench);
  const { posted } = await add('a');
  const shifted = (ms: number) => new Date(Number(posted) + ms);
  const many = Array.from({ length: 60 }, (_, n) => shifted(1000 * (n - 30) + 500));
  const counts = (time: Date) =>
    Promise.all([
      repository.countByPosted(time),
      repository.countByPostedIn([OLD, time]),
      repository.countByPostedIn([...many, time]),
      repository.countByPostedBetween(time, time),
      repository.countByPostedNot(time),
      repository.countByPostedNotIn([time]),
      repository.countByPostedLessThan(time),
      repository.countByPostedLessThanEqual(time),
      repository.countByPostedGreaterThan(time),
      repository.countByPostedGreaterThanEqual(time),
    ]).then((each) => each.join(''));
  t.deepEqual(
    [await counts(shifted(-1)), await counts(posted), await counts(shifted(1))],
    ['0000110011', '1111000101', '0000111100'],
  );
  const [earliest, latest] = [new Date(-8.64e15), new Date(8.64e15)];
  t.is(await repository.countByPostedBetween(earliest, latest), 1);
  t.is(await repository.countByPostedIn([earliest, latest]), 0);
});

onPgliteAlone("a view's expression is found by its own time too", async (t, bench) => {
  await (await openPages(bench)).add('a');
  const latest = pgView('latest').as((query) => query.select({ at: max(pages.posted).as('at') }).from(pages));
  await bench.raw.execute('create view latest as select max(posted) as at from pages');
  @CompositeService()
  abstract class Latest extends Compose(ReadRepository(latest)) {}
  const repository = (await bench.launch(Latest)).get(Latest);
  const [row] = await repository.findAll();
  t.is(await repository.countByAt(row?.at as Date), 1);
});

onNodePostgresAlone('an index serves a search by time', async (t, bench) => {
  const { repository, add } = await openPages(bench);
  const { posted } = await add('a');
  await bench.raw.execute(`insert into pages (posted) select '2020-01-01'::timestamp + n * interval '1 s'
    from generate_series(1, 5000) n; create index on pages (posted); analyze pages`);
  const searches = [
    () => repository.countByPosted(posted),
    () => repository.countByPostedGreaterThan(posted),
    () => repository.countByPostedIn([OLD, posted]),
    () => repository.countByPostedIn(Array.from({ length: 60 }, (_, n) => new Date(Number(posted) + n))),
  ];
  for (const search of searches) {
    t.true((await search()) <= 1);
    const pool = Reflect.get(bench.raw, '$client') as {
      query(text: string, values: unknown): Promise<object>;
    };
    const plan = JSON.stringify(
      await pool.query(`explain ${String(bench.sent.at(-1))}`, bench.parameters.at(-1)),
    );
    t.regex(plan, /Index Cond/);
    t.notRegex(plan, /Seq Scan/);
  }
});

everywhere('a method that takes an id changes no row if two have that id', async (t, { raw, launch }) => {
  const columns = () => ({ id: integer(), locale: text(), title: text(), goneAt: timestamp() });
  const texts = pgTable('texts', columns(), ({ id, locale }) => [
    primaryKey({ columns: [id, locale] }),
    uniqueIndex()
      .on(id)
      .where(sql`locale = 'en'`),
    uniqueIndex().on(id, sql`lower(locale)`),
  ]);
  @CompositeService()
  abstract class Hard extends Compose(Repository(texts)) {}
  @CompositeService()
  abstract class Soft extends Compose(Repository(texts, { softDelete: 'goneAt' })) {}
  @CompositeService()
  abstract class Titled extends Compose(
    Repository(pgTable('texts', { ...columns(), title: text().unique() }), { key: 'title' }),
  ) {}
  await raw.execute(`create table texts as select id, locale, null::text as title, gone::timestamp as "goneAt" from (values
    (1, 'en', null), (1, 'de', null), (2, 'en', '2020-01-01'), (2, 'de', '2020-01-01'), (3, 'en', null)) t (id, locale, gone)`);
  const app = await launch(Hard, Soft, Titled);
  const [hard, soft] = [app.get(Hard), app.get(Soft)];
  const before = await hard.findAll();
  const calls = [
    () => hard.update(1, { title: 'a' }),
    () => hard.deleteById(1),
    () => soft.deleteById(1),
    () => soft.restoreById(2),
    () => app.get(Titled).deleteById(null),
  ];
  for (const call of calls)
    await rejects(t, call(), 'NOT_UNIQUE', /none was changed.\nGive the repository a key/);
  t.deepEqual(await hard.findAll(), before);
  t.like(await hard.update(3, { title: 'a' }), { title: 'a' });
  t.deepEqual(
    [await soft.deleteById(3), await soft.restoreById(3), await hard.deleteById(3), await hard.deleteById(3)],
    [true, true, true, false],
  );
});
