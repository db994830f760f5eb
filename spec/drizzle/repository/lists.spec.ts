import { eq, sql } from 'drizzle-orm';
import { pgView } from 'drizzle-orm/pg-core';
import {
  type Call,
  type Class,
  Compose,
  CompositeService,
  Contract,
  Fragment,
  fragmentOf,
  Intercept,
} from 'inversify-composite';
import { ReadRepository, Repository, type Slicing, Transactional } from 'inversify-composite/drizzle';
import { record, replace, stub } from 'inversify-composite/testing';
import { collect, everywhere, onPgliteAlone, rejects } from '../engines.js';
import { adults, inShop, Notes, notes, UserRows, Users, users } from '../tables.js';

type User = typeof users.$inferSelect;

const PEOPLE = [
  { name: 'Ann', age: 30 },
  { name: 'Bob', age: null },
  { name: 'Cy', age: 20 },
  { name: 'Di', age: 30 },
];
const namesOf = (rows: readonly { name: string }[]) => rows.map(({ name }) => name).join();
const manyNotes = (shop: string, from: number, count: number) =>
  sql`insert into notes select n, ${shop}::text, 'n' || n, n % 7, null, 1
    from generate_series(${from}::int, ${from + count - 1}::int) n`;

everywhere('columns are the only ones that are read', async (t, { launch, sent }) => {
  const people = (await launch(Users)).get(Users);
  await people.insertAll(PEOPLE);
  sent.length = 0;
  const [columns, sort] = [['name'], { id: 'asc' }] as const;
  const two = [{ name: 'Ann' }, { name: 'Bob' }];
  t.deepEqual(await people.findAll(undefined, { columns, limit: 2 }), two);
  t.deepEqual(await people.findPage(undefined, { columns, sort, limit: 2 }), { rows: two, total: 4 });
  t.deepEqual((await people.findSlice(undefined, { columns, limit: 2 })).rows, two);
  t.deepEqual((await collect(people.stream(undefined, { columns }))).slice(0, 2), two);
  t.notRegex(sent.join(), /"age"|"shout"/);
});

everywhere('sort says where nulls go', async (t, { launch }) => {
  const people = (await launch(Users)).get(Users);
  await people.insertAll(PEOPLE);
  const orders = {
    asc: 'Cy,Ann,Di,Bob',
    'asc nulls last': 'Cy,Ann,Di,Bob',
    'asc nulls first': 'Bob,Cy,Ann,Di',
    desc: 'Bob,Ann,Di,Cy',
    'desc nulls first': 'Bob,Ann,Di,Cy',
    'desc nulls last': 'Ann,Di,Cy,Bob',
  };
  for (const [age, expected] of Object.entries(orders) as [keyof typeof orders, string][]) {
    const sort = { age, name: 'asc' } as const;
    t.is(namesOf(await people.findAll(undefined, { sort })), expected);
    t.is(namesOf((await people.findPage(undefined, { sort, limit: 9 })).rows), expected);
    t.is(namesOf(await collect(people.stream(undefined, { sort }))), expected);
  }
});

everywhere(
  'a derived finder takes options last, and the order in its name comes first',
  async (t, { launch }) => {
    @CompositeService()
    abstract class People extends Compose(
      Repository(users, { queries: ['findByAgeIsNotNullOrderByAgeDesc', 'findByAgeBetween'] }),
    ) {}
    const people = (await launch(People)).get(People);
    await people.insertAll(PEOPLE);
    t.is(namesOf(await people.findByAge(30, { sort: { name: 'desc' } })), 'Di,Ann');
    t.is(namesOf(await people.findByAge(30, { offset: 1 })), 'Di');
    t.is((await people.findByAge(30, undefined)).length, 2);
    t.is(namesOf(await people.findByAgeBetween(20, 30, { limit: 2 })), 'Ann,Cy');
    const sort = { name: 'desc', age: 'asc' } as const;
    t.is(namesOf(await people.findByAgeIsNotNullOrderByAgeDesc({ sort })), 'Di,Ann,Cy');
  },
);

onPgliteAlone('a wrong option is refused by its name, and nothing is sent', async (t, { launch, sent }) => {
  const people = (await launch(Users)).get(Users) as unknown as Record<string, (...args: unknown[]) => never>;
  const cases: [string, unknown[], RegExp][] = [
    ['findAll', [undefined, { columns: ['nam'] }], /columns names a column that is none of id, name/],
    ['findAll', [undefined, { columns: 'name' }], /columns must be an array/],
    ['findAll', [undefined, { columns: [] }], /columns is empty/],
    ['findAll', [undefined, { sort: { age: 'desc nulls last; drop table users' } }], /sort\.age must be/],
    ['findAll', [undefined, { lock: true }], /lock must be 'update' or 'skipLocked'/],
    ['findPage', [undefined, { limit: 1, after: 'a' }], /has after/],
    ['findSlice', [undefined], /second argument must be an object/],
    ['findSlice', [undefined, {}], /needs a limit/],
    ['findSlice', [undefined, { limit: 0 }], /limit must be a whole number from 1/],
    ['findSlice', [undefined, { limit: 1, offset: 1 }], /has offset/],
    ['findSlice', [{ id: 1 }, { limit: 1 }], /where must be a Drizzle condition/],
    ['findByAge', [1, { columns: ['id'] }], /last argument has columns/],
    ['findByAge', [1, { limit: -1 }], /limit must be/],
    ['findByAge', [1, 2], /one value for each of: age/],
    ['findByAge', [1, new Date()], /one value for each of: age/],
    ['countByAge', [1, { limit: 1 }], /one value for each of: age/],
  ];
  for (const [method, args, message] of cases) {
    const error = await rejects(t, people[method]?.(...args) as never, 'INVALID_ARGUMENT', message);
    t.true(error.message.startsWith(`users.${method}: `), error.message);
  }
  for (const options of [{ limit: 1 }, { columns: ['nam'] }, { sort: { nam: 'asc' } }, null]) {
    await rejects(
      t,
      collect(people.stream?.(undefined, options) as never),
      'INVALID_ARGUMENT',
      /^Users\.stream: /,
    );
  }
  await rejects(t, collect(people.stream?.('id = 1') as never), 'INVALID_ARGUMENT', /^Users\.stream: where/);
  t.deepEqual(sent, []);
});

everywhere('a stream reads in batches, when its reader asks, and keeps to the tenant', async (t, bench) => {
  const app = await bench.launch(Notes);
  const mine = app.get(Notes);
  await bench.raw.execute(manyNotes('north', 1, 2500));
  await bench.raw.execute(manyNotes('south', 3001, 10));
  await inShop('north', async () => {
    await mine.deleteById(2);
    const { calls } = record(mine);
    const stream = mine.stream(undefined, { sort: { stars: 'desc' }, columns: ['id'] });
    t.is(calls.length, 0);
    const rows = await collect(stream);
    t.deepEqual(
      calls.map(({ member }) => member),
      ['findSlice', 'findSlice', 'findSlice'],
    );
    t.deepEqual(
      rows,
      await mine.findAll(undefined, { sort: { stars: 'desc', id: 'desc' }, columns: ['id'] }),
    );
    t.is(rows.length, 2499);

    // It can be read again, also with calls that overlap, and the reader can write meanwhile.
    const reader = stream[Symbol.asyncIterator]();
    const steps = await Promise.all(rows.map(() => reader.next()));
    t.deepEqual(
      steps.map(({ value }) => value as unknown),
      rows,
    );
    for await (const { id } of mine.stream(sql`${notes.id} < 4`)) await mine.deleteById(id);
    t.is(await mine.count(), 2497);
  });
});

onPgliteAlone('a batch under another tenant fails', async (t, { launch, raw }) => {
  const mine = (await launch(Notes)).get(Notes);
  await raw.execute(manyNotes('north', 1, 1001));
  await raw.execute(manyNotes('south', 3001, 10));
  const stream = await inShop('north', async () => mine.stream());
  await rejects(
    t,
    inShop('south', () => collect(stream)),
    'INVALID_ARGUMENT',
    /Notes\.stream: .*another tenant/,
  );
  await rejects(t, collect(stream), 'INVALID_ARGUMENT', /with no tenant/);
  await rejects(t, collect(mine.stream()), 'INVALID_ARGUMENT', /no tenant/);
  t.is((await inShop('north', () => collect(stream))).length, 1001);

  const reader = stream[Symbol.asyncIterator]();
  await inShop('north', () => Promise.all(Array.from({ length: 1000 }, () => reader.next())));
  await rejects(
    t,
    inShop('south', () => reader.next()),
    'INVALID_ARGUMENT',
    /another tenant/,
  );
});

onPgliteAlone(
  'guards and overrides of findSlice cover a stream, and no interceptor meets stream',
  async (t, { launch }) => {
    const met: unknown[] = [];
    class Guard {
      intercept = async (call: Call) => (met.push(call.member), call.proceed());
    }
    @CompositeService()
    @Intercept(Guard)
    @Transactional()
    abstract class Grown extends Compose(Repository(users)) {
      override async findSlice(_: unknown, options: Slicing<User>) {
        const { rows, next } = await super.findSlice(undefined, { ...options, limit: 1 });
        return { rows: rows.filter(({ age }) => age === 30), next };
      }
    }
    const people = (await launch(Grown)).get(Grown);
    await people.upsertAll(PEOPLE, { on: ['name'] });
    t.deepEqual(await collect(people.stream(undefined, { columns: ['name'] })), [
      { name: 'Ann' },
      { name: 'Di' },
    ]);
    await people.lockById(1);
    t.deepEqual(met, ['upsertAll', ...PEOPLE.map(() => 'findSlice'), 'lockById']);
  },
);

onPgliteAlone(
  'the fragment has a stream too, and a stream without its repository says so',
  async (t, { launch }) => {
    const people = (await launch(Users)).get(Users);
    const rows = await people.insertAll(PEOPLE);
    t.deepEqual(await collect(fragmentOf(people, UserRows).stream()), rows);
    await rejects(
      t,
      collect(people.stream.call(undefined)),
      'INVALID_ARGUMENT',
      /must be called on its repository/,
    );
  },
);

onPgliteAlone('a view has slices and streams', async (t, { launch }) => {
  @CompositeService()
  abstract class Adults extends Compose(ReadRepository(adults)) {}
  const app = await launch(Users, Adults);
  await app.get(Users).insertAll(PEOPLE);
  const options = { sort: { months: 'desc' }, limit: 1 } as const;
  const { rows, next } = await app.get(Adults).findSlice(undefined, options);
  t.deepEqual(rows, [{ name: 'Di', months: 360 }]);
  t.like(await app.get(Adults).findSlice(undefined, { ...options, after: next }), {
    rows: [{ name: 'Ann' }],
  });
  t.deepEqual(await collect(app.get(Adults).stream(eq(adults.name, 'Cy'), { columns: ['months'] })), [
    { months: 240 },
  ]);
  t.false('upsertAll' in app.get(Adults) || 'lockById' in app.get(Adults));
});

onPgliteAlone(
  'a stub serves findSlice and so a stream, and a fragment need not have it',
  async (t, { launch }) => {
    @Fragment(UserRows as Class)
    class Older {
      constructor() {
        const names = 'findAll findPage findOne count exists visible findById findAllById existsById';
        for (const name of `${names} insert insertAll upsert updateAll deleteAll update deleteById`.split(
          ' ',
        )) {
          Reflect.set(this, name, async () => 7);
        }
      }
      derive = () => undefined;
    }
    const app = await launch(Users, Older);
    const people = app.get(Users);
    t.is(await people.count(), 7);
    await rejects(t, collect(people.stream()), 'INVALID_ARGUMENT', /reads through findSlice/);

    replace(app, UserRows, stub(UserRows, { findSlice: async () => [] as never }));
    await rejects(t, collect(people.stream()), 'INVALID_ARGUMENT', /has given no slice/);

    const rows = [{ id: 1, name: 'Ann' }] as User[];
    replace(app, UserRows, stub(UserRows, { findSlice: async () => ({ rows, next: undefined }) }));
    t.deepEqual(await collect(people.stream()), rows);
  },
);

onPgliteAlone(
  "a user's method, field, contract or pattern with one of the names wins",
  async (t, { launch }) => {
    const names = ['findSlice', 'stream', 'lockById', 'upsertAll'];
    const Untyped = (): typeof Object => Repository(users) as never;
    @Contract('findSlice', 'stream', 'lockById', 'upsertAll')
    abstract class Listed {
      abstract findSlice(): string;
      abstract stream(): string;
      abstract lockById(): string;
      abstract upsertAll(): string;
    }
    @Contract(/^(findSl|stream|lockBy|upsertA)/)
    abstract class Matched {}
    @Fragment(Matched)
    @Fragment(Listed)
    class Mine {
      findSlice = () => 'mine';
      stream = () => 'mine';
      lockById = () => 'mine';
      upsertAll = () => 'mine';
      derive = () => () => 'mine';
    }
    @CompositeService()
    abstract class ByContract extends Compose(Repository(users), Listed) {}
    @CompositeService()
    abstract class ByPattern extends Compose(Repository(users), Matched) {}
    @CompositeService()
    abstract class ByField extends Compose(Untyped()) {
      findSlice = () => 'mine';
      stream = () => 'mine';
      lockById() {
        return 'mine';
      }
      upsertAll() {
        return 'mine';
      }
    }
    const app = await launch(Mine, ByContract, ByPattern, ByField);
    for (const type of [ByContract, ByPattern, ByField]) {
      const service = app.get<object>(type) as Record<string, () => unknown>;
      t.deepEqual(
        names.map((name) => service[name]?.()),
        ['mine', 'mine', 'mine', 'mine'],
        type.name,
      );
      t.is(await service.count?.(), 0);
    }
  },
);

onPgliteAlone(
  "a stream has a view's nested objects, and its expressions of any type",
  async (t, { launch, raw }) => {
    const cards = pgView('cards').as((query) =>
      query
        .select({
          id: users.id,
          person: { name: users.name, age: users.age },
          doc: sql`to_json(age)`.as('doc'),
        })
        .from(users),
    );
    @CompositeService()
    abstract class Cards extends Compose(ReadRepository(cards, { key: [] })) {}
    await raw.execute('create view cards as select id, user_name, age, to_json(age) as doc from users');
    const app = await launch(Users, Cards);
    await app.get(Users).insertAll(PEOPLE);
    const rows = await collect(app.get(Cards).stream());
    t.deepEqual(rows[0], { id: 1, person: { name: 'Ann', age: 30 }, doc: 30 });
    t.deepEqual(rows, await app.get(Cards).findAll());
  },
);
