import { and, eq, gt, not, sql } from 'drizzle-orm';
import { Compose, CompositeService } from 'inversify-composite';
import { ReadRepository, Repository, RepositoryError } from 'inversify-composite/drizzle';
import { everywhere, onPgliteAlone, rejects } from '../engines.js';
import { adults, Follows, follows, inShop, Notes, notes, Users, users } from '../tables.js';

const namesOf = (rows: { name: string }[]) => rows.map(({ name }) => name);

everywhere('a row is inserted, read, changed and deleted by its id', async (t, { launch }) => {
  const repository = (await launch(Users)).get(Users);
  const row = await repository.insert({ name: 'ada' });
  t.like(row, { id: 1, name: 'ada', age: null, shout: 'ADA' });
  t.deepEqual([await repository.findById(1), await repository.findById(2)], [row, undefined]);
  t.deepEqual([await repository.existsById(1), await repository.existsById(2)], [true, false]);
  t.deepEqual(await repository.findAllById([2, 1, 1]), [row]);

  t.deepEqual(await repository.update(1, { age: undefined }), row);
  const changed = await repository.update(1, { ...row, stamp: undefined, name: 'eve', age: sql`20 + 1` });
  t.like(changed, { id: 1, shout: 'EVE', age: 21, stamp: Number(row.stamp) + 1 });
  t.is(await repository.update(2, { age: 1 }), undefined);
  t.deepEqual([await repository.deleteById(1), await repository.deleteById(1)], [true, false]);
});

everywhere('conditions find, count, change and delete many rows', async (t, { launch }) => {
  const repository = (await launch(Users)).get(Users);
  await repository.insertAll(['a', 'b', 'c'].map((name, age) => ({ name, age })));
  const older = gt(users.age, 0);
  t.deepEqual(namesOf(await repository.findAll(older, { sort: { id: undefined, age: 'desc' } })), ['c', 'b']);
  t.deepEqual(namesOf(await repository.findAll(undefined, { limit: 1, offset: 1 })), ['b']);
  t.like(await repository.findOne(eq(users.age, 2)), { name: 'c' });
  await rejects(t, repository.findOne(older), 'NOT_UNIQUE', /^users\.findOne:/);
  t.deepEqual([await repository.count(), await repository.exists(gt(users.age, 2))], [3, false]);
  t.deepEqual([await repository.updateAll(older, {}), await repository.updateAll(older, { age: 9 })], [2, 2]);
  t.is(await repository.deleteAll(eq(users.age, 9)), 2);
  t.deepEqual(namesOf(await repository.findAll(repository.visible())), ['a']);
});

onPgliteAlone('pages skip no row that ties, whatever key the source has', async (t, { launch, sent }) => {
  @CompositeService()
  abstract class Keyless extends Compose(Repository(follows)) {}
  @CompositeService()
  abstract class Adults extends Compose(ReadRepository(adults)) {}
  const app = await launch(Users, Keyless, Adults);
  const rows = await app
    .get(Users)
    .insertAll(Array.from({ length: 25 }, (_, n) => ({ name: `u${n}`, age: 30 })));
  const page = (offset: number) =>
    app.get(Users).findPage(undefined, { sort: { age: 'asc' }, limit: 10, offset });
  const pages = await Promise.all([0, 10, 20, 30].map(page));
  t.deepEqual(
    pages.flatMap((each) => each.rows),
    rows,
  );
  t.deepEqual(
    pages.map(({ total }) => total),
    [25, 25, 25, 25],
  );

  t.deepEqual(await app.get(Keyless).findPage(undefined, { limit: 1 }), { rows: [], total: 0 });
  t.regex(String(sent.at(-1)), /order by "follows"."userId" asc, "follows"."topic" asc limit/);
  t.deepEqual(await app.get(Adults).findPage(undefined, { limit: 1 }), {
    rows: [{ name: 'u0', months: 360 }],
    total: 25,
  });
  t.is(await app.get(Adults).countByMonths(360), 25);
  t.is((await app.get(Adults).findByName('u1')).length, 1);
  for (const absent of ['findById', 'deleteById', 'insert', 'deleteByName'])
    t.false(absent in app.get(Adults));
});

everywhere('an id of several columns is an object, and there may be many', async (t, { launch }) => {
  const app = await launch(Users, Follows);
  const repository = app.get(Follows);
  await app.get(Users).insert({ name: 'ada' });
  const ids = Array.from({ length: 600 }, (_, n) => ({ userId: 1, topic: `t${n}` }));
  await repository.insertAll(ids);
  t.is((await repository.findAllById([...ids, ...ids, { userId: 2, topic: 't0' }])).length, 600);
  t.deepEqual(await repository.findAllById([]), []);
  const id = { userId: 1, topic: 't1' };
  t.like(await repository.update(id, { muted: true }), { ...id, muted: true });
  t.like(await repository.upsert(id), { ...id, muted: true });
  t.true(await repository.deleteById(id));
  t.is(await repository.count(), 599);
});

everywhere('insertAll stores any number of rows, all or nothing', async (t, { launch }) => {
  const repository = (await launch(Users)).get(Users);
  const rows = Array.from({ length: 6100 }, (_, n) => ({ name: `u${n}` }));
  await rejects(t, repository.insertAll([...rows, { name: 'u0' }]), 'DUPLICATE');
  t.is(await repository.count(), 0);
  await repository.insert({ name: 'u5' });
  t.is((await repository.insertAll(rows, { skipDuplicates: true })).length, 6099);
  t.deepEqual(await repository.insertAll([]), []);
});

everywhere('upsert changes only the columns that it is given', async (t, { launch }) => {
  const repository = (await launch(Users)).get(Users);
  t.like(await repository.upsert({ name: 'ada', age: 1 }, { on: ['name'] }), { id: 1, age: 1 });
  t.like(await repository.upsert({ name: 'ada' }, { on: ['name'] }), { id: 1, age: 1 });
  t.like(await repository.upsert({ name: 'ada', age: null }, { on: ['name'] }), { id: 1, age: null });
});

everywhere('a broken constraint is named, and its value is not', async (t, { launch }) => {
  const app = await launch(Users, Follows);
  await app.get(Users).insert({ name: 'classified' });
  const duplicate = await rejects(
    t,
    app.get(Users).insert({ name: 'classified' }),
    'DUPLICATE',
    /^users\.insert:/,
  );
  t.is(duplicate.constraint, 'users_user_name_key');
  t.true(duplicate.cause instanceof Error);
  t.notRegex(duplicate.message, /classified/);
  const orphan = await rejects(t, app.get(Follows).insert({ userId: 9, topic: 'a' }), 'FOREIGN_KEY');
  t.is(orphan.constraint, 'follows_userId_fkey');
  t.false((await t.throwsAsync(app.get(Users).insert({ name: 'b', age: 0.5 }))) instanceof RepositoryError);
});

everywhere("no condition and no write reaches another tenant's row", async (t, { launch, raw }) => {
  const repository = (await launch(Notes)).get(Notes);
  const theirs = await inShop('south', () => repository.insert({ id: 1, title: 'a' }));
  await inShop('north', async () => {
    const either = sql`${notes.id} = 5 or true`;
    t.deepEqual(await repository.findAll(either), []);
    t.deepEqual(
      [await repository.updateAll(either, { stars: 1 }), await repository.deleteAll(either)],
      [0, 0],
    );
    t.deepEqual(await raw.select().from(notes).where(repository.visible(either)), []);
    t.is(
      (
        await raw
          .select()
          .from(notes)
          .where(not(repository.visible(either)))
      ).length,
      1,
    );
    await rejects(t, repository.upsert({ id: 1, title: 'b' }), 'DUPLICATE');
    await rejects(t, repository.insert({ id: 2, title: 'b', shop: 'south' }), 'INVALID_ARGUMENT');

    t.like(await repository.upsert({ id: 2, title: 'a' }, { on: ['title'] }), { id: 2, shop: 'north' });
    t.like(await repository.upsert({ id: 3, title: 'a', stars: 5 }, { on: ['title'] }), {
      id: 2,
      version: 2,
    });
    await rejects(t, repository.update(2, { version: 2, shop: 'south' }), 'INVALID_ARGUMENT');
    await rejects(t, repository.updateAll(either, { shop: sql`'south'` }), 'INVALID_ARGUMENT');
  });
  t.deepEqual(await raw.select().from(notes).where(eq(notes.shop, 'south')), [theirs]);
  await rejects(t, repository.findById(1), 'INVALID_ARGUMENT', /no tenant/);
  t.throws(() => repository.visible(), { instanceOf: RepositoryError });
});

everywhere('a soft delete is dated in UTC, whatever the zone of the session', async (t, { launch, raw }) => {
  const repository = (await launch(Notes)).get(Notes);
  await raw.execute(sql`set time zone 'Asia/Tokyo'`);
  const before = Date.now();
  await inShop('north', () => repository.insert({ id: 1, title: 'a' }).then(() => repository.deleteById(1)));
  const deletedAt = Number((await raw.select().from(notes))[0]?.deletedAt);
  t.true(deletedAt >= before && deletedAt <= Date.now());
  await raw.execute(sql`reset time zone`);
});

onPgliteAlone(
  'a bad argument is refused by method and cause, before any SQL',
  async (t, { launch, sent }) => {
    const app = await launch(Users, Notes, Follows);
    const [every, hole] = [sql`true`, new Array(1)];
    const cases: [object, string, unknown[], RegExp][] = [
      [app.get(Users), 'findById', [undefined], /the id is undefined/],
      [app.get(Users), 'findById', [{ id: 1 }], /id is no number/],
      [app.get(Users), 'deleteById', [NaN], /id is no number/],
      [app.get(Users), 'findAllById', [1], /must be an array/],
      [app.get(Users), 'findAllById', [hole], /id is undefined/],
      [app.get(Users), 'findByName', [undefined], /name is undefined/],
      [app.get(Users), 'findByName', [sql`user_name`], /name is no string/],
      [app.get(Users), 'findByName', [], /one value for each of: name/],
      [app.get(Users), 'findByAgeIsNull', [1], /takes no value/],
      [app.get(Users), 'findByAgeLessThan', [null], /age is null/],
      [app.get(Users), 'findByAgeIn', ['12'], /must be an array/],
      [app.get(Users), 'findByNameContaining', [1], /is no text/],
      [app.get(Users), 'findOne', [and()], /where is undefined/],
      [app.get(Users), 'deleteAll', [], /where is undefined/],
      [app.get(Users), 'updateAll', [undefined, { age: 1 }], /where is undefined/],
      [app.get(Users), 'deleteAll', [{ name: 'a' }], /Drizzle condition/],
      [app.get(Users), 'count', [null], /Drizzle condition/],
      [app.get(Users), 'findAll', [every, { limit: -1 }], /limit must be/],
      [app.get(Users), 'findAll', [every, { offset: '1' }], /offset must be/],
      [app.get(Users), 'findAll', [every, { orderBy: {} }], /has orderBy/],
      [app.get(Users), 'findAll', [every, { sort: { name: 'up' } }], /sort.name must be/],
      [
        app.get(Users),
        'findAll',
        [every, { sort: { 'a; drop': 'asc' } }],
        /sort has a key, which is none of id/,
      ],
      [app.get(Users), 'findAll', [every, { sort: 'name' }], /sort must be an object/],
      [app.get(Users), 'findPage', [every, {}], /needs a limit/],
      [app.get(Users), 'insert', [{ name: 'a', aeg: 1 }], /the row has aeg/],
      [app.get(Users), 'insert', [[{ name: 'a' }]], /must be an object/],
      [app.get(Users), 'insertAll', [{ name: 'a' }], /must be an array/],
      [app.get(Users), 'insertAll', [[{ name: 'a' }, null]], /row 1 must be an object/],
      [app.get(Users), 'upsert', [{ name: 'a' }, { on: [] }], /on must list/],
      [app.get(Users), 'upsert', [{ name: 'a' }, { on: 'name' }], /on must list/],
      [app.get(Users), 'upsert', [{ name: 'a' }, { on: ['colour'] }], /on names a column/],
      [app.get(Users), 'update', [1], /changes must be an object/],
      [app.get(Notes), 'update', [1, { title: 'a' }], /need the row's version/],
      [app.get(Notes), 'updateAll', [every, { version: 1 }], /version cannot be set/],
      [app.get(Notes), 'findByDeletedAt', ['today'], /deletedAt is no date/],
      [app.get(Follows), 'findById', [1], /must be an object/],
      [app.get(Follows), 'deleteById', [{ userId: 1 }], /topic is undefined/],
    ];
    for (const [repository, method, args, cause] of cases) {
      const call = Reflect.get(repository, method) as (...args: unknown[]) => Promise<unknown>;
      const { message } = await rejects(
        t,
        inShop('north', () => call(...args)),
        'INVALID_ARGUMENT',
        cause,
      );
      t.regex(message, new RegExp(`^\\w+\\.${method}: `));
    }
    t.deepEqual(sent, []);
  },
);
