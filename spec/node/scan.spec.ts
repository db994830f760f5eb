import test from 'ava';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { folderWith, node } from '../folder.js';
import { registrar } from 'inversify-composite';
import { scan } from 'inversify-composite/node';
import { Users } from '../sample.js';
import { refuses, start } from '../start.js';

const component = (name: string) =>
  `import { Component } from 'inversify-composite'; export class ${name} {} Component()(${name});`;
const trap = 'throw new Error("must not be imported");';
const filesOf = async (source: object) => (await start(source)).describe().services.map(({ file }) => file);

test('scan takes the modules in a fixed order, and skips declarations, tests and node_modules', async (t) => {
  const odd = 'src [1] (a)';
  const folder = folderWith(t, {
    [`${odd}/b.js`]: component('B'),
    [`${odd}/Z/c.mjs`]: component('C'),
    [`${odd}/a.js`]: `${component('A')} export { B } from './b.js';`,
    [`${odd}/d.cjs`]: 'Object.assign(exports, { D: class D {} });',
    [`${odd}/a.spec.js`]: component('Spec'),
    ...Object.fromEntries(
      ['a.d.ts', 'a.d.mts', 'a.js.map', 'notes.md', '__tests__/a.js', 'test/a.js', 'node_modules/x/a.js'].map(
        (name) => [`${odd}/${name}`, trap],
      ),
    ),
  });
  const base = path.join(folder, odd);
  const names = registrar(({ classes }) =>
    t.deepEqual(
      classes.map(({ name }) => name),
      ['App', 'C', 'A', 'B', 'D'],
    ),
  );
  t.deepEqual(await filesOf([scan(base), names]), ['Z/c.mjs', 'a.js', 'b.js']);
  t.deepEqual(await filesOf(scan(pathToFileURL(base), '*.js', '!b.js')), ['a.js', 'a.js']);
  t.deepEqual(await filesOf(scan(pathToFileURL(path.join(base, 'd.cjs')).href, '!*.js')), ['Z/c.mjs']);
  t.deepEqual(await filesOf(scan(base, '*.spec.js')), ['a.spec.js']);
});

test('a missing folder, no match and a module that throws are each SCAN_FAILED', async (t) => {
  const folder = folderWith(t, {
    'src/bad.js': 'throw new Error("broken")',
    'src/worse.js': 'export {',
    'empty/a.txt': '',
  });
  const at = (name: string) => path.join(folder, name);
  await refuses(t, start(scan(at('absent'))), 'SCAN_FAILED', at('absent'), 'ENOENT');
  await refuses(t, start(scan(at('empty'))), 'SCAN_FAILED', `No module is in ${at('empty')}`);
  await refuses(t, start(scan(at('src'), '*.ts')), 'SCAN_FAILED', 'No module matches *.ts in');
  const { cause } = await refuses(
    t,
    start(scan(at('src')), Users),
    ['SCAN_FAILED', 'SCAN_FAILED'],
    `${at('src/bad.js')}: broken`,
    'worse.js',
  );
  t.like(cause, { message: 'broken' });
});

test('a problem names the file in which scanning found the class', async (t) => {
  const folder = folderWith(t, {
    'src/orders/needy.js': `${component('Needy')} Component({ dependsOn: ['db'] })(Needy);`,
    'src/odd.js': `${component('Odd')} Component({ scope: 'odd' })(Odd);`,
    'late/failing.js': `import { Component } from 'inversify-composite'; export class F { constructor() { throw 'no' } } Component()(F);`,
  });
  await refuses(
    t,
    start(scan(path.join(folder, 'src'))),
    ['INVALID_DECLARATION', 'MISSING_DEPENDENCY'],
    'Needed by Needy (orders/needy.js)',
    'Declared in odd.js',
  );
  await refuses(
    t,
    start(scan(path.join(folder, 'late'))),
    'START_FAILED',
    'F (failing.js) failed to start: no',
  );
});

const main = `
  import { bootstrap, EnableCompositeServices } from 'inversify-composite';
  import { scan } from 'inversify-composite/node';
  export class App {}
  EnableCompositeServices(scan(import.meta.dirname))(App);
  const app = await bootstrap(App);
  console.log(app.describe().services.map(({ file }) => file).join());`;

test('an entry point that awaits bootstrap can scan its own folder, compiled or under tsx', async (t) => {
  const typed = `import { Component } from 'inversify-composite'; @Component() export class A { size: number = 1 }`;
  const folder = folderWith(t, {
    'src/main.ts': main,
    'src/main.js': main,
    'src/a.ts': typed,
    'src/a.js': component('A'),
    'ts/main.js': main,
    'ts/a.ts': typed,
  });
  t.like(await node(folder, ['src/main']), { code: 0, stdout: 'a.js\n' });
  t.like(await node(folder, ['--import=tsx', 'src/main.ts']), { code: 0, stdout: 'a.ts\n' });
  t.regex((await node(folder, ['ts/main.js'])).stderr, /SCAN_FAILED[^]*run with tsx/);
});

test('a module that imports the waiting entry point is named instead of deadlocking', async (t) => {
  const folder = folderWith(t, {
    'src/main.js': main,
    'src/a.js': `import './main.js';`,
    'src/b.js': `import './a.js';`,
  });
  const { code, stderr } = await node(folder, ['src/main.js']);
  t.is(code, 1);
  t.regex(
    stderr,
    /2 problems[^]*a\.js: it never finished loading: it probably imports the module that awaits bootstrap/,
  );
});

test('skips and exclusions hold above the folder too, and extended globs are no exclusions', async (t) => {
  const folder = folderWith(t, {
    'deep/app/a.js': component('A'),
    'deep/app/old.js': trap,
    'deep/app/test/b.js': trap,
    'common/s.js': component('S'),
    ...Object.fromEntries(
      ['old.js', 's.test.js', 'test/t.js', 'node_modules/p/n.js'].map((name) => [`common/${name}`, trap]),
    ),
  });
  const base = path.join(folder, 'deep/app');
  for (const glob of ['../../common/**', path.join(folder, 'common/**')]) {
    t.deepEqual(await filesOf(scan(base, glob, '!**/old.js')), ['../../common/s.js']);
  }
  t.deepEqual(await filesOf(scan(base, '!(old).js')), ['a.js']);
  t.deepEqual(await filesOf(scan(base, '**/!(old|*.spec).js')), ['a.js']);
});

test('a scanned module that starts the application is refused by name, however it starts it', async (t) => {
  const starts = [
    'await bootstrap(App);',
    'void bootstrap(App);',
    'setTimeout(() => bootstrap(App).then(() => console.log("second")), 50);',
  ];
  for (const main of starts) {
    const imports = "import { bootstrap } from 'inversify-composite';";
    const folder = folderWith(t, {
      'src/app.js': `import { EnableCompositeServices } from 'inversify-composite';
        import { scan } from 'inversify-composite/node';
        export class App {} EnableCompositeServices(scan(import.meta.url))(App);`,
      'src/a.js': component('A'),
      'src/main.js': `${imports} import { App } from './app.js'; ${main}`,
      'test.js': `${imports} import { App } from './src/app.js'; await bootstrap(App);`,
    });
    const { code, stdout, stderr } = await node(folder, ['test.js']);
    t.deepEqual([code, stdout], [1, ''], main);
    t.regex(stderr, /main\.js starts the application[^]*"!main\.js"/, main);
    t.is((await node(folder, ['src/main.js'])).code, 0, main);
  }
});

test('one scan may run twice at the same time', async (t) => {
  const source = scan(path.join(folderWith(t, { 'src/a.js': component('A') }), 'src'));
  t.deepEqual(await Promise.all([filesOf(source), filesOf(source)]), [['a.js'], ['a.js']]);
});

test('what is missing after a scan may be a class that is not exported', async (t) => {
  const folder = folderWith(t, { 'src/a.js': component('A') });
  const codes = ['MISSING_FRAGMENT', 'MISSING_FRAGMENT'];
  await refuses(t, start(scan(path.join(folder, 'src')), Users), codes, 'scan finds only exported classes');
});

test('a glob lets tests in only if it names them, and only for itself', async (t) => {
  const files = [
    'api-spec/a.js',
    'api-spec/a.spec.js',
    'pay/__mocks__/m.js',
    'pay/p.js',
    'pay/p.test.js',
    'test/t.js',
  ];
  const folder = folderWith(t, {
    ...Object.fromEntries(files.map((file) => [`spec/${file}`, component('A')])),
    'spec/pay/node_modules/n/n.js': trap,
    'spec/node_modules/kit/k.js': component('K'),
  });
  const base = path.join(folder, 'spec');
  const cases: [string[], string[]][] = [
    [
      ['api-spec/**', 'pay/**'],
      ['api-spec/a.js', 'pay/p.js'],
    ],
    [['api-{spec,docs}'], ['api-spec/a.js']],
    [
      ['test/**', 'pay/**'],
      ['pay/p.js', 'test/t.js'],
    ],
    [['{test,pay}/**'], ['pay/p.js', 'test/t.js']],
    [['**/*.{spec,test}.js'], ['api-spec/a.spec.js', 'pay/p.test.js']],
    [['**/__mocks__/*'], ['pay/__mocks__/m.js']],
    [
      ['node_modules/kit/*', 'pay/**'],
      ['node_modules/kit/k.js', 'pay/p.js'],
    ],
    [[path.join(base, 'pay/**')], ['pay/p.js']],
  ];
  for (const [globs, found] of cases) t.deepEqual(await filesOf(scan(base, ...globs)), found, globs.join());
});

test('a glob that starts above the folder finds what is in it too, and exclusions hold', async (t) => {
  const files = ['app [1]/a.js', 'app [1]/a.spec.js', 'app [1]/users/u.js', 'shared/s.js', 'top.js'];
  const folder = folderWith(t, Object.fromEntries(files.map((file) => [`src/${file}`, component('A')])));
  const base = path.join(folder, 'src/app [1]');
  const all = ['../shared/s.js', '../top.js', 'a.js', 'users/u.js'];
  const cases: [string[], string[]][] = [
    [['../**'], all],
    [['..', '*.js'], all],
    [['../../**/*.js'], all],
    [[path.join(folder, 'src/**')], all],
    [['../*/*.js'], ['../shared/s.js', 'a.js']],
    [
      ['../**', '!users', '!../shared/**'],
      ['../top.js', 'a.js'],
    ],
    [
      ['../**', '!**/{u,s}.js'],
      ['../top.js', 'a.js'],
    ],
    [['**', '!../**/u.js'], ['a.js']],
  ];
  for (const [globs, found] of cases) t.deepEqual(await filesOf(scan(base, ...globs)), found, globs.join());
});
