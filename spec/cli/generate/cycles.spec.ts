import test from 'ava';
import { build } from 'esbuild';
import { type Files, PRINT, Project, tsconfig } from './project.js';

const SIDES = ['generated', 'rename', 'controller'];

const CYCLE: Files = {
  'src/users.ts': `
    export interface Save<T> { save(entity: T): T }
    export interface Rename { rename(name: string): string }`,
  'src/save.ts': `
    import type { Save } from './users.js';
    export class SaveImpl implements Save<string> { save(name: string) { return 'saved ' + name; } }`,
  'src/rename.ts': `
    import { inject } from 'inversify';
    import { Compose, CompositeService, Contract, Fragment } from 'inversify-composite';
    import { Rename, Save } from './generated.js';
    import type * as users from './users.js';

    export const STAMP: unique symbol = Symbol('stamp');
    export interface Stamp { [STAMP](): string }
    export class StampImpl implements Stamp { [STAMP]() { return 'stamped'; } }

    @Contract('count') export abstract class Count { abstract count(): number }
    @Fragment(Count) export class Counter implements Count { count() { return 7; } }

    /** @CompositeService */
    export interface UserService extends users.Save<string>, users.Rename, Stamp, Count {}

    export class RenameImpl implements Rename {
      constructor(@inject(Save) private readonly saver: Save<string>) {}
      rename(name: string) { return this.saver.save(name.toUpperCase()); }
    }

    @CompositeService()
    export abstract class Editor extends Compose(Save<string>, Rename) {
      readonly #mark = '!';
      shout() { return this.rename('bo') + this.#mark; }
    }`,
  'src/controller.ts': `
    import { inject } from 'inversify';
    import { Component } from 'inversify-composite';
    import { UserService } from './generated.js';
    @Component() export class Controller { constructor(@inject(UserService) readonly users: UserService) {} }`,
  'src/app.ts': `
    import { Container } from 'inversify';
    import { bootstrap, compositeModule, EnableCompositeServices } from 'inversify-composite';
    import { Controller } from './controller.js';
    import * as generated from './generated.js';
    import { Counter, Editor, STAMP } from './rename.js';
    ${PRINT}
    const sources = [generated, Controller, Counter, Editor];
    @EnableCompositeServices(sources) class App {}
    const container = new Container();
    container.load(compositeModule(sources));
    void bootstrap(App).then((app) => {
      const { users } = app.get(Controller);
      const shouted = container.get(Editor).shout();
      console.log(JSON.stringify([users.rename('al'), users[STAMP](), users.count(), shouted]));
    });`,
  ...Object.fromEntries(
    SIDES.map((side) => [`src/from-${side}.ts`, `import './${side}.js'; import './app.js';`]),
  ),
};
const EXPECTED = SIDES.map(() => ['saved AL', 'stamped', 7, 'saved BO!']);
const LEGACY = tsconfig({ experimentalDecorators: true });

for (const type of ['module', 'commonjs']) {
  test.serial(`in a ${type} package, a fragment and the generated module load in either order`, async (t) => {
    const project = new Project(t, {
      ...CYCLE,
      'package.json': JSON.stringify({ type }),
      'tsconfig.json': LEGACY,
    });
    t.like(project.generate(), { code: 0, stderr: '' });
    t.is(project.compile(), '');
    t.deepEqual(await Promise.all(SIDES.map((side) => project.run(`built/from-${side}.js`))), EXPECTED);
  });
}

test.serial('in a minified bundle, a fragment and the generated module load in either order', async (t) => {
  const project = new Project(t, { ...CYCLE, 'tsconfig.json': LEGACY });
  project.generate();
  const entryPoints = SIDES.map((side) => project.path(`src/from-${side}.ts`));
  await build({ entryPoints, bundle: true, minify: true, format: 'esm', outdir: project.path('bundled') });
  t.deepEqual(await Promise.all(SIDES.map((side) => project.run(`bundled/from-${side}.js`))), EXPECTED);
});

const longerCycle = (identifiers: string): Files => ({
  'tsconfig.json': tsconfig({ experimentalDecorators: true, emitDecoratorMetadata: true }),
  'src/audit.ts': `
    import { inject } from 'inversify';
    import { Component } from 'inversify-composite';
    import { Clock } from './${identifiers}.js';
    @Component() export class Audit { constructor(@inject(Clock) readonly clock: Clock) {} }`,
  'src/clock.ts': `
    /** @Contract */
    export interface Clock { now(): number }
    export class ClockImpl implements Clock { now() { return 12; } }`,
  'src/remove.ts': `import { inject } from 'inversify';
import { Audit } from './audit.js';
export interface Remove { remove(): number }
/** @CompositeService */
export interface Bin extends Remove {}
export class RemoveImpl implements Remove {
  constructor(@inject(Audit) private readonly audit: Audit) {}
  remove() { return this.audit.clock.now(); }
}`,
  'src/main.ts': `
    import { Audit } from './audit.js';
    import { bootstrap, EnableCompositeServices } from 'inversify-composite';
    import * as generated from './generated.js';
    ${PRINT}
    @EnableCompositeServices(generated, Audit) class App {}
    console.log(JSON.stringify((await bootstrap(App)).get(generated.Bin).remove()));`,
});

test.serial('a cycle through a third module gets a warning, and --identifiers removes it', async (t) => {
  const project = new Project(t, longerCycle('generated'));
  const { code, stderr } = project.generate();
  t.is(code, 0);
  t.regex(
    stderr,
    /^src.remove\.ts:7:23: warning: Audit is not defined yet if src.audit\.ts loads.*\n.*--identifiers/,
  );

  project.write(longerCycle('ids'));
  t.like(project.generate('--identifiers', 'src/ids.ts'), { code: 0, stderr: '' });
  t.is(project.compile(), '');
  t.is(await project.run('built/main.js'), 12);
});
