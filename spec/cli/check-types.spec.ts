import test, { type ExecutionContext } from 'ava';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { folderWith, node, root, UNMEASURED } from '../folder.js';

const main = path.join(root, 'dist/cli/main.js');
const fixtures = path.join(import.meta.dirname, 'fixtures/typed');

// tsx reads one tsconfig file, when it starts, and applies it only to the files that it includes.
const env = { ...process.env, TSX_TSCONFIG_PATH: path.join(fixtures, '../everywhere.json') };
const checker = fork(path.join(import.meta.dirname, 'checker.js'), { env, execArgv: [] });
test.after.always(() => checker.disconnect());

async function check(folder: string, module: string) {
  checker.send({ folder, module });
  const [result] = (await once(checker, 'message')) as [Awaited<ReturnType<typeof node>>];
  return result;
}

const IMPORTS = `import { Compose, CompositeService, Contract, EnableCompositeServices, Fragment, provide }
  from 'inversify-composite';`;
const OPTIONS = { experimentalDecorators: true, module: 'nodenext', target: 'es2022', lib: ['es2022'] };

function projectWith(t: ExecutionContext, files: Record<string, string>, packages?: string[]): string {
  const kit = readFileSync(path.join(fixtures, 'kit.ts'), 'utf8');
  return folderWith(
    t,
    {
      'tsconfig.json': JSON.stringify({ compilerOptions: OPTIONS }),
      'kit.ts': kit,
      ...files,
    },
    packages,
  );
}

const EMPTY = `${IMPORTS} export class App {} EnableCompositeServices()(App);`;

test.serial('a sound program draws no complaint', async (t) => {
  const { code, stdout, stderr } = await node(fixtures, [main, 'check', 'sound.ts']);
  t.deepEqual([code, stderr], [0, '']);
  t.regex(stdout, /^App: \d+ services, no problems\.\n$/);
});

test.serial(
  'each misfit, unserved member and wrong setting is reported with its place and fix',
  async (t) => {
    const { code, stdout, stderr } = await check(fixtures, 'unsound.ts');
    t.deepEqual([code, stdout], [1, '']);
    const source = readFileSync(path.join(fixtures, 'unsound.ts'), 'utf8');
    for (const [, name = ''] of source.matchAll(/abstract class (?!Ends)(\w+) extends Compose/g)) {
      t.regex(stderr, new RegExp(`^unsound\\.ts:\\d+:\\d+: error: .* in ${name}\\b`, 'm'));
    }
    t.false(stderr.includes('secret'));
    t.snapshot(stderr);
  },
);

test.serial('generics, guards, hosts, settings and repositories that are correct draw no word', async (t) => {
  t.like(await check(fixtures, 'varied.ts'), { code: 0, stderr: '' });
});

let doubts: ReturnType<typeof check> | undefined;

/** The findings about the likely mistakes that have these words, without their places. */
async function doubtsWith(t: ExecutionContext, words: RegExp): Promise<string[]> {
  const { code, stderr } = await (doubts ??= check(fixtures, 'doubtful.ts'));
  t.is(code, 0);
  return stderr
    .split('\n')
    .filter((line) => words.test(line))
    .map((line) => line.replace(/^\S+: warning: | \(doubtful\S+\)/g, ''));
}

test.serial('a setting that no fragment knows is a warning, at any depth', async (t) => {
  t.deepEqual(await doubtsWith(t, /No fragment of/), [
    'No fragment of Misspelt knows settings.softt, so it has no effect.',
    'No fragment of Deep knows settings.pool.maxx, so it has no effect.',
    'No fragment of Deep knows settings.columns[1].hiden, so it has no effect.',
    'No fragment of Unread knows settings.table, so it has no effect.',
  ]);
});

test.serial('a setting whose type cannot be worked out is named, and passes', async (t) => {
  t.deepEqual(await doubtsWith(t, /not checked/), [
    'The types of settings.defaults in Untold were not checked: Partial<T> depends on a type parameter.',
    'The types of settings.first in Untold were not checked: T[keyof T] depends on a type parameter.',
  ]);
});

test.serial('a composite that is less than its fragment takes it for is a warning', async (t) => {
  t.deepEqual(await doubtsWith(t, /takes its host/), [
    'Totals takes its host for Find<Task>, but in Lacking, find is missing.',
    'Totals takes its host for Find<Task>, but in Differing, find is (id: number) => User | undefined and not (id: number) => Task | undefined.',
    'AnyTotals takes its host for S, but in Unbounded, save is missing.',
  ]);
});

test.serial('one instance that keeps the rows of two entities is a warning', async (t) => {
  t.deepEqual(await doubtsWith(t, / keeps /), [
    'One Inherited keeps User for Users and Tag for Tags in #box, so each may get the rows of the other.',
    'One Last keeps User for People and Admin for Admins in last, so each may get the rows of the other.',
    'One Untyped keeps string for Names and Task for Tasks in rows, so each may get the rows of the other.',
  ]);
});

test.serial('a fragment that is declared for another entity is a warning, although it fits', async (t) => {
  t.deepEqual(await doubtsWith(t, /is declared for/), [
    'FindUsers is declared for Find<User>, but serves Find<Tag> in Alike.',
    'SaveUsers is declared for Save<User>, but serves Save<Task> in Decorated.',
    'CountUsers is declared for Count<User>, but serves Count<Task> in Phantom.',
    'FindLists is declared for Find<User[]>, but serves Find<Tag[]> in Wrapped.',
  ]);
});

test.serial('a field that hides a derived method is a warning, in a nested composite too', async (t) => {
  t.deepEqual(
    (await doubtsWith(t, /hides the method/)).map((line) => line.split(' ')[0]),
    ['Hiding.findByEmail', 'Hiding.findByName', 'Around.findByEmail', 'Around.findByName'],
  );
});

test.serial('a member that matches a pattern and is no method is a warning', async (t) => {
  t.deepEqual(
    (await doubtsWith(t, /derives only methods/)).map((line) => line.split(' ')[0]),
    ['Data.findByLimit', 'Data.findByDefault', 'Data.findByGroup'],
  );
});

test.serial('a field that the compiler leaves out hides nothing', async (t) => {
  const folder = projectWith(t, {
    'tsconfig.json': JSON.stringify({ compilerOptions: { ...OPTIONS, target: 'es2021' } }),
    'app.ts': `${IMPORTS}
@Contract(/^findBy/) abstract class Finders {}
@Fragment(Finders) class Sql { derive = () => undefined; }
@CompositeService() abstract class Users extends Compose(Finders) { findByName!: () => void; }
@EnableCompositeServices(Sql, Users) export class App {}`,
  });
  t.like(await check(folder, 'app.ts'), { code: 0, stderr: '' });
});

test.serial('a key that the entity lacks, and a guard for another type, are still errors', async (t) => {
  const folder = projectWith(t, {
    'app.ts': `${IMPORTS} import { Host } from 'inversify-composite'; import { inject } from 'inversify';
import { todo, type Task, type User } from './kit.js';
@Contract('is') abstract class Is<T> { abstract is(value: unknown): value is T; }
@Fragment(Is, { scope: 'composite' }) class ByKey<T> implements Is<T> {
  @inject(Host) host!: Host<{ key: keyof T; more: (keyof T)[]; all: Partial<T> }>;
  is = (value: unknown): value is T => todo();
}
@Contract('all') abstract class All<T> { abstract all(value: unknown): value is T[]; }
@Fragment(All) class One<T> { all = (value: unknown): value is Set<T> => todo(); }
@CompositeService({ settings: { key: 'title', more: [true] } })
abstract class Users extends Compose(Is<User>, All<Task>) {}
@EnableCompositeServices(ByKey, One, Users) export class App {}`,
  });
  const { code, stderr } = await check(folder, 'app.ts');
  t.is(code, 1);
  t.regex(
    stderr,
    /key is no key of User; settings\.more\[0] is not of the type keyof T; settings\.all is missing/,
  );
  t.regex(stderr, /error: One .* serves All in Users/);
});

test.serial('namesakes in different files are told apart, also in CommonJS', async (t) => {
  const store = (entity: string) => `${IMPORTS} import { Find, todo, type ${entity} } from './kit.js';
@Fragment(Find, { name: '${entity}' })
export class Store { find = (): ${entity} => todo(); }`;
  const folder = projectWith(t, {
    'package.json': '{}',
    'users.ts': store('User'),
    'tasks.ts': store('Task'),
    'app.ts': `${IMPORTS} import { route } from 'inversify-composite'; import { Find, type User } from './kit.js';
import * as users from './users.js'; import * as tasks from './tasks.js';
@CompositeService({ routes: [route(Find, 'User')] }) abstract class Right extends Compose(Find<User>) {}
@CompositeService({ routes: [route(Find, 'Task')] })
abstract class Wrong extends Compose(Find<User>) {}
@EnableCompositeServices(users, tasks, Right, Wrong) export class App {}`,
  });
  // tsx compiles a second copy of the library here, whose counts c8 would mix up with those of the first.
  const { code, stderr } = await node(folder, [main, 'check', 'app.ts'], UNMEASURED);
  t.is(code, 1);
  t.regex(
    stderr,
    /^app\.ts:6:16: error: Store \(tasks\.ts:4:14\) serves Find in Wrong[^]*App: 1 problem with/,
  );
});

test.serial('a generated composite is checked, and its interface is pointed at', async (t) => {
  const folder = projectWith(t, {
    'api.ts': `export interface Load<T> { load(): T }
/** @CompositeService { settings: { table: 1 } } */
export interface Names extends Load<string> {}`,
  });
  t.like(await node(folder, [main, 'generate', '--out', 'made.ts']), { code: 0 });
  writeFileSync(
    path.join(folder, 'app.ts'),
    `${IMPORTS} import { Host } from 'inversify-composite';
import { inject } from 'inversify'; import * as made from './made.js';
@Fragment(made.Load, { scope: 'composite' })
class Numbers { @inject(Host) host!: Host<{ table: string }>; load() { return 1; } }
@EnableCompositeServices(made, Numbers) export class App {}`,
  );
  const { code, stderr } = await check(folder, 'app.ts');
  t.is(code, 1);
  t.regex(stderr, /^api\.ts:3:18: error: Numbers .* its load is \(\) => number and not \(\) => string/m);
  t.regex(stderr, /^api\.ts:3:18: error: Numbers .* settings\.table is not of the type string/m);
});

test.serial('a package is read through its declaration file, and what has no types is named', async (t) => {
  const folder = projectWith(t, {
    'tsconfig.json': JSON.stringify({
      compilerOptions: OPTIONS,
      files: [],
      references: [{ path: 'app.json' }],
    }),
    'app.json': JSON.stringify({ compilerOptions: OPTIONS, files: ['app.ts'] }),
    'node_modules/stores/package.json': '{ "type": "module", "exports": "./index.js" }',
    'node_modules/stores/index.js': 'export class Typed { find() {} } export class Bare { save() {} }',
    'node_modules/stores/index.d.ts': 'export declare class Typed { find(): string }',
    'app.ts': `${IMPORTS} import { Find, Save, type User } from './kit.js'; import type { Lost } from './lost.js';
import { Bare, Typed } from 'stores';
Fragment(Find)(Typed); Fragment(Save)(Bare);
@Contract('load') abstract class Load<T> { abstract load(): T }
@CompositeService() abstract class Users extends Compose(Find<User>, Save<Lost>, Load<User>) {}
@EnableCompositeServices(Typed, Bare, Users, provide(Load, { create: () => ({ load: () => 1 }) }))
export class App {}`,
  });
  const { code, stderr } = await check(folder, 'app.ts');
  t.is(code, 1);
  t.regex(stderr, /error: Typed \(node_modules.stores.index\.d\.ts:1:22\) serves Find in Users/);
  t.regex(stderr, /The types of Bare were not checked: no TypeScript declaration/);
  t.regex(stderr, /The types of Users were not checked: Lost, at app\.ts:6:\d+, does not resolve/);
  t.regex(stderr, /The types of Load in Users were not checked: a provider/);
});

test.serial('check passes, and says why, when it cannot read types', async (t) => {
  const folder = projectWith(t, {
    'app.js': EMPTY,
    'app.ts': EMPTY,
    'broken/app.ts': EMPTY,
    'broken/tsconfig.json': '{ "extends": "./absent.json" }',
  });
  rmSync(path.join(folder, 'tsconfig.json'));
  const reasons = {
    'app.js': /app\.js is JavaScript/,
    'app.ts': /no tsconfig\.json/,
    'broken/app.ts': /absent\.json/,
  };
  for (const [module, reason] of Object.entries(reasons)) {
    const { code, stdout, stderr } = await check(folder, module);
    t.deepEqual([code, stdout], [0, 'App: 0 services, no problems.\n']);
    t.regex(stderr, /^Types were not checked: /);
    t.regex(stderr, reason);
  }
});

test.serial('without ts-morph, check says how to install it', async (t) => {
  const packages = ['inversify', 'reflect-metadata', 'js-tokens', 'yaml', 'tsx'];
  const folder = folderWith(t, { 'app.ts': EMPTY }, packages);
  // A link would lead to the ts-morph of this repository.
  const copy = path.join(folder, 'node_modules/inversify-composite');
  rmSync(copy);
  for (const name of ['dist', 'package.json'])
    cpSync(path.join(root, name), path.join(copy, name), { recursive: true });
  const { code, stderr } = await node(folder, [path.join(copy, 'dist/cli/main.js'), 'check', 'app.ts']);
  t.is(code, 0);
  t.regex(stderr, /^Types were not checked: .*npm install --save-dev ts-morph/);
});

test.serial('a member to which a cast gives a second type is reported as that', async (t) => {
  const folder = projectWith(t, {
    'app.ts': `${IMPORTS} import { Find, todo, type User } from './kit.js';
@Contract(/^find/) abstract class Finders {}
@Fragment(Find) @Fragment(Finders) class Sql { find = (): User => todo(); derive = () => undefined; }
const FindAll = Finders as abstract new () => { find: (id: number) => User[] };
@CompositeService() abstract class Users extends Compose(FindAll, Find<User>) {}
@EnableCompositeServices(Sql, Users) export class App {}`,
  });
  const { code, stderr } = await check(folder, 'app.ts');
  t.is(code, 1);
  t.regex(stderr, /its find is .*several parts give it a type/);
});

test.serial('visible draws no warning for an async interceptor, which passes it by', async (t) => {
  const folder = projectWith(
    t,
    {
      'app.ts': `${IMPORTS} import { type Call, Intercept } from 'inversify-composite';
import { provideDatabase, Repository } from 'inversify-composite/drizzle';
import { integer, pgTable } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pg-proxy';
class Guard { async intercept(call: Call) { return call.proceed(); } }
@Intercept(Guard) @CompositeService()
abstract class Notes extends Compose(Repository(pgTable('notes', { id: integer() }))) { size() { return 1; } }
const database = provideDatabase({ create: () => drizzle(async () => ({ rows: [] })) });
@EnableCompositeServices(database, Notes) export class App {}`,
    },
    ['inversify', 'tsx', 'drizzle-orm'],
  );
  const { stderr } = await check(folder, 'app.ts');
  t.deepEqual(stderr.match(/\w+\.\w+(?= is declared to return)/g), ['Notes.size'], stderr);
});

test.serial(
  "a contract with the name of a repository's method is checked against its own type",
  async (t) => {
    const folder = projectWith(
      t,
      {
        'app.ts': `${IMPORTS} import { provideDatabase, Repository } from 'inversify-composite/drizzle';
import { integer, pgTable } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pg-proxy';
@Contract('stream', 'lockById') abstract class Own<T> { abstract stream(): string; abstract lockById(): T; }
@Fragment(Own) class Mine { stream() { return 'a'; } lockById() { return 'b'; } }
@CompositeService()
abstract class Notes extends Compose(Repository(pgTable('notes', { id: integer() })), Own<number>) {}
const database = provideDatabase({ create: () => drizzle(async () => ({ rows: [] })) });
@EnableCompositeServices(database, Notes, Mine) export class App {}`,
      },
      ['inversify', 'tsx', 'drizzle-orm'],
    );
    const { stderr } = await check(folder, 'app.ts');
    t.regex(stderr, /but its lockById is \(\) => string and not \(\) => number\.\n/);
  },
);

test.serial('a value that an interceptor makes a promise of is a warning, and no promise is', async (t) => {
  const folder = projectWith(t, {
    'app.ts': `${IMPORTS} import { type Call, Component, Intercept } from 'inversify-composite';
class Late { intercept = (call: Call) => Promise.resolve().then(() => call.proceed()); }
class Pass { intercept(call: Call) { return call.proceed(); } }
@Intercept(Pass, Late) @Component() class Notes {
  private isOwner() { return false; }
  count = () => 1;
  #isHidden() { return false; }
  load() { return Promise.resolve(1); }
  log() {}
  same<T>(value: T) { return value; }
  get callback() { return () => 1; }
}
@Contract('size') abstract class Size { abstract size(): number; }
@Intercept(Pass) @Fragment(Size) class Sized { size() { return 1; } }
@Intercept(Late) @CompositeService() abstract class Box extends Compose(Size) {}
@EnableCompositeServices(Notes, Sized, Box) export class App {}`,
  });
  const { code, stderr } = await check(folder, 'app.ts');
  t.is(code, 0);
  t.deepEqual(stderr.match(/(?<=^app\.ts:\d+:\d+: warning: ).* through Late/gm), [
    'Notes.isOwner is declared to return boolean, but through Late',
    'Notes.count is declared to return number, but through Late',
    'Box.size is declared to return number, but through Late',
  ]);
});
