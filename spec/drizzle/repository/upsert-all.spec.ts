import type { PGlite } from '@electric-sql/pglite';
import { sql } from 'drizzle-orm';
import { type AnyPgColumn, integer, numeric, pgTable, text, uuid } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pglite';
import { Compose, CompositeService } from 'inversify-composite';
import { provideDatabase, Repository } from 'inversify-composite/drizzle';
import { start } from '../../start.js';
import { everywhere, onPgliteAlone, onServer, rejects } from '../engines.js';
import { inClinic } from '../relations/clinic.js';
import { Follows, inShop, Notes, notes } from '../tables.js';
import { ignore, open } from '../work.js';
import { snakeTable } from '../version.js';

const range = (length: number) => Array.from({ length }, (_, index) => index);
const on = ['name'] as const;

everywhere('upsertAll keeps the order, and the columns that a row leaves out', async (t, bench) => {
  const { app, people } = await open(bench);
  const before = await people.insertAll(['Ann', 'Bob', 'Cy', 'Di'].map((name) => ({ name, age: 1 })));
  const rows = [
    { name: 'Zed' },
    { name: 'Di', age: 5 },
    { name: 'Bob' },
    { age: null, name: 'Ann' },
    { name: 'Cy', age: undefined },
    { name: 'Eve', age: 7 },
  ];
  const stored = await people.upsertAll(rows, { on });
  t.deepEqual(
    stored.map(({ shout, age }) => `${shout} ${age}`),
    ['ZED null', 'DI 5', 'BOB 1', 'ANN null', 'CY 1', 'EVE 7'],
  );
  t.deepEqual(
    stored.slice(1, 5).map(({ id }) => id),
    [4, 2, 1, 3],
  );
  t.true(stored.every(({ stamp }) => Number(stamp) > Number(before.at(-1)?.stamp)));
  t.deepEqual(
    stored.toSorted((a, b) => a.id - b.id),
    await people.findAll(undefined, { sort: { id: 'asc' } }),
  );

  const follows = app.get(Follows);
  await follows.insert({ userId: 1, topic: 'a', muted: true });
  const links = await follows.upsertAll([
    { userId: 2, topic: 'a' },
    { userId: 1, topic: 'a' },
  ]);
  t.deepEqual(
    links.map(({ muted }) => muted),
    [null, true],
  );
  bench.sent.length = 0;
  t.deepEqual([await people.upsertAll([]), bench.sent], [[], []]);
});

everywhere(
  'upsertAll takes more rows than a statement holds, and stores all or nothing',
  async (t, bench) => {
    const { people } = await open(bench);
    const rows = range(6500).map((age) => ({ name: `n${(age * 7) % 6500}`, age }));
    await t.throwsAsync(people.upsertAll([...rows, { name: 'z', age: 2 ** 40 }], { on }));
    t.is(await people.count(), 0);
    const stored = await people.upsertAll(rows, { on });
    t.true(stored.length === 6500 && stored.every(({ age }, index) => age === index));
  },
);

everywhere('upsertAll keeps to the tenant, the soft delete and the version', async (t, bench) => {
  const { app, work } = await open(bench);
  const mine = app.get(Notes);
  await inShop('south', () => mine.insert({ id: 9, title: 'a' }));
  await inShop('north', async () => {
    const [a, b, c] = await mine.upsertAll(['a', 'b', 'c'].map((title, id) => ({ id, title })));
    t.like(
      [a, b, c],
      range(3).map(() => ({ shop: 'north', version: 1 })),
    );
    t.like(await mine.upsertAll([{ id: 5, title: 'a', stars: 1 }], { on: ['title'] }), [
      { id: 0, version: 2 },
    ]);
    await mine.deleteById(2);
    const all = () => bench.raw.select().from(notes).orderBy(notes.id);
    const before = await all();
    const fine = [
      { id: 7, title: 'new' },
      { id: 1, title: 'b', stars: 3, version: 1 },
    ];
    const cases = [
      [
        { id: 9, title: 'taken' },
        'DUPLICATE',
        /^notes\.upsertAll: for row 2, a row that is deleted, or another tenant's/,
      ],
      [{ id: 9, title: 'taken', stars: 1, version: 1 }, 'DUPLICATE', /another tenant's/],
      [{ id: 2, title: 'c' }, 'DUPLICATE', /deleted/],
      [{ id: 0, title: 'a', stars: 1, version: 1 }, 'STALE', /for row 2, .*another version/],
      [{ id: 8, title: 'a' }, 'DUPLICATE', /unique constraint/],
      [{ id: 8, title: 'x', shop: 'south' }, 'INVALID_ARGUMENT', /not that of the current tenant/],
    ] as const;
    for (const [row, code, message] of cases) await rejects(t, mine.upsertAll([...fine, row]), code, message);
    await rejects(
      t,
      work.plain(() => mine.upsertAll([...fine, cases[0][0]]).catch(ignore)),
      'ROLLED_BACK',
    );
    t.deepEqual(await all(), before);
    t.like(await mine.upsertAll(fine), [{ version: 1 }, { stars: 3, version: 2 }]);
  });
});

everywhere('two rows that are the same to the database are refused', async (t, { launch, raw, sent }) => {
  const table = pgTable('rates', {
    token: uuid().unique(),
    rate: numeric().unique(),
    note: text(),
    id: integer(),
  });
  @CompositeService()
  abstract class Rates extends Compose(Repository(table)) {}
  await raw.execute(
    sql`create table rates (token uuid unique, rate numeric(3, 1) unique, note text, id serial)`,
  );
  const rates = (await launch(Rates)).get(Rates);
  const token = 'abcdef00-0000-0000-0000-000000000000';
  sent.length = 0;
  const twice = rates.upsertAll([{ token }, {}, { token: token.toUpperCase() }], { on: ['token'] });
  await rejects(t, twice, 'INVALID_ARGUMENT', /^rates\.upsertAll: rows 0 and 2 have the same token\./);
  t.deepEqual(sent, []);
  // The column rounds both to 1.0, in one statement or in two.
  for (const note of [undefined, 'a']) {
    const rounded = rates.upsertAll([{ rate: '1.01' }, { rate: '1.02', note }], { on: ['rate'] });
    await rejects(t, rounded, 'INVALID_ARGUMENT', /have the same rate/);
  }
  await rejects(
    t,
    rates.upsertAll([{}], { on: ['note'] }),
    'INVALID_ARGUMENT',
    /no unique constraint on note/,
  );
  t.is(await rates.count(), 0);
  t.is((await rates.upsertAll([{ rate: null }, { rate: null }, {}], { on: ['rate'] })).length, 3);
});

onPgliteAlone(
  'under a partial index, a new row takes the name of a deleted one',
  async (t, { launch, raw }) => {
    await raw.execute(sql`alter table notes drop constraint notes_shop_title_key`);
    await raw.execute(sql`create unique index on notes (shop, title) where "deletedAt" is null`);
    const mine = (await launch(Notes)).get(Notes);
    await inShop('north', async () => {
      await mine.insertAll(['a', 'b'].map((title, id) => ({ id, title })));
      await mine.deleteById(0);
      const rows = ['a', 'b'].map((title, place) => ({ id: 5 + place, title }));
      t.like(await mine.upsertAll(rows, { on: ['title'] }), [{ id: 5 }, { id: 1 }]);
    });
  },
);

onPgliteAlone('upsertAll names a wrong argument, and sends nothing', async (t, bench) => {
  const { people } = await open(bench);
  const cases: [unknown, unknown, RegExp][] = [
    [{ name: 'a' }, undefined, /rows must be an array/],
    [[{ name: 'a' }, null], undefined, /row 1 must be an object/],
    [[{ nam: 'a' }], undefined, /row 0 has nam/],
    [[], { on: 'name' }, /on must list/],
    [[], { on: ['nam'] }, /on names a column/],
    [[], { skipDuplicates: true }, /has skipDuplicates/],
  ];
  for (const [rows, options, message] of cases) {
    await rejects(t, people.upsertAll(rows as never, options as never), 'INVALID_ARGUMENT', message);
  }
  t.deepEqual(bench.sent, []);
});

everywhere(
  'upsertAll gives no row a hidden parent, but a row may keep one, and a parent in the same call counts',
  inClinic(async (t, { animals }) => {
    const pet = (id: number, more = {}) => ({ id, name: `pet ${id}`, ownerId: 1, ...more });
    for (const wrong of [
      { ownerId: 3 },
      { ownerId: 4 },
      { vetId: 4 },
      { vetId: sql`1 + 2` },
      { motherId: 7 },
    ]) {
      await rejects(t, animals.upsertAll([pet(20), pet(21, wrong)]), 'FOREIGN_KEY');
      await rejects(t, animals.upsertAll([pet(20), pet(1, wrong)]), 'FOREIGN_KEY');
    }
    await rejects(t, animals.upsertAll([pet(4)]), 'DUPLICATE');
    const circle = (more = {}) => [pet(30, { motherId: 31 }), pet(31, { motherId: 30, ...more })];
    await rejects(
      t,
      animals.upsertAll(circle().with(0, pet(30, { motherId: 31, ownerId: 4 }))),
      'FOREIGN_KEY',
    );
    t.is(await animals.count(), 4);

    const rows = [
      pet(2, { vetId: 3 }),
      pet(8, { motherId: 4 }),
      pet(20, { motherId: 21 }),
      pet(21, { motherId: 22, vetId: 1 }),
      pet(22),
      pet(23, { motherId: 23 }),
      ...circle(),
    ];
    const stored = await animals.with({ mother: true }).upsertAll(rows);
    t.deepEqual(
      stored.map(({ mother }) => mother?.id),
      [1, undefined, 21, 22, undefined, 23, 31, 30],
    );
    t.like(await animals.upsertAll(stored), rows);
  }),
);

onPgliteAlone(
  "upsertAll goes by the database's casing, and stores a parent of the schema's first",
  async (t, { raw }) => {
    const folders = snakeTable('folders', {
      folderId: integer().primaryKey(),
      parentId: integer().references((): AnyPgColumn => folders.folderId),
      shortName: text(),
    });
    @CompositeService()
    abstract class Folders extends Compose(Repository(folders, { key: 'folderId' })) {}
    await raw.execute(
      'create table folders (folder_id int primary key, parent_id int references folders, short_name text)',
    );
    const db = drizzle({ client: Reflect.get(raw, '$client') as PGlite, casing: 'snake_case' });
    const tree = (await start(provideDatabase({ create: () => db }), Folders)).get(Folders);
    await tree.insert({ folderId: 4, shortName: 'old' });
    const rows = [
      { folderId: 1, parentId: 2 },
      { folderId: 2, parentId: 3, shortName: 'b' },
      { folderId: 3 },
      { folderId: 4, parentId: 1, shortName: 'new' },
    ];
    t.like(await tree.upsertAll(rows), rows);
    const options = { sort: { shortName: 'desc nulls last' }, limit: 1 } as const;
    const { next } = await tree.findSlice(undefined, options);
    t.like(await tree.findSlice(undefined, { ...options, after: next }), { rows: [{ folderId: 2 }] });
  },
);

onServer(
  'calls that upsert the same rows in any order do not deadlock, and each is whole',
  async (t, bench) => {
    const { people, work } = await open(bench);
    const names = range(600).map((number) => `n${number}`);
    for (let round = 0; round < 2; round++) {
      await Promise.all(
        range(4).map((age) => {
          const rows = (age % 2 ? names.toReversed() : names).map((name) => ({ name, age }));
          // Inside a transaction it is not tried again.
          return work.plain(() => people.upsertAll(rows, { on }));
        }),
      );
      const ages = (await people.findAll()).map(({ age }) => age);
      t.deepEqual([ages.length, new Set(ages).size], [600, 1]);
    }
  },
);

onServer('a call that has lost a deadlock tries again', async (t, bench) => {
  const { people } = await open(bench);
  await people.insertAll([{ name: 'a' }, { name: 'b' }]);
  let upserting: Promise<unknown[]> | undefined;
  await bench.raw.transaction(async (tx) => {
    await tx.execute(sql`set local deadlock_timeout = '1min'`);
    await tx.execute(sql`update users set age = 1 where user_name = 'b'`);
    upserting = people.upsertAll(
      ['a', 'b'].map((name) => ({ name, age: 2 })),
      { on },
    );
    while ((await bench.raw.$count(sql`pg_locks`, sql`not granted`)) === 0);
    await tx.execute(sql`update users set age = 1 where user_name = 'a'`);
  });
  t.like(await upserting, [{ age: 2 }, { age: 2 }]);
});

onServer('of two calls with the same versions, one is STALE and changes nothing', async (t, bench) => {
  const mine = (await bench.launch(Notes)).get(Notes);
  await inShop('north', async () => {
    const rows = await mine.insertAll(range(200).map((id) => ({ id, title: `n${id}` })));
    const calls = [1, 2].map((stars) => mine.upsertAll(rows.map((row) => ({ ...row, stars }))));
    const verdicts = await Promise.all(
      calls.map((call) =>
        call.then(
          () => 'stored',
          (error: unknown) => (error as { code: string }).code,
        ),
      ),
    );
    t.deepEqual(verdicts.toSorted(), ['STALE', 'stored']);
    t.is(await mine.countByStars(verdicts.indexOf('stored') + 1), 200);
  });
});
