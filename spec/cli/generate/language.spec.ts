import test from 'ava';
import { build } from 'esbuild';
import { type Files, main, PRINT, Project, SMALL, tsconfig } from './project.js';

const TYPES: Files = {
  'src/model.ts': `
    export interface Entity { id: number }
    export interface User extends Entity { name: string }
    export enum Level { Low, High }
    export const KEY: unique symbol = Symbol('key');
    export const limits = { most: 3 };`,
  'src/find.ts': `
    import * as model from './model.js';
    import { type Entity as Row, KEY, type Level } from './model.js';
    export interface Find<T extends Row, K extends keyof T = 'id'> {
      find(id: T[K]): T;
      find(ids: T[K][]): T[];
    }
    export interface Find<T extends Row, K extends keyof T> { readonly size: number }
    export default interface Odd<
      out L extends Level.Low | model.Level.High = Level.Low, // a comment
      M extends Readonly<{ [KEY]?: typeof model.limits.most; ['a']?: (x: L) => typeof x }> = {},
      N extends import('./model.js').Entity = Row,
      O = typeof import('./model.js').limits,
    > {
      "it's \\"quoted\\"\\n"(): string;
      __proto(): string;
      404(): string;
      maybe?(all: [L, M, N, O]): string;
      [KEY](): string;
      [Symbol.iterator](): Iterator<number>;
      [Symbol.dispose]?(): void;
    }`,
  'src/barrel.ts': `export type { Find as Lookup, default as Odd } from './find.js';`,
  'src/service.ts': `
    import type { Lookup, Odd } from './barrel.js';
    import type { User } from './model.js';
    type UserLookup = Lookup<User>;
    export interface Middle extends UserLookup, Odd {}
    export namespace admin.tools {
      export interface Ban { ban(): this }
      export class BanImpl implements Ban { ban() { return this; } }
    }
    /** Serves the users. @CompositeService */
    export interface Users extends Middle, admin.tools.Ban { find: UserLookup['find'] }`,
  'src/fragments.ts': `
    import type { Lookup, Odd } from './barrel.js';
    import { KEY, type User } from './model.js';
    abstract class Base implements Lookup<User> {
      readonly size = 2;
      find(id: number): User;
      find(ids: number[]): User[];
      find(id: number | number[]): User | User[] {
        return Array.isArray(id) ? id.map((one) => this.find(one)) : { id, name: 'Ada' };
      }
    }
    export class LookupImpl extends Base { hidden() { return 1; } }
    /** @Fragment */
    export default class implements Odd {
      "it's \\"quoted\\"\\n"() { return 'quoted'; }
      __proto() { return 'underscored'; }
      404() { return 'numbered'; }
      [KEY]() { return 'symbol'; }
      *[Symbol.iterator]() { yield 1; }
    }`,
  ...main(
    `((users) => [
        users.find(1).name, users.find([1, 2]).length, users.size, users["it's \\"quoted\\"\\n"](), users.__proto(),
        users[404](), typeof users.maybe, users[KEY](), [...users], 'hidden' in users, !!users.ban(),
        users instanceof g.Find,
      ])(app.get(g.Users))`,
    `import { KEY } from './model.js';
     // @ts-expect-error The constraint holds for the generated type too.
     export type Wrong = g.Find<string>;`,
  ),
};
const TYPES_RESULT = [
  'Ada',
  2,
  2,
  'quoted',
  'underscored',
  'numbered',
  'undefined',
  'symbol',
  [1],
  false,
  true,
  true,
];

test.serial('generics, overloads, merges and every kind of member work with nodenext', async (t) => {
  const options = {
    experimentalDecorators: true,
    verbatimModuleSyntax: true,
    exactOptionalPropertyTypes: true,
  };
  const project = new Project(t, { ...TYPES, 'tsconfig.json': tsconfig(options) });
  t.like(project.generate(), { code: 0, stderr: '' });
  t.is(project.compile(), '');
  t.deepEqual(await project.run('built/main.js'), TYPES_RESULT);
});

test.serial('the same works with standard decorators, bundler resolution and path aliases', async (t) => {
  const respelled = Object.entries(TYPES).map(([file, text]) => [
    file,
    String(text).replaceAll("'./barrel.js'", "'@app/barrel'").replaceAll(".js'", "'"),
  ]);
  const project = new Project(t, {
    ...(Object.fromEntries(respelled) as Files),
    'tsconfig.json': tsconfig({
      module: 'esnext',
      moduleResolution: 'bundler',
      paths: { '@app/*': ['./src/*'] },
    }),
  });
  t.like(project.generate(), { code: 0, stderr: '' });
  t.regex(project.read(), /from '\.\/fragments';/);
  t.is(project.compile(), '');
  const [entry, outfile] = [project.path('src/main.ts'), project.path('bundle.js')];
  await build({ entryPoints: [entry], outfile, bundle: true, format: 'esm', target: 'es2022' });
  t.deepEqual(await project.run('bundle.js'), TYPES_RESULT);
});

test.serial(
  'namesakes, packages, globals and names that the module itself needs do not collide',
  async (t) => {
    const namesake = (what: string): string => `
    export interface Find { find(): string }
    export class FindImpl implements Find { find() { return '${what}'; } }
    /** @CompositeService */
    export interface Service extends Find {}`;
    const project = new Project(t, {
      'src/users/api/index.ts': namesake('user'),
      'src/2nd orders/api/index.ts': namesake('order'),
      'node_modules/mailer/package.json': '{ "type": "module", "exports": "./lib/index.js" }',
      'node_modules/mailer/lib/index.js': `
      export class SendImpl { send() { return 'sent'; } close() { return 'closed'; } }`,
      'node_modules/mailer/lib/index.d.ts': `export { Send, SendImpl } from './send.js';`,
      'node_modules/mailer/lib/send.d.ts': `
      export interface Unpublished { close(): string }
      export interface Send extends Unpublished { send(): string }
      export declare class SendImpl implements Send { send(): string; close(): string }`,
      'node_modules/@types/legacy/index.d.ts':
        'declare namespace Legacy { interface Ping { ping(): string } }',
      'tsconfig.json': tsconfig({ types: undefined }),
      'src/mail.ts': `
      import type { Send } from 'mailer';
      export { SendImpl } from 'mailer';
      export interface Object { object(): string }
      export interface Contract { contract(): string }
      export interface Exclude extends Object { exclude(): string }
      /** @Fragment */
      export class Compose implements Object, Contract, Pick<Exclude, 'exclude'>, Iterable<number>, Legacy.Ping {
        object() { return 'object'; }
        contract() { return 'contract'; }
        exclude() { return 'exclude'; }
        ping() { return 'pong'; }
        *[Symbol.iterator]() { yield 5; }
      }
      /** @CompositeService */
      export interface Mail extends Send, Exclude, Contract, Iterable<number>, Legacy.Ping {}`,
      ...main(`[
      app.get(g.UsersService).find(), app.get(g._2ndOrdersService).find(), new g.UsersFindImpl().find(),
      ((mail) => [mail.send(), mail.close(), mail.object(), mail.contract(), mail.exclude(), mail.ping(), ...mail])(
        app.get(g.Mail),
      ),
    ]`),
    });
    t.like(project.generate(), { code: 0, stderr: '' });
    project.write({ 'tsconfig.json': tsconfig({ types: ['legacy'] }) });
    t.is(project.compile(), '');
    const mail = ['sent', 'closed', 'object', 'contract', 'exclude', 'pong', 5];
    t.deepEqual(await project.run('built/main.js'), ['user', 'order', 'user', mail]);
  },
);

test.serial('tags carry options, and their text stays text', async (t) => {
  const project = new Project(t, {
    'src/pay.ts': `
      import { inject } from 'inversify';
      import { Host } from 'inversify-composite';
      export interface Pay { pay(): string }
      export interface Refund { pay(): string; settings(): unknown }

      /** @Fragment({ name: "card'); throw 1; // @Contract \\u2028", scope: 'transient' }) */
      export class Card implements Pay { pay() { return 'card'; } }
      /**
       * Mentions of \`@Contract\`, or of @CompositeService in a sentence, are no tags.
       * @example
       * @Fragment(Pay) class Other {}
       * @Fragment { fallback: true }
       */
      export class Cash implements Pay { pay() { return 'cash'; } }
      /** @Fragment { scope: 'composite' } */
      export class Refunds implements Refund {
        constructor(@inject(Host) private readonly host: Host) {}
        pay() { return 'refund'; }
        settings() { return Object.entries(this.host.settings as object); }
      }`,
    'src/shop.ts': `
      import type { Pay as Charge, Refund } from './pay.js';
      /**
       * @CompositeService {
       *   prefer: [Charge],
       *   routes: { Pay: "card'); throw 1; // @Contract \\u2028" },
       *   dispatch: 'direct',
       *   settings: { __proto__: 1, 'a-b': [-1.5, null, false, {}], default: '\\\\"\${x}' },
       * }
       */
      export interface Shop extends Charge, Refund {}
      /** @CompositeService() */
      export interface Stall extends Charge {}`,
    'tsconfig.json': tsconfig({ experimentalDecorators: true }),
    ...main('[app.get(g.Shop).pay(), app.get(g.Stall).pay(), app.get(g.Shop).settings()]'),
  });
  t.like(project.generate(), { code: 0, stderr: '' });
  t.is(project.compile(), '');
  const settings = [
    ['__proto__', 1],
    ['a-b', [-1.5, null, false, {}]],
    ['default', '\\"${x}'],
  ];
  t.deepEqual(await project.run('built/main.js'), ['card', 'cash', settings]);
});

test.serial('a fragment serves the inherited members that it promises, and no others', async (t) => {
  const project = new Project(t, {
    'src/stores.ts': `
      import { Fragment as Part } from 'inversify-composite';
      import * as g from './generated.js';
      export interface Find<T> { find(): T }
      export interface Numbers extends Find<number> {}
      export interface Words extends Find<string> {}
      export class NumbersImpl implements Numbers { find() { return 1; } }
      export class WordsImpl implements Words { find() { return 'one'; } }
      /** @CompositeService */ export interface A extends Numbers {}
      /** @CompositeService */ export interface B extends Words {}

      export interface Read { read(): string }
      export interface Disk extends Read { write(): string }
      export class DiskImpl implements Disk { read() { return 'read'; } write() { return 'write'; } }
      /** @CompositeService */ export interface Storage extends Disk {}
      /** @CompositeService */ export interface Viewer extends Read {}

      export interface Count { count(): number }
      interface Unused extends Count {}
      export class CountImpl implements Unused { count() { return 3; } }
      export class Shape { sides = 4; protected secret = 1; }
      export interface Stats extends Count, Shape { mean(): number }
      export class StatsImpl implements Omit<Stats, keyof Count> { sides = 5; mean() { return 2; } count() { return -1; } }
      export interface Extra extends Count { extra(): string }
      @Part(g.Extra) export class ExtraImpl implements Pick<Extra, 'extra'> { extra() { return 'by hand'; } }
      /** @CompositeService */ export interface Report extends Stats, Extra, g.Viewer {}

      /** @Fragment */ export class Alone implements Loner { alone() { return true; } }
      export interface Loner { alone(): boolean }`,
    'src/main.ts': `
      import { bootstrap, EnableCompositeServices } from 'inversify-composite';
      import * as g from './generated.js';
      import { ExtraImpl } from './stores.js';
      ${PRINT}
      @EnableCompositeServices(g, ExtraImpl) class App {}
      const app = await bootstrap(App);
      const report = app.get(g.Report);
      console.log(JSON.stringify([
        app.get(g.A).find(), app.get(g.B).find(), app.get(g.Storage).read(), app.get(g.Viewer).read(),
        report.count(), report.mean(), report.sides, report.extra(), report.read(), app.get(g.Loner).alone(),
      ]));`,
  });
  t.like(project.generate(), { code: 0, stderr: '' });
  t.is(project.compile(), '');
  t.deepEqual(await project.run('built/main.js'), [
    1,
    'one',
    'read',
    'read',
    3,
    2,
    5,
    'by hand',
    'read',
    true,
  ]);
});

test.serial('a composite with members of its own has a fragment, and --suffix names fragments', async (t) => {
  const project = new Project(t, {
    'src/greet.ts': `
      export interface Greet { greet(): string }
      /** @CompositeService */
      export interface Greeter extends Greet { wave(): string }
      export class GreetImpl implements Greet { greet() { return 'wrong'; } }
      export class GreetPart implements Greet { greet() { return 'hello'; } }
      export class GreeterPart implements Pick<Greeter, 'wave'> { wave() { return 'wave'; } }`,
    ...main('[app.get(g.Greeter).greet(), app.get(g.Greeter).wave()]'),
  });
  t.like(project.generate('--suffix', 'Part'), { code: 0, stderr: '' });
  t.is(project.compile(), '');
  t.deepEqual(await project.run('built/main.js'), ['hello', 'wave']);
});

test.serial('imports end the way that the project and each file require', (t) => {
  const contract = (name: string): string => `/** @Contract */ export interface ${name} { run(): void }`;
  const project = new Project(t, {
    ...SMALL,
    'src/a.mts': contract('A'),
    'src/b.tsx': contract('B'),
    'src/c.d.ts': contract('C'),
    'tsconfig.json': tsconfig({ jsx: 'preserve', allowImportingTsExtensions: true, noEmit: true }),
  });
  const specifiers = (): string[] => {
    project.generate();
    return [...new Set(project.read().match(/(?<=from ')\..*(?=')/g))].sort();
  };
  t.deepEqual(specifiers(), ['./a.mjs', './b.jsx', './c.js', './greet.js']);
  project.write({ 'src/habit.ts': "import './greet.ts';" });
  t.deepEqual(specifiers(), ['./a.mts', './b.tsx', './c.js', './greet.ts']);
  project.write({ 'src/habit.ts': "import greet = require('./greet');", 'package.json': '{}' });
  t.deepEqual(specifiers(), ['./a.mjs', './b', './c', './greet']);
});

test.serial(
  'a path alias is used for another project, and never to import the generated module itself',
  (t) => {
    const project = new Project(t, {
      'shared/index.ts': "export * from './deep/send.js';",
      'shared/deep/send.ts': 'export interface Send { send(): void }',
      'app/a.ts': `import type { Send } from '@app/out.js';
      export class SendImpl implements Send { send() {} }`,
      'app/b.ts': `import type { Send } from '@org/shared';
      /** @CompositeService */ export interface Mail extends Send {}`,
      'app/tsconfig.json': JSON.stringify({
        extends: '../tsconfig.json',
        compilerOptions: { paths: { '@app/*': ['./*'], '@org/shared': ['../shared/index.ts'] } },
        include: ['.'],
      }),
    });
    t.like(project.command('--project', 'app', '--out', 'app/out.ts'), { code: 0, stderr: '' });
    t.regex(project.read('app/out.ts'), /from '@org\/shared';[^]*Fragment\(Send\)\(SendImpl\)/);
    t.notRegex(project.read('app/out.ts'), /@app/);
  },
);

test.serial('a package can ship its generated module, and another project can compose it', async (t) => {
  const library = new Project(t, SMALL);
  library.generate();
  t.is(library.compile(), '');
  const shipped = ['generated.js', 'generated.d.ts', 'greet.js', 'greet.d.ts'].map((file) => [
    `node_modules/greeting/${file}`,
    library.read(`built/${file}`),
  ]);
  const project = new Project(t, {
    ...(Object.fromEntries(shipped) as Files),
    'node_modules/greeting/package.json': '{ "type": "module", "exports": "./generated.js" }',
    'src/desk.ts': `import type { Greeter } from 'greeting';
      /** @CompositeService */ export interface Desk extends Greeter {}`,
    'src/main.ts': `
      import * as greeting from 'greeting';
      import { bootstrap, CompositeService, EnableCompositeServices } from 'inversify-composite';
      import * as g from './generated.js';
      ${PRINT}
      @CompositeService() abstract class Loud extends g.Desk { shout() { return this.greet().toUpperCase(); } }
      @EnableCompositeServices(greeting, g, Loud) class App {}
      console.log(JSON.stringify((await bootstrap(App)).get(Loud).shout()));`,
  });
  t.like(project.generate(), { code: 0, stderr: '' });
  t.is(project.compile(), '');
  t.is(await project.run('built/main.js'), 'HELLO');
});
