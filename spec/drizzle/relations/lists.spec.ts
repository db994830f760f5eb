import { Readable } from 'node:stream';
import { sql } from 'drizzle-orm';
import { Compose, CompositeService } from 'inversify-composite';
import { belongsTo, Repository } from 'inversify-composite/drizzle';
import { record } from 'inversify-composite/testing';
import { collect, everywhere, onPgliteAlone, rejects } from '../engines.js';
import { inShop } from '../tables.js';
import { inClinic, namesOf, Owners, pets, tenant } from './clinic.js';

everywhere(
  'every list keeps to required parents, and under with its columns go beside the relations',
  inClinic(async (t, { animals, bills, sent }) => {
    const view = animals.with({ owner: { columns: ['name'] }, treatments: 'count' });
    const options = { sort: { name: 'desc' }, columns: ['name'] } as const;
    const counts = { Rex: 3, Max: 0, Leo: 1, Kit: 0 };
    const expected = Object.entries(counts).map(([name, treatments]) => ({
      name,
      owner: { name: 'Ann' },
      treatments,
    }));
    t.deepEqual(await view.findAll(undefined, options), expected);
    t.deepEqual(await view.findPage(undefined, { ...options, limit: 1 }), {
      rows: expected.slice(0, 1),
      total: 4,
    });
    t.deepEqual(await collect(view.stream(undefined, options)), expected);
    const first = await view.findSlice(undefined, { ...options, limit: 3 });
    const rest = await view.findSlice(undefined, { ...options, limit: 3, after: first.next });
    t.deepEqual([...first.rows, ...rest.rows, rest.next], [...expected, undefined]);
    t.notRegex(sent.join(), /motherId/);
    t.like(await view.findByOwnerId(1, { sort: { name: 'desc' }, limit: 2 }), expected.slice(0, 2));
    t.deepEqual(
      (await collect(bills.stream())).map(({ cents }) => cents),
      [10, 20, 30, 60],
    );
  }),
);

everywhere(
  'the sort of a relation says where nulls go, also with a limit',
  inClinic(async (t, { people }) => {
    const firstBy = async (vetId: 'asc nulls first' | 'desc nulls last', limit?: number) =>
      namesOf((await people.with({ pets: { sort: { vetId }, limit } }).findById(1))?.pets);
    t.deepEqual(await firstBy('asc nulls first'), ['Max', 'Rex', 'Leo', 'Kit']);
    t.deepEqual(await firstBy('desc nulls last'), ['Kit', 'Leo', 'Rex', 'Max']);
    t.deepEqual(await firstBy('asc nulls first', 1), ['Max']);
  }),
);

@CompositeService()
abstract class Kennel extends Compose(Repository(pets, { tenant })) {
  readonly owner = belongsTo(() => Owners, { required: true });
  readonly file = Readable.from(['text']);

  all() {
    return this.stream();
  }
  async later() {
    return this.stream();
  }
  async *each() {
    yield* this.stream();
  }
  async *names() {
    for await (const { name } of this.stream()) yield name;
  }
  download() {
    return this.file;
  }
}

onPgliteAlone(
  'with loads into each batch of a stream, and into the streams of written methods',
  inClinic(async (t, { app, people, raw }) => {
    const kennel = app.get(Kennel);
    const view = kennel.with({ owner: true });
    for (const stream of [view.all(), await view.later(), view.each()]) {
      t.deepEqual(
        (await collect(stream)).map(({ owner }) => owner.name),
        ['Ann', 'Ann', 'Ann', 'Ann'],
      );
    }
    t.deepEqual(await collect(view.names()), ['Rex', 'Leo', 'Kit', 'Max']);
    t.is(view.download(), kennel.file);

    await raw.execute(
      sql`insert into pets (shop, "ownerId", name) select 'north', 2, 'n' from generate_series(1, 1500)`,
    );
    const { calls } = record(people);
    const stream = view.all();
    t.is((await collect(stream)).at(-1)?.owner.name, 'Bob');
    t.is(calls.length, 2);
    await rejects(
      t,
      inShop('south', () => collect(stream)),
      'INVALID_ARGUMENT',
      /another tenant/,
    );
  }, Kennel),
);

onPgliteAlone(
  "a stream is bound to its parents' tenant, and a wrong with fails its reader",
  inClinic(async (t, { app, bills, sent }) => {
    const stream = bills.stream();
    await rejects(
      t,
      inShop('south', () => collect(stream)),
      'INVALID_ARGUMENT',
      /another tenant/,
    );
    const kennel = app.get(Kennel);
    const wrong = kennel.with({ onwer: true } as never) as Kennel;
    await rejects(t, collect(wrong.stream()), 'INVALID_ARGUMENT', /Kennel\.with\(\.\.\.\)\.stream: .*onwer/);
    await rejects(t, collect(wrong.each()), 'INVALID_ARGUMENT', /onwer/);
    await rejects(
      t,
      kennel.with({ owner: true }).findAll(undefined, { columns: [] }),
      'INVALID_ARGUMENT',
      /empty/,
    );
    t.deepEqual(sent, []);
  }, Kennel),
);
