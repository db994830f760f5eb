import { readdirSync, readFileSync } from 'node:fs';
import test from 'ava';
import { OUT, PRINT, Project } from './project.js';

/** Each `$` becomes the number of a change, so that one project holds a copy for each. */
const SOURCE = `
  export interface User$ { id: number }
  export interface Find$<T> { find(): T; maybe?(): void }
  export interface Save$ { save(): void }
  export interface Extra$ { extra(): void }
  export interface Count$ extends Save$ { count(): number }
  export interface Crud$ { add(): void; drop(): void }
  export interface Marker$ { /* empty */ }
  /** @CompositeService */
  export interface Users$ extends Find$<User$>, Count$, Marker$, Pick<Crud$, 'add'> { /* none */ }
  export class Find$Impl implements Find$<User$> { find() { return { id: 1 }; } }
  export class Save$Impl implements Save$ { save() {} }
  export class Count$Impl implements Pick<Count$, 'count'> { count() { return 1; } }
  export class Crud$Impl implements Crud$ { add() {} drop() {} }`;

const CHANGES: Record<string, [from: string, to: string]> = {
  'a contract gains a member': ['find(): T;', 'find(): T; more?(): void;'],
  'a contract loses a member': ['; maybe?(): void', ''],
  'a member becomes optional': ['find(): T;', 'find?(): T;'],
  'a member becomes required': ['maybe?()', 'maybe()'],
  'a contract that inherits gains a member': ['count(): number', 'count(): number; sum(): number'],
  'an empty contract gains a member': ['/* empty */', 'mark(): void'],
  'a composite gains a member': ['/* none */', 'own(): void'],
  'a composite gains a symbol': ['/* none */', '[Symbol.dispose](): void'],
  'a composite gains a call signature': ['/* none */', '(): void'],
  'a composite gains an index signature': ['/* none */', '[key: string]: unknown'],
  'a composite narrows a member': ['/* none */', 'count(): 7'],
  'a composite gains a part': ['Count$, Marker$', 'Count$, Extra$, Marker$'],
  'a composite loses a part': ['Count$, Marker$', 'Marker$'],
  'a contract gains a part': ['extends Save$ {', 'extends Save$, Extra$ {'],
  'a contract loses a part': ['extends Save$ {', '{'],
  'a composite changes a type argument': ['extends Find$<User$>', 'extends Find$<string>'],
  'a class changes a type argument': [
    'Find$<User$> { find() { return { id: 1 };',
    "Find$<string> { find() { return '';",
  ],
  'a Pick takes more': ["'add'>", "'add' | 'drop'>"],
  'a class loses a member': ['implements Save$ { save() {} }', '{}'],
  'a class becomes abstract': [
    'class Save$Impl implements Save$ { save() {} }',
    'abstract class Save$Impl { abstract save(): void }',
  ],
};

test.serial('a module that is stale in a way that would fail at run time does not compile', (t) => {
  const changes = Object.entries(CHANGES);
  const files = (edit: (from: string, to: string) => string): Record<string, string> =>
    Object.fromEntries(
      changes.map(([, [from, to]], index) => [
        `src/s${index}.ts`,
        edit(from, to).replaceAll('$', `_${index}_`),
      ]),
    );
  const project = new Project(
    t,
    files(() => SOURCE),
  );
  t.like(project.generate(), { code: 0, stderr: '' });
  t.is(project.compile(), '');

  project.write(files((from, to) => SOURCE.replace(from, () => to)));
  const lines = project.read().split('\n');
  const refused = [...project.compile().matchAll(/generated\.ts\((\d+),/g)].map(
    ([, line]) => lines[Number(line) - 1],
  );
  changes.forEach(([title], index) => {
    t.true(
      refused.some((line) => line?.includes(`_${index}_`)),
      title,
    );
  });
});

test.serial(
  'modules of format 1 that release 0.1.0 wrote still compile, run and can be replaced',
  async (t) => {
    const folder = new URL('fixtures/format-1/', import.meta.url);
    const stored = readdirSync(folder).map(
      (file) => [`src/${file}`, readFileSync(new URL(file, folder))] as const,
    );
    const project = new Project(t, {
      ...Object.fromEntries(stored),
      'src/main.ts': `
      import { bootstrap, EnableCompositeServices } from 'inversify-composite';
      import { STAMP } from './shop.js';
      ${PRINT}
      declare const process: { argv: string[] };
      const g = process.argv[2] ? await import('./split.generated.js') : await import('./whole.generated.js');
      @EnableCompositeServices(g) class App {}
      const app = await bootstrap(App);
      const shop = app.get(g.Shop);
      console.log(JSON.stringify([shop.find(), shop[STAMP](), shop.pay(), shop.count(), shop.open(), app.get(g.Viewer).find()]));`,
    });
    t.is(project.compile(), '');
    for (const { stdout, stderr } of await Promise.all([
      project.node('built/main.js'),
      project.node('built/main.js', 'split'),
    ])) {
      t.deepEqual({ stdout, stderr }, { stdout: '["found","stamped","card",7,true,"found"]\n', stderr: '' });
    }
    project.write({ [OUT]: project.read('src/whole.generated.ts') });
    t.like(project.generate(), { code: 0, stderr: '' });
  },
);
