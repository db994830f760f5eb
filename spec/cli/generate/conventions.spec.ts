import { symlinkSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { main, PRINT, Project, tsconfig } from './project.js';

test.serial('the naming convention skips tests and mocks, and a tag counts there', (t) => {
  const places = ['__mocks__/a', 'test/a', 'tests/a', 'spec/a', '__tests__/a', 'a.test', 'a.spec'];
  const implementing = (place: string, name: string, tag = ''): [string, string] => [
    `src/${place}.ts`,
    `import type { ${name} } from '${place.includes('/') ? '..' : '.'}/api.js';
     ${tag} export class ${name}Impl implements ${name} { run() {} }`,
  ];
  const project = new Project(t, {
    'src/api.ts': `${['Pay', 'Clock', 'Mail', 'Log'].map((name) => `/** @Contract */ export interface ${name} { run(): void }`).join('\n')}
      export class CardPay implements Pay { run() {} }`,
    ...Object.fromEntries([
      ...places.map((place) => implementing(place, 'Pay')),
      implementing('test/clock', 'Clock', '/** @Fragment */'),
      implementing('test/mail', 'Mail'),
      implementing('testing/latest', 'Log'),
    ]),
  });
  const { code, stderr } = project.generate();
  t.is(code, 0);
  t.deepEqual(project.read().match(/Fragment\(.*/g), [
    'Fragment(Clock)(ClockImpl);',
    'Fragment(Log)(LogImpl);',
  ]);
  t.deepEqual(stderr.match(/(?<=warning: ).*/g), [
    'Pay has no fragment, although CardPay implements it.',
    'Mail has no fragment, because MailImpl is among the tests and mocks.',
  ]);
});

test.serial('FindImpl serves IFind only when nothing else does', async (t) => {
  const part = (name: string): string => `export interface I${name} { ${name}(): string }
    export class ${name}Impl implements I${name} { ${name}() { return 'by name'; } }`;
  const project = new Project(t, {
    'src/a.ts': `${['A', 'B', 'C', 'D'].map(part).join('\n')}
      export class IBImpl implements IB { B() { return 'exact'; } }
      /** @Fragment */ export class Tagged implements IC { C() { return 'tagged'; } }
      /** @CompositeService */ export interface IAll extends IA, IB, IC, ID { own(): string }
      export class AllImpl implements Pick<IAll, 'own'> { own() { return 'own'; } }
      /** @CompositeService */ export interface IOne extends IB {}
      export class OneImpl implements IOne { B() { return 'needless'; } }`,
    'src/main.ts': `
      import { bootstrap, EnableCompositeServices, registrar } from 'inversify-composite';
      import * as g from './generated.js';
      ${PRINT}
      const byHand = registrar(({ bind }) => bind(g.ID).toConstantValue({ D: () => 'bound' }));
      @EnableCompositeServices(g, byHand) class App {}
      const app = await bootstrap(App);
      const all = app.get(g.IAll);
      console.log(JSON.stringify([all.A(), all.B(), all.C(), all.D(), app.get(g.IOne).B(), all.own()]));`,
  });
  t.like(project.generate(), { code: 0, stderr: '' });
  t.is(project.compile(), '');
  t.deepEqual(await project.run('built/main.js'), ['by name', 'exact', 'tagged', 'bound', 'exact', 'own']);
});

test.serial('a named object type is a part, unless it only spells the members of another', async (t) => {
  const project = new Project(t, {
    'src/a.ts': `
      interface Text { length: number }
      export type Find<T extends Text> = { find(): T };
      export class FindImpl implements Find<string> { find() { return 'found'; } }
      type Words = Find<string>;
      export interface Save { save(): string }
      export type Store = Save & { size: number };
      export class StoreImpl implements Store { size = 1; save() { return 'saved'; } }
      export type Hooks = Record<'before', () => string>;
      /** @Fragment */ export class Logger implements Hooks { before = () => 'before'; }
      export type Sized = { size: number };
      /** @CompositeService */ export interface Users extends Words, Store, Hooks, Sized {}

      type Hidden = { hidden: number };
      export type Shape = { sides: number };
      export interface Square extends Hidden, Shape {}
      export class SquareImpl implements Square { hidden = 0; sides = 4; }
      /** @CompositeService */ export type Drawing = Square & Words & { title?: string };
      export class DrawingImpl implements Pick<Drawing, 'title'> { title = 'art'; }`,
    'src/b.ts': '/** @Contract */ export interface Shape { round(): boolean }',
    ...main(
      `((users, drawing) => [users.find(), users.save(), users.size, users.before(), drawing.sides, drawing.hidden, drawing.title])(
        app.get(g.Users), app.get(g.Drawing))`,
      'export type Kept = [g.Shape["round"], g.AShape["sides"]];',
    ),
  });
  t.like(project.generate(), { code: 0, stderr: '' });
  t.is(project.compile(), '');
  t.deepEqual(await project.run('built/main.js'), ['found', 'saved', 1, 'before', 4, 0, 'art']);
});

for (const args of [[], ['--identifiers', 'src/ids.ts']]) {
  const title = `Pick and Omit reach the fragment of their interface and hide the rest ${args.join(' ')}`;
  test.serial(title.trim(), async (t) => {
    const project = new Project(t, {
      'src/a.ts': `
        import { Compose, Contract, Fragment } from 'inversify-composite';
        import * as g from './generated.js';
        export const KEY: unique symbol = Symbol();
        export interface Find<T> { find(): T }
        export interface Crud extends Find<string> { add(): number; drop(): void; maybe?(): void; [KEY](): string }
        export class FindImpl implements Find<string> { find() { return 'found'; } }
        export class CrudImpl implements Omit<Crud, 'find'> { n = 0; add() { return ++this.n; } drop() {} [KEY]() { return 'key'; } }
        /** @CompositeService */ export interface Reader extends Pick<Crud, 'find' | 'add'> {}
        type Without<T, K extends keyof T> = Omit<T, K>;
        /** @CompositeService */ export interface Safe extends Without<Crud, 'drop'> {}
        /** @CompositeService */ export interface Both extends Reader, Safe {}
        /** @CompositeService */ export interface All extends Reader, Crud {}
        /** @CompositeService */ export interface Own extends Pick<Crud, 'add'> {}
        export class OwnImpl implements Own { add() { return -1; } }

        interface Secret { secret: string }
        export interface Row extends Secret { [column: string]: string; title: string }
        /** @CompositeService */ export interface Page extends Find<string>, Pick<Row, 'title'> {}
        export class PageImpl implements Pick<Page, 'title'> { title = ''; }

        export interface Pay { pay(): string; refund(): void }
        /** @Fragment { name: 'card' } */ export class Card implements Pay { pay() { return 'card'; } refund() {} }
        /** @CompositeService { routes: { Pay: 'card' } } */ export interface Till extends Omit<Pay, 'refund'> {}
        /** @CompositeService */ export interface Kiosk extends Pick<Till, 'pay'> {}

        @Contract('tick') export abstract class Tick { abstract tick(): number }
        @Contract('stop') export abstract class Clock extends Compose(Tick) { abstract stop(): void }
        @Fragment(Tick) export class Ticker { tick() { return 5; } }
        /** @CompositeService */ export interface Watch extends Pick<Clock, 'tick'> {}

        export interface Mail { send(): string; close(): void }
        @Fragment(g.Mail) export class Smtp { send() { return 'sent'; } close() {} }
        /** @CompositeService */ export interface Outbox extends Pick<Mail, 'send'> {}`,
      'src/main.ts': `
        import { bootstrap, EnableCompositeServices } from 'inversify-composite';
        import { replace } from 'inversify-composite/testing';
        import { KEY, Smtp, Ticker } from './a.js';
        import * as g from './generated.js';
        ${PRINT}
        @EnableCompositeServices(g, Smtp, Ticker) class App {}
        const app = await bootstrap(App);
        const [reader, safe] = [app.get(g.Reader), app.get(g.Safe)];
        const seen: unknown[] = [
          reader.find(), reader.add(), safe.add(), app.get(g.Both).add(), app.get(g.All).add(), safe[KEY](),
          'drop' in reader, 'drop' in safe, KEY in reader, reader instanceof g.Crud, app.get(g.Own).add(),
          app.get(g.Till).pay(), app.get(g.Kiosk).pay(), app.get(g.Watch).tick(), app.get(g.Outbox).send(),
        ];
        replace(app, g.Find, { find: () => 'replaced' });
        console.log(JSON.stringify([...seen, reader.find()]));`,
    });
    t.like(project.generate(...args), { code: 0, stderr: '' });
    t.is(project.compile(), '');
    t.deepEqual(await project.run('built/main.js'), [
      ...['found', 1, 2, 3, 4, 'key'],
      ...[false, false, false, false, -1],
      ...['card', 'card', 5, 'sent', 'replaced'],
    ]);
  });
}

test.serial('an interface works although its package exports neither its bounds nor its keys', async (t) => {
  const project = new Project(t, {
    'node_modules/pool/package.json': '{ "type": "module", "exports": "./index.js" }',
    'node_modules/pool/index.d.ts': `
      declare const SECRET: unique symbol;
      declare const BRAND: unique symbol;
      interface Row { id: number }
      export interface Pool<K, T extends Row = Row, U extends T = T> { take(key: K): U; [SECRET]?(): void }
      export interface Branded { [BRAND]: true; name: string }
      export {};`,
    'src/a.ts': `
      import { EventEmitter } from 'node:events';
      import type { Branded, Pool } from 'pool';
      /** @CompositeService */ export interface Bus extends EventEmitter<{ sent: [number] }>, Pool<string> {}
      /** @Fragment */ export class Emitter extends EventEmitter<{ sent: [number] }> implements EventEmitter<{ sent: [number] }> {}
      export class PoolImpl implements Pool<string> { take() { return { id: 3 }; } }
      /** @Contract */ export interface Brand extends Branded {}`,
    'tsconfig.json': tsconfig({ types: ['node'] }),
    ...main(
      `await new Promise((resolve) => { const bus = app.get(g.Bus); bus.on('sent', resolve); bus.emit('sent', bus.take('a').id); })`,
      `export const id = (pool: g.Pool<string>): number => pool.take('a').id;
       // @ts-expect-error The default is still the package's.
       export const wrong = (pool: g.Pool<string>): string => pool.take('a').id;`,
    ),
  });
  const types = fileURLToPath(new URL('../../../node_modules/@types', import.meta.url));
  symlinkSync(types, project.path('node_modules/@types'), 'junction');
  const { code, stderr } = project.generate();
  t.is(code, 0);
  t.deepEqual(stderr.match(/(?<=warning: )[^,]*/g), ['A composite will lack [BRAND]']);
  t.is(project.compile(), '');
  t.is(await project.run('built/main.js'), 3);
});

test.serial('what has the tag @BoundByHand is neither registered nor warned of', async (t) => {
  const project = new Project(t, {
    'src/a.ts': `
      export interface Clock { now(): number }
      /** @BoundByHand */ export class ClockImpl implements Clock { now() { return 12; } }
      export class FrozenClock implements Clock { now() { return 0; } }
      export interface Close { close(): string }
      /** @BoundByHand */ export interface Mail extends Close { send(): string }
      export class MailImpl implements Mail { send() { return 'sent'; } close() { return 'closed'; } }
      export class Smtp extends MailImpl {}
      /** @CompositeService */ export interface Desk extends Clock, Mail {}`,
    'src/main.ts': `
      import { Container } from 'inversify';
      import { compositeModule } from 'inversify-composite';
      import { ClockImpl, Smtp } from './a.js';
      import * as g from './generated.js';
      ${PRINT}
      const TYPES = { Clock: Symbol(), Mail: Symbol() };
      const container = new Container();
      container.bind(TYPES.Clock).toConstantValue(new ClockImpl());
      container.bind(TYPES.Mail).toConstantValue(new Smtp());
      container.bind(g.Clock).toService(TYPES.Clock);
      container.bind(g.Mail).toService(TYPES.Mail);
      container.load(compositeModule(g));
      const desk = container.get(g.Desk);
      console.log(JSON.stringify([desk.now(), desk.send(), desk.close()]));`,
  });
  t.like(project.generate(), { code: 0, stderr: '' });
  t.notRegex(project.read(), /Impl/);
  t.is(project.compile(), '');
  t.deepEqual(await project.run('built/main.js'), [12, 'sent', 'closed']);
});

test.serial('the start does not advise binding a composite whose own members lack a fragment', async (t) => {
  const project = new Project(t, {
    'src/a.ts': '/** @CompositeService */ export interface Users { find(): string }',
    ...main('!!app'),
  });
  project.generate();
  t.is(project.compile(), '');
  const { stderr } = await project.node('built/main.js');
  t.regex(stderr, /Mark a class with @Fragment\(Users\) and list it in the sources\./);
  t.notRegex(stderr, /bind Users/);
});

test('the members of an interface are derived at start, through a contract with a pattern', async (t) => {
  const project = new Project(t, {
    'src/users.ts': `import { Contract, Fragment } from 'inversify-composite';
      @Contract(/^findBy/) export abstract class Finders {}
      @Fragment(Finders) export class SqlFinders { derive(member: string) { return () => member; } }
      /** @CompositeService */ export interface Users extends Finders { findByEmail(email: string): string }`,
    'src/main.ts': `import { bootstrap, EnableCompositeServices } from 'inversify-composite';
      import * as generated from './generated.js';
      import { SqlFinders } from './users.js';
      ${PRINT}
      @EnableCompositeServices(generated, SqlFinders) class App {}
      const users = (await bootstrap(App)).get(generated.Users);
      console.log(JSON.stringify([Object.hasOwn(users, 'findByEmail'), users.findByEmail('')]));`,
  });
  t.like(project.generate(), { code: 0, stderr: '' });
  t.is(project.compile(), '');
  t.deepEqual(await project.run('built/main.js'), [true, 'findByEmail']);
});
