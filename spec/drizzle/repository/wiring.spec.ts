import test from 'ava';
import { drizzle as onNodePostgres } from 'drizzle-orm/node-postgres';
import { drizzle } from 'drizzle-orm/pg-proxy';
import { Container, inject, named, postConstruct } from 'inversify';
import { type Call, Component, Compose, compositeModule, CompositeService } from 'inversify-composite';
import { configValue, fragmentOf } from 'inversify-composite';
import { afterCommit, Database, provideDatabase, ReadRepository } from 'inversify-composite/drizzle';
import { Repository, RepositoryError, Transactional } from 'inversify-composite/drizzle';
import { record, replace, stub, swap } from 'inversify-composite/testing';
import pg from 'pg';
import { refuses, start, startWith } from '../../start.js';
import { onPgliteAlone, onServer } from '../engines.js';
import { adults, inShop, notes, UserRows, Users, users, visit } from '../tables.js';
import { failing, Work } from '../work.js';

const empty = () => drizzle(async () => ({ rows: [] }));
const nowhere = provideDatabase({ create: empty });

test('repositories and a transactional class with no database are one problem, which names each', async (t) => {
  const repositories = ['A', 'B', 'C', 'D', 'E'].map((name) => {
    @CompositeService()
    abstract class Rows extends Compose(Repository(notes)) {}
    return Object.defineProperty(Rows, 'name', { value: name });
  });
  @Component()
  class Job {
    @Transactional()
    async run() {}
  }
  const askers = [...repositories, Job].map(({ name }) => `Needed by ${name} -> `);
  await refuses(t, start(repositories, Job), 'MISSING_DEPENDENCY', 'provideDatabase(', ...askers);
});

test('with no database, start names provideDatabase', async (t) => {
  await refuses(t, start(Users), 'MISSING_DEPENDENCY', 'Users', 'provideDatabase(');
  await refuses(t, start(Work), 'MISSING_DEPENDENCY', 'Work', 'provideDatabase(');
  @CompositeService()
  abstract class Elsewhere extends Compose(Repository(users, { database: 'audit' })) {}
  await refuses(
    t,
    start(nowhere, Elsewhere),
    'MISSING_DEPENDENCY',
    'Database named "audit"',
    'provideDatabase(',
  );
});

test('a wrong name or option of a repository stops the start', async (t) => {
  const cases: [object, ...string[]][] = [
    [
      { queries: ['findByColour', 'getByTitle'] },
      'notes.findByColour',
      'only by: Id, Shop',
      'notes.getByTitle',
    ],
    [{ queries: ['findByStarsContaining'] }, 'notes.findByStarsContaining'],
    [{ key: 'colour' }, 'key names a column'],
    [{ tenant: { column: 'shop', value: 'north' } }, 'tenant.value must be a function'],
    [{ tenant: { value: () => 1 } }, 'tenant.column names a column'],
    [{ softDelete: 'title' }, 'no timestamp'],
    [{ version: 'stars' }, 'no integer that is never null'],
  ];
  for (const [options, ...texts] of cases) {
    @CompositeService()
    abstract class Wrong extends Compose(Repository(notes, options)) {}
    await refuses(t, start(nowhere, Wrong), 'START_FAILED', ...texts);
  }
  @CompositeService()
  abstract class Deleting extends Compose(ReadRepository(notes, { queries: ['deleteByTitle'] } as object)) {}
  await refuses(t, start(nowhere, Deleting), 'START_FAILED', 'does not delete');
});

test('what is no table, no option or no database for transactions is refused', async (t) => {
  const refused = (message: RegExp) => ({ instanceOf: RepositoryError, code: 'INVALID_ARGUMENT', message });
  t.throws(() => Repository(undefined as never), refused(/circular import/));
  t.throws(() => Repository(adults as never), refused(/ReadRepository/));
  t.throws(() => Repository(users, { tennant: {} } as object), refused(/has tennant/));
  t.throws(() => Transactional({ retries: -1 }), refused(/retries must be/));
  t.throws(() => Transactional({ readonly: true } as object), refused(/has readonly/));
  t.throws(() => Transactional({ isolation: 'SERIALIZABLE' as never }), refused(/none of read uncommitted/));
  t.throws(() => Transactional(Work.prototype as object), refused(/parentheses/));
  await refuses(
    t,
    start(provideDatabase({ create: () => undefined as never })),
    'START_FAILED',
    'Drizzle database',
  );
  const alone = provideDatabase({ create: () => onNodePostgres({ client: new pg.Client() }) });
  await refuses(t, start(alone), 'START_FAILED', 'Give drizzle() a Pool');
});

test('provideDatabase injects, waits, obeys its condition, and destroys what it made', async (t) => {
  const [db, seen] = [empty(), [] as unknown[]];
  const source = provideDatabase({
    inject: [configValue<string>('url')],
    create: async (url) => (seen.push(url), db),
    destroy: (made) => seen.push(made === db),
  });
  const off = provideDatabase({ create: failing, condition: () => false });
  await (await startWith({ config: { url: 'here' } }, { source, off }, Users)).close();
  t.deepEqual(seen, ['here', true]);
});

test('a repository works in a compositeModule, when registered late, and when extended directly', async (t) => {
  const container = new Container();
  container.load(compositeModule(nowhere, Users));
  t.deepEqual(await container.get(Users).findByName('a'), []);

  @CompositeService({ settings: 'of its own' })
  abstract class Direct extends UserRows {
    override findByName = (name: string) => super.findByName(name.trim());
  }
  const app = await start(nowhere);
  const first = await app.register(Users);
  await app.register(Direct);
  await first.unregister();
  t.deepEqual(await app.get(Direct).findByName('a'), []);
});

onPgliteAlone('overrides, guards, record and replace reach a repository', async (t, { launch }) => {
  class Guard {
    intercept = ({ member }: Call) => Promise.reject(new Error(`No ${String(member)}`));
  }
  @CompositeService({ intercept: { deleteByName: [Guard], deleteById: [Guard] } })
  abstract class Tidy extends Compose(UserRows) {
    override insert(row: typeof users.$inferInsert) {
      return super.insert({ ...row, name: row.name.trim() });
    }
  }
  const app = await launch(Tidy);
  const tidy = app.get(Tidy);
  using recording = record(tidy);
  await tidy.insert({ name: ' a ' });
  await t.throwsAsync(tidy.deleteByName('a'), { message: 'No deleteByName' });
  await t.throwsAsync(tidy.deleteById(1), { message: 'No deleteById' });
  const undo = replace(app, UserRows, stub(UserRows, { countByName: async () => 7, count: async () => 8 }));
  t.deepEqual([await tidy.countByName('a'), await tidy.count()], [7, 8]);
  undo();
  t.deepEqual([await tidy.countByName('a'), await fragmentOf(tidy, UserRows).count()], [1, 1]);
  t.like(recording.calls, [{ member: 'insert', result: { name: 'a' } }, { member: 'deleteByName' }]);
});

onPgliteAlone('a plain Drizzle database that is swapped in follows transactions too', async (t, { raw }) => {
  const app = await startWith(
    { swaps: [swap(Database, raw as never)] },
    provideDatabase({ create: failing }),
    Users,
    Work,
  );
  const both = () =>
    Promise.all([
      app.get(Users).insert({ name: 'a' }),
      app.get(Database).insert(users).values({ name: 'b' }),
    ]);
  await t.throwsAsync(
    app.get(Work).plain(() => both().then(failing)),
    { message: 'It fails.' },
  );
  t.is(await app.get(Users).count(), 0);
});

onPgliteAlone(
  "a request's object that starts with a query is not tied to that transaction",
  async (t, { launch }) => {
    @Component({ scope: visit })
    class Census {
      @inject(Users) private readonly people!: Users;
      count = -1;
      @postConstruct()
      async load() {
        this.count = await this.people.count();
      }
    }
    const work = (await launch(Users, Work, Census)).get(Work);
    const read = () => work.plain(async () => (await visit.getAsync(Census)).count);
    t.deepEqual(await inShop('north', async () => [await read(), await read()]), [0, 0]);
  },
);

onServer('each database has transactions of its own', async (t, { launch, raw }) => {
  @CompositeService()
  abstract class Audit extends Compose(Repository(users, { database: 'audit' })) {}
  const log: string[] = [];
  @Component()
  class Both {
    @inject(Database) @named('audit') readonly db!: Database;
    @Transactional()
    @Transactional({ database: 'audit' })
    async run(work: () => Promise<unknown>) {
      afterCommit(() => log.push('committed'));
      await work();
    }
  }
  const app = await launch(provideDatabase({ name: 'audit', create: () => raw }), Users, Audit, Work, Both);
  const write = (n: number) =>
    app
      .get(Users)
      .insert({ name: `user ${n}` })
      .then(() => app.get(Audit).insert({ name: `audit ${n}` }));
  await t.throwsAsync(app.get(Work).plain(() => write(1).then(failing)));
  await t.throwsAsync(app.get(Both).run(() => write(2).then(failing)));
  await app.get(Both).run(() => write(3));
  const names = (await app.get(Both).db.select().from(users).orderBy(users.id)).map(({ name }) => name);
  t.deepEqual([names, log], [['audit 1', 'user 3', 'audit 3'], ['committed']]);
});
