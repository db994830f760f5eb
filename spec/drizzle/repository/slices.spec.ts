import { createHash } from 'node:crypto';
import { type SQL, sql } from 'drizzle-orm';
import { integer, json, numeric, pgTable, primaryKey, text } from 'drizzle-orm/pg-core';
import fc from 'fast-check';
import { Compose, CompositeService } from 'inversify-composite';
import { Database, Repository, type Slice, type Sort } from 'inversify-composite/drizzle';
import { type Bench, everywhere, onPgliteAlone, rejects } from '../engines.js';
import { tenant } from '../relations/clinic.js';
import { inShop, Users } from '../tables.js';
import { CREATE_THINGS, type Kind, kinds, randomThings, things } from './sortable.js';

@CompositeService()
abstract class Things extends Compose(Repository(things, { tenant, softDelete: 'deletedAt' })) {}

type Order = Sort<typeof things.$inferSelect>;
const DIRECTIONS = [
  'asc',
  'desc',
  'asc nulls first',
  'asc nulls last',
  'desc nulls first',
  'desc nulls last',
] as const;
const SEED = Number(process.env.SEED ?? 23);
const range = (length: number, from = 0) => Array.from({ length }, (_, index) => from + index);

function chanceFrom(seed: number) {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 50_000 });
  let place = 0;
  return (end: number) => (numbers[place++ % numbers.length] as number) % end;
}

async function open({ launch, raw }: Bench, below: (end: number) => number, count: number) {
  for (const statement of CREATE_THINGS) await raw.execute(sql.raw(statement));
  await raw.execute(randomThings(range(count), below));
  const app = await launch(Things);
  /** One plain ORDER BY, over hidden rows too. */
  const ordered = (sort: Order) => {
    const orders = Object.entries(sort).map(([key, direction]) => `"${key}" ${direction}`);
    const byKey = orders.at(-1)?.includes(' desc') ? 'id desc' : 'id';
    return raw
      .select({ id: things.id, isVisible: sql<boolean>`shop = 'north' and "deletedAt" is null` })
      .from(things)
      .orderBy(sql.raw([...orders, byKey].join()));
  };
  return { app, shelf: app.get(Things), ordered };
}

const visibleIds = (rows: { id: number; isVisible: boolean }[]) =>
  rows.filter((row) => row.isVisible).map(({ id }) => id);

async function walk<Row>(read: (after: string | undefined) => Promise<Slice<Row>>) {
  const all: Row[] = [];
  let after: string | undefined;
  do {
    const { rows, next } = await read(after);
    if (all.push(...rows) > 1000) throw new Error('The slices go round in a circle.');
    after = next;
  } while (after !== undefined);
  return all;
}

everywhere('slices by a column of any type give each row once', async (t, bench) => {
  const below = chanceFrom(SEED);
  const { shelf, ordered } = await open(bench, below, 24);
  for (const kind of kinds) {
    const sort = { [kind]: DIRECTIONS[below(6)] };
    const rows = await inShop('north', () =>
      walk((after) => shelf.findSlice(undefined, { sort, limit: 2, after })),
    );
    t.deepEqual(
      rows.map(({ id }) => id),
      visibleIds(await ordered(sort)),
      JSON.stringify(sort),
    );
  }
});

everywhere(
  'each slice of a random sort is what one ORDER BY has after its cursor, with writes between',
  async (t, bench) => {
    const below = chanceFrom(SEED + 1);
    const { shelf, ordered } = await open(bench, below, 40);
    const FEW_VALUES: Kind[] = ['rank', 'boolean', 'mood', 'timestamp'];
    let [nextId, slices] = [40, 0];
    for (let run = 0; run < Number(process.env.RUNS ?? 25); run++) {
      const pick = () => (below(2) ? FEW_VALUES[below(4)] : kinds[below(kinds.length)]) as Kind;
      const sort: Order = Object.fromEntries(range(below(5)).map(() => [pick(), DIRECTIONS[below(6)]]));
      let after: string | undefined;
      let lastId: number | undefined;
      do {
        const [all, limit] = [await ordered(sort), 1 + below(8)];
        const left = visibleIds(all.slice(all.findIndex(({ id }) => id === lastId) + 1));
        // The row of the cursor may be gone by now.
        if (lastId !== undefined && !below(4))
          await bench.raw.execute(sql`delete from ${things} where id = ${lastId}`);
        const options = { sort, limit, after, columns: ['id'] } as const;
        const { rows, next } = await inShop('north', () => shelf.findSlice(undefined, options));
        t.deepEqual(
          [rows.map(({ id }) => id), next !== undefined],
          [left.slice(0, limit), left.length > limit],
          `seed ${SEED}, run ${run}: ${JSON.stringify(sort)}`,
        );
        t.regex(next ?? 'none', /^[\w-]+$/);
        [after, lastId] = [next, rows.at(-1)?.id];
        slices++;

        // One row moves to a random place, and a new one may come.
        const moved = all[below(all.length)]?.id as number;
        if (moved === lastId) continue;
        await bench.raw.execute(sql`delete from ${things} where id = ${moved}`);
        const added = all.length < 40 ? [nextId++] : [];
        await bench.raw.execute(randomThings([moved, ...added], below));
      } while (after !== undefined);
    }
    t.true(slices > 100);
  },
);

everywhere(
  'a slice has the values that findAll has, also from a Drizzle that gives no arrays',
  async (t, bench) => {
    const { shelf } = await open(bench, chanceFrom(SEED), 24);
    await inShop('north', async () => {
      const all = await shelf.findAll(undefined, { limit: 99 });
      t.deepEqual(await walk((after) => shelf.findSlice(undefined, { limit: 7, after })), all);

      const select = Reflect.getPrototypeOf(bench.raw.select().from(things)) as Record<
        '_prepare',
        () => { execute(): unknown }
      >;
      const prepare = select._prepare;
      t.teardown(() => void (select._prepare = prepare));
      select._prepare = function () {
        const prepared = prepare.call(this);
        return { execute: () => prepared.execute() };
      };
      t.deepEqual(await walk((after) => shelf.findSlice(undefined, { limit: 7, after })), all);
    });
  },
);

/** A cursor as a client would make it who has read the source. */
function forge(kind: Kind, content: unknown) {
  const order = JSON.stringify(['things', [kind, 'id'].map((key) => [key, false, false])]);
  const body = Buffer.from(typeof content === 'string' ? content : JSON.stringify(content)).toString(
    'base64url',
  );
  return body + createHash('sha256').update(order).update(body).digest('base64url').slice(0, 11);
}

everywhere('a forged cursor gives visible rows or INVALID_CURSOR', async (t, bench) => {
  const { shelf, ordered } = await open(bench, chanceFrom(SEED), 24);
  const visible = visibleIds(await ordered({}));
  const verdicts = new Set<string>();
  const tryOut = async (kind: Kind, content: unknown, where?: SQL) => {
    const options = { sort: { [kind]: 'asc' }, limit: 99, after: forge(kind, content) };
    const verdict = await inShop('north', () => shelf.findSlice(where, options)).then(
      ({ rows }) => (rows.every(({ id }) => visible.includes(id)) ? 'visible rows' : 'hidden rows'),
      (error: unknown) => (error as { code?: string }).code ?? 'another error',
    );
    verdicts.add(verdict);
    return verdict;
  };
  for (const kind of kinds) {
    for (const text of ["') or true --", '\\', '9'.repeat(30), '😀']) {
      await tryOut(kind, [0, 0, text, '1'], sql`${sql.raw("'😀😀😀'")} <> ''`);
    }
  }
  t.deepEqual([...verdicts].sort(), ['INVALID_CURSOR', 'visible rows']);
  t.is(await tryOut('rank', [9, 2 ** 53 - 1, null, null]), 'visible rows');
  const contents = [
    '{',
    'null',
    '7',
    {},
    [],
    [0, 0, '1'],
    [0, 0, 1, 1],
    [0, -1, '1', '1'],
    [0, 0, '\0', '1'],
    [0, 0, '\ud800', '1'],
  ];
  for (const content of contents)
    t.is(await tryOut('text', content), 'INVALID_CURSOR', JSON.stringify(content));
  t.is(await tryOut('jsonb', [0, 0, '['.repeat(50), '1']), 'INVALID_CURSOR');
  // What is wrong with the caller's own condition is not blamed on the cursor.
  t.is(await tryOut('rank', [0, 0, '0', '0'], sql`id = 'one'`), 'another error');
  t.is(await tryOut('rank', [0, 0, '0', '0'], sql`1 / (id - id) = 1`), 'another error');
});

onPgliteAlone(
  'a cursor that is broken or for another order is refused, and harms no transaction',
  async (t, bench) => {
    const { app, shelf } = await open(bench, chanceFrom(SEED), 24);
    const people = (await bench.launch(Users)).get(Users);
    await inShop('north', () =>
      app.get(Database).transaction(async () => {
        const cursorOf = async (sort: Order) =>
          (await shelf.findSlice(undefined, { sort, limit: 1 })).next as string;
        const good = await cursorOf({ text: 'asc' });
        const foreign = [{}, { text: 'desc' }, { text: 'asc nulls first' }, { varchar: 'asc' }] as const;
        const changed = Array.from(
          good,
          (letter, at) => good.slice(0, at) + (letter === 'A' ? 'B' : 'A') + good.slice(at + 1),
        );
        const cursors = [
          ...(await Promise.all(foreign.map(cursorOf))),
          ...changed,
          good.slice(1),
          `${good}=`,
          '',
          null,
          7,
          [good],
        ];
        const byKey = await cursorOf({});
        bench.sent.length = 0;
        for (const after of cursors) {
          const slice = shelf.findSlice(undefined, {
            sort: { text: 'asc' },
            limit: 1,
            after: after as string,
          });
          await rejects(t, slice, 'INVALID_CURSOR', /^things\.findSlice: after is broken/);
        }
        await rejects(t, people.findSlice(undefined, { limit: 1, after: byKey }), 'INVALID_CURSOR');
        t.deepEqual(bench.sent, []);
        const same = await shelf.findSlice(undefined, {
          sort: { text: 'asc nulls last' },
          limit: 1,
          after: good,
        });
        t.is(same.rows.length, 1);
      }),
    );
  },
);

onPgliteAlone(
  'rows with no key, or with an id that is not unique, come once or are refused',
  async (t, { launch, raw }) => {
    const columns = () => ({ id: integer().notNull(), part: text().notNull() });
    @CompositeService()
    abstract class Lines extends Compose(
      Repository(pgTable('lines', columns(), ({ id, part }) => [primaryKey({ columns: [part, id] })])),
    ) {}
    @CompositeService()
    abstract class Undeclared extends Compose(Repository(pgTable('lines', columns()))) {}
    @CompositeService()
    abstract class Log extends Compose(Repository(pgTable('log', { level: integer() }))) {}
    @CompositeService()
    abstract class Documents extends Compose(
      Repository(pgTable('documents', { amount: numeric(), doc: json() })),
    ) {}
    await raw.execute(
      sql`create table lines as select n % 2 as id, (n / 2)::text as part from generate_series(0, 5) n`,
    );
    const levels = [1, 1, 1, 1, 1, 2, 3, 3, null, null, null];
    await raw.execute(sql`create table log (level int)`);
    const app = await launch(Lines, Undeclared, Log, Documents);
    await app.get(Log).insertAll(levels.toReversed().map((level) => ({ level })));

    for (const limit of [1, 2, 3]) {
      const lines = await walk((after) => app.get(Lines).findSlice(undefined, { limit, after }));
      t.is(lines.map(({ id, part }) => `${id}${part}`).join(), '00,01,02,10,11,12');
      const log = await walk((after) => app.get(Log).findSlice(undefined, { limit, after }));
      t.deepEqual(
        log.map(({ level }) => level),
        levels,
      );
    }
    await rejects(t, app.get(Undeclared).findSlice(undefined, { limit: 1 }), 'NOT_UNIQUE', /the same id/);
    const documents = app.get(Documents);
    await raw.execute(sql`create table documents (amount numeric, doc json)`);
    const alike = ['5', '5.00', '5', '5.0', '6'].flatMap((amount) => [1, 2].map((doc) => ({ amount, doc })));
    await documents.insertAll(alike);
    const read = await walk((after) => documents.findSlice(undefined, { limit: 1, after }));
    const texts = (rows: object[]) => rows.map((row) => JSON.stringify(row)).sort();
    t.deepEqual(texts(read), texts(alike));
    await rejects(
      t,
      documents.findSlice(undefined, { limit: 1, sort: { doc: 'asc' } }),
      'INVALID_ARGUMENT',
      /doc, whose type/,
    );
  },
);

onPgliteAlone(
  'with an index, a late slice passes over no more rows than a slice has',
  async (t, { launch, raw, sent }) => {
    const events = pgTable('events', {
      id: integer().primaryKey(),
      level: integer().notNull(),
      seen: integer(),
    });
    @CompositeService()
    abstract class Events extends Compose(Repository(events)) {}
    await raw.execute(
      'create table events as select n as id, n % 3 as level, case when n < 2000 then n end as seen from generate_series(1, 6000) n',
    );
    for (const columns of ['level, id', 'seen, id', 'level desc, id', 'seen nulls first, id']) {
      await raw.execute(`create index on events (${columns})`);
    }
    await raw.execute('analyze events');
    const feed = (await launch(Events)).get(Events);
    const sorts = [
      { level: 'desc' },
      { seen: 'asc' },
      { seen: 'desc' },
      { seen: 'asc nulls first' },
      { level: 'desc', id: 'asc' },
    ] as const;
    for (const sort of sorts) {
      for (const limit of [1500, 3995, 5000]) {
        const start = await feed.findSlice(undefined, { sort, limit: limit - 10 });
        const { next: after } = await feed.findSlice(undefined, { sort, limit: 10, after: start.next });
        sent.length = 0;
        await feed.findSlice(undefined, { sort, limit: 10, after });
        for (const statement of sent.splice(0)) {
          const plan = JSON.stringify(await raw.execute(`explain analyze ${statement.replace('$1', '11')}`));
          const counts = [...plan.matchAll(/(?:actual.*?rows=|Removed by Filter: )(\d+)/g)].map(([, count]) =>
            Number(count),
          );
          t.true(counts.length > 0 && Math.max(...counts) <= 11, plan);
        }
      }
    }
  },
);
