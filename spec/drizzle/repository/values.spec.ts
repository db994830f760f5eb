import { inspect } from 'node:util';
import { DrizzleQueryError, eq, sql } from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';
import fc from 'fast-check';
import { Compose, CompositeService } from 'inversify-composite';
import { afterCommit, Database, Repository } from 'inversify-composite/drizzle';
import {
  type Bench,
  everywhere,
  onNodePostgresAlone,
  onPgliteAlone,
  rejects,
  warningsOf,
} from '../engines.js';
import { Users, users } from '../tables.js';

const custom = (name: string) => pg.customType<{ data: string }>({ dataType: () => name })();
const UUID = '123e4567-e89b-12d3-a456-426614174000';

/** For each column: its type in SQL, a value, and terms that no row can have. */
const COLUMNS = {
  small: [pg.smallint(), 'smallint', 7, [40_000, 1.5, 'latest', '', Infinity, 1e21, true]],
  whole: [pg.integer(), 'int', 7, [99_999_999_999, -0.5, '7x', '1'.repeat(30)]],
  big: [pg.bigint({ mode: 'bigint' }), 'bigint', 2n ** 60n, [2n ** 63n, 'x']],
  money: [pg.numeric(), 'numeric', '1.50', ['1,5', '', '1e999999']],
  ratio: [pg.real(), 'real', 0.5, [1e40, 1e-50, 'half']],
  flag: [pg.boolean(), 'boolean', false, ['maybe', 2]],
  words: [pg.text(), 'text', 'tea', ['t\0ea', true]],
  token: [pg.uuid(), 'uuid', UUID, ['favicon.ico', '', 7, `${UUID} `, `{${UUID}`]],
  branded: [custom('uuid'), 'uuid', UUID, ['favicon.ico']],
  folded: [custom('text'), 'text', 'tea', ['\0']],
  mood: [pg.pgEnum('mood', ['glad', 'sad'])(), 'mood', 'sad', ['SAD', 'angry']],
  day: [
    pg.date(),
    'date',
    '2024-02-29',
    [
      'latest',
      '2023-02-29',
      '2024-13-01',
      '7',
      '2024-05',
      '0000-01-01',
      'unknown',
      UUID,
      '2024-05-06.json',
      '1700000000000',
      '20241399',
    ],
  ],
  stamp: [
    pg.timestamp({ mode: 'string' }),
    'timestamp',
    '2024-02-29 10:00:00',
    ['x', '2024-02-29T25:00', '2024-01-01T10:00:00 02:00'],
  ],
  at: [pg.timestamp(), 'timestamp', new Date(0), [new Date(-8.64e15)]],
  hour: [pg.time(), 'time', '10:00:00', ['noon', '24:01', '10:60']],
  span: [pg.interval(), 'interval', '1 day', ['long', 'abc123']],
  host: [
    pg.inet(),
    'inet',
    '10.0.0.1',
    ['localhost', '10.0.0.256', '10.0.0.1/33', '', '1.2.3', '1.2.3.4:80', ':::'],
  ],
  card: [pg.macaddr(), 'macaddr', '08:00:2b:01:02:03', ['card', '08:00']],
  doc: [pg.jsonb(), 'jsonb', { a: '\\u0000' }, [{ a: '\0' }]],
  tokens: [pg.uuid().array(), 'uuid[]', [UUID], [[UUID, 'favicon.ico']]],
  spots: [pg.point().array(), 'point[]', [], []],
  counts: [pg.integer().array(), 'int[]', [1], [[1e10]]],
  bits: [pg.bit({ dimensions: 3 }), 'bit(3)', '101', ['000']],
  prices: [custom('numeric(10,2)[]'), 'numeric[]', '{1.5}', ['{2}']],
  bytes: [custom('bytea'), 'bytea', Buffer.from('a'), [Buffer.from('b')]],
  tags: [pg.text().array(), 'text[]', ['a'], [['\0']]],
} as const;

const entries = Object.entries(COLUMNS);
const things = pg.pgTable('things', {
  id: pg.serial().primaryKey(),
  ...Object.fromEntries(entries.map(([key, [column]]) => [key, column])),
});

@CompositeService()
abstract class Things extends Compose(Repository(things)) {}

async function openThings({ raw, launch }: Bench) {
  await raw.execute(
    `create table things (id serial primary key, ${entries.map(([key, [, type]]) => `${key} ${type}`).join()})`,
  );
  const app = await launch(Things);
  const repository = app.get(Things);
  const call = (method: string, ...args: unknown[]) =>
    (Reflect.get(repository, method) as (...args: unknown[]) => Promise<Record<string, unknown>>)(...args);
  const count = (key: string, operator: string, ...args: unknown[]): Promise<unknown> =>
    call(`countBy${key.charAt(0).toUpperCase()}${key.slice(1)}${operator}`, ...args);
  await call('insertAll', [Object.fromEntries(entries.map(([key, [, , value]]) => [key, value])), {}]);
  return { repository, call, count, db: app.get(Database) };
}

everywhere(
  'a term that no row can have finds nothing, and does no harm to a transaction',
  async (t, bench) => {
    const { repository, call, count, db } = await openThings(bench);
    await db.transaction(async () => {
      for (const [key, [, , value, impossible]] of entries) {
        for (const term of impossible) {
          const counts = [
            await count(key, '', term),
            await count(key, 'In', [term]),
            await count(key, 'In', [term, value]),
            await count(key, 'Not', term),
            await count(key, 'NotIn', [term]),
            await count(key, 'NotIn', [term, value]),
          ];
          t.deepEqual(counts, [0, 0, 1, 1, 1, 0], `${key}: ${inspect(term)}`);
        }
      }
      for (const id of [1.5, 99_999_999_999, 'latest']) {
        const results = [call('findById', id), call('lockById', id), call('update', id, { whole: 1 })];
        t.deepEqual(await Promise.all(results), [undefined, undefined, undefined]);
        t.deepEqual<unknown, unknown>(
          [await call('deleteById', id), await call('findAllById', [id])],
          [false, []],
        );
      }
      for (const operator of ['Containing', 'StartingWith', 'IgnoreCase'])
        t.is(await count('words', operator, '\0'), 0);
      t.is(await repository.count(), 2);
    });
  },
);

everywhere('a bound need not be a value of its column', async (t, bench) => {
  const { count } = await openThings(bench);
  const counts = [
    count('whole', 'GreaterThan', 6.5),
    count('whole', 'LessThan', Infinity),
    count('small', 'Between', -1e30, 99_999),
    count('ratio', 'LessThan', 1e40),
    count('whole', 'GreaterThanEqual', 7.5),
    count('token', 'GreaterThan', 'favicon.ico'),
  ];
  t.deepEqual(await Promise.all(counts), [1, 1, 1, 1, 0, 0]);
});

everywhere(
  'a term finds its row in any spelling, and in a column that has been widened',
  async (t, bench) => {
    const { count } = await openThings(bench);
    await bench.raw.execute('alter table things alter whole type bigint using whole * 10000000000');
    await bench.raw.execute("alter type mood add value 'new'");
    await bench.raw.execute("update things set mood = 'new' where id = 1");
    const terms = {
      mood: ['new'],
      token: [UUID.toUpperCase(), `{${UUID}}`, UUID.replaceAll('-', '')],
      small: ['7', ' +07 ', 7n],
      whole: [70_000_000_000],
      money: [1.5, '15e-1'],
      flag: ['false', 'OFF', 0],
    };
    for (const [key, spellings] of Object.entries(terms)) {
      for (const term of spellings) {
        t.deepEqual([await count(key, '', term), await count(key, 'In', [term])], [1, 1], `${key}: ${term}`);
      }
    }
  },
);

const NUMBERS = [
  '0',
  '00',
  '1',
  '02',
  '08',
  '12',
  '13',
  '23',
  '24',
  '29',
  '30',
  '31',
  '59',
  '60',
  '255',
  '1900',
  '2024',
];
const DECIMALS = ['#', '-#.#', ' +.# ', '#.', '#e#', '#.#E-#', 'NaN', '-Infinity', 'inf'];
const DAYS = [
  '2024-#-#',
  '1900-#-#',
  '0001-#-# BC',
  '#/#/#',
  '2024##',
  '#.0#',
  'Feb #, #',
  '#-Jan-#',
  'J#',
  'Mon, # May 2024',
  'today',
  'now()',
  '"2024-#-# at 15:04 (UTC)"',
];
/** The forms that PostgreSQL's manual gives. Each `#` is a number, so not all of them are valid. */
const SPELLINGS = {
  whole: ['#', '-##', ' +### '],
  money: DECIMALS,
  ratio: DECIMALS,
  day: DAYS,
  stamp: DAYS.flatMap((day) => [
    `${day} #:#`,
    `${day}T#:#:#.#Z`,
    `${day} 04:05:06+#:#`,
    `${day} #:# PM`,
    `${day} #:# Europe/Paris`,
    `${day} #:#:#GMT`,
    `${day} 04:05 -0#`,
  ]),
  hour: ['#:#', '#:#:#.#', '0405#', '#:# pm', '#:#-8', 'allballs'],
  span: ['# days', '#:#', 'P#Y#M', '#-#', '@ # hours ago'],
  host: ['#.#.#.#', '#.#.#.#/#', '::#', '#:#::#/#', '::ffff:#.#.#.#', '#.#/8'],
  card: ['#:#:2b:01:02:03', '08-00-2b-#-#-#', '08002b:0102#', '0800.2b01.##', '08002B0102#'],
};

onNodePostgresAlone('no spelling that PostgreSQL can read is taken for impossible', async (t, bench) => {
  const { count } = await openThings(bench);
  await bench.raw.execute(`create function reads(value text, type text) returns boolean language plpgsql as
    $$ begin execute format('select %L::%s', value, type); return true; exception when others then return false; end $$`);
  const lost: string[] = [];
  for (const [key, forms] of Object.entries(SPELLINGS) as [keyof typeof SPELLINGS, string[]][]) {
    const spelling = fc.tuple(fc.constantFrom(...forms), fc.infiniteStream(fc.constantFrom(...NUMBERS)));
    const texts = fc
      .sample(spelling, { seed: 24, numRuns: Number(process.env.RUNS ?? 300) })
      .map(([form, numbers]) => form.replaceAll('#', () => numbers.next().value as string));
    const query = sql`select value from unnest(${sql.param(texts)}::text[]) value where reads(value, ${COLUMNS[key][1]})`;
    const { rows } = (await bench.raw.execute(query)) as { rows: { value: string }[] };
    await count(
      key,
      'In',
      rows.map(({ value }) => value),
    );
    t.true(rows.length > 0, key);
    const sent = String(bench.parameters.at(-1));
    for (const { value } of rows) if (!sent.includes(JSON.stringify(value))) lost.push(`${key}: ${value}`);
  }
  t.deepEqual(lost, []);
});

onPgliteAlone('a tenant that no row can have sees nothing', async (t, bench) => {
  await openThings(bench);
  const owned = pg.pgTable('things', { id: pg.serial().primaryKey(), token: pg.uuid() });
  @CompositeService()
  abstract class Owned extends Compose(
    Repository(owned, { tenant: { column: 'token', value: () => 'www' } }),
  ) {}
  const repository = (await bench.launch(Owned)).get(Owned);
  t.deepEqual(
    [await repository.findById(1), await bench.raw.$count(owned, repository.visible())],
    [undefined, 0],
  );
});

class Hidden {
  #words = 'of a getter';
  get words() {
    return this.#words;
  }
  flag() {
    return 'a method';
  }
}

onPgliteAlone('every write refuses by name a value that would not come back', async (t, bench) => {
  const { call } = await openThings(bench);
  const circle: { self?: object } = {};
  circle.self = circle;
  const promise = Promise.resolve('a secret');
  const garbage = {
    words: [
      promise,
      {},
      ['a'],
      () => 'a',
      Symbol('a'),
      NaN,
      new Map(),
      new Date(NaN),
      Buffer.from([255]),
      'a😀'.slice(0, 2),
    ],
    bytes: [{}, [1], new Blob(['a'])],
    folded: [promise, { a: 'secret' }],
    branded: [promise],
    whole: [{}, [1]],
    flag: ['maybe', {}],
    at: ['2024-01-01', 0, new Date(NaN), promise],
    tags: ['a', promise, [undefined], new Array(1), [{}], [promise]],
    doc: [
      promise,
      new Map([[1, 2]]),
      { a: new Set([1]) },
      [promise],
      { a: NaN },
      1n,
      circle,
      () => 1,
      new Hidden(),
      { cause: Object.assign(new Error('secret'), { code: 1 }) },
      { at: sql`now()` },
    ],
  };
  const writes = [
    ['insert'],
    ['upsert'],
    ['update', 1],
    ['updateAll', sql`true`],
    ['insertAll'],
    ['upsertAll'],
  ] as const;
  bench.sent.length = 0;
  for (const [key, values] of Object.entries(garbage)) {
    for (const value of values) {
      for (const [method, ...first] of writes) {
        const given = /^(in|up)sertAll/.test(method) ? [{}, { [key]: value }] : { [key]: value };
        const named = new RegExp(`^things\\.${method}: the value for ${key} (is|has) `);
        t.notRegex(
          (await rejects(t, call(method, ...first, given), 'INVALID_ARGUMENT', named)).message,
          /secret/,
        );
      }
    }
  }
  t.deepEqual(bench.sent, []);
});

onPgliteAlone('a custom type whose toDriver is async is refused', async (t, bench) => {
  await openThings(bench);
  const hashed = pg.customType<{ data: string }>({ dataType: () => 'text', toDriver: async (text) => text });
  @CompositeService()
  abstract class Hashed extends Compose(Repository(pg.pgTable('things', { words: hashed() }))) {}
  const repository = (await bench.launch(Hashed)).get(Hashed);
  await rejects(
    t,
    repository.insert({ words: 'a' }),
    'INVALID_ARGUMENT',
    /words is made a promise by the toDriver/,
  );
});

everywhere('a write stores what stands for a value in the same way on every driver', async (t, bench) => {
  const { call } = await openThings(bench);
  const time = new Date(1);
  const cases: [string, unknown, unknown][] = [
    ['words', 7, '7'],
    ['words', new URL('https://example.com/a'), 'https://example.com/a'],
    ['words', Buffer.from('thé'), 'thé'],
    ['words', time, time.toISOString()],
    ['words', sql`upper('a')`, 'A'],
    ['whole', '7', 7],
    ['whole', Object(7), 7],
    ['day', 20_240_506, '2024-05-06'],
    ['money', { toString: () => '1.25' }, '1.25'],
    ['money', { toPostgres: () => '2.5' }, '2.5'],
    ['ratio', NaN, NaN],
    ['flag', 'true', true],
    ['flag', 1, true],
    ['tags', [], []],
    ['spots', [[1, 2]], [[1, 2]]],
    ['doc', { at: time, absent: undefined, list: [null, {}] }, { at: time.toISOString(), list: [null, {}] }],
    ['doc', Object.assign(Object.create(null), { a: 1 }), { a: 1 }],
    ['doc', { toJSON: () => [1] }, [1]],
  ];
  for (const [key, given, stored] of cases) {
    t.deepEqual((await call('insert', { [key]: given }))[key], stored, inspect(given));
    t.deepEqual((await call('update', 2, { [key]: given }))[key], stored, inspect(given));
  }
  t.like(await call('update', 1, new Hidden()), { words: 'of a getter', flag: false });
  t.like(await call('insert', new Hidden()), { words: 'of a getter', flag: null });
});

everywhere("what the database refuses is Drizzle's error, with no value in its message", async (t, bench) => {
  const { call } = await openThings(bench);
  await bench.raw.execute('alter table things add check (whole < 10)');
  const failures = {
    '23514': () => call('insert', { words: 'secret', whole: 10 }),
    '22003': () => call('update', 1, { words: 'secret', small: 40_000 }),
    '22P02': () => call('upsertAll', [{ token: 'secret' }]),
    '22012': () => call('findAll', sql`words = ${'secret'} or words = 'secret''s' or 1 / (id - id) = 1`),
  };
  for (const [code, fail] of Object.entries(failures)) {
    const error = await t.throwsAsync(fail(), {
      instanceOf: DrizzleQueryError,
      message: /^Failed query: .*"things"/,
    });
    t.like(error.cause, { code });
    t.notRegex(
      inspect([error.message, error.stack, Object.entries(error).filter(([key]) => key !== 'cause')]),
      /secret/,
    );
  }
  const duplicate = await rejects(t, call('insert', { id: 1, words: 'secret' }), 'DUPLICATE');
  t.notRegex((duplicate.cause as Error).message, /secret/);
});

onPgliteAlone("the warning for a failed afterCommit holds no value of Database's query", async (t, bench) => {
  const warnings = warningsOf(t);
  const db = (await bench.launch(Users)).get(Database);
  await db.transaction(async () => {
    afterCommit(() =>
      db
        .select()
        .from(users)
        .where(eq(users.id, 'secret' as never)),
    );
    afterCommit(() =>
      db
        .execute("select 'secret'::int")
        .catch((error: unknown) => Promise.reject((error as Error).cause as Error)),
    );
  });
  const messages = (await warnings()).map(({ message }) => message);
  t.deepEqual(
    messages.map((message) => [message.includes('22P02'), message.includes('secret')]),
    [
      [true, false],
      [true, false],
    ],
  );
});
