import test from 'ava';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { folderWith, node, root } from '../folder.js';

const fixtures = path.join(import.meta.dirname, 'fixtures');
const main = path.join(root, 'dist/cli/main.js');
const files = {
  'app.ts': readFileSync(path.join(fixtures, 'wiring.ts')),
  'sql.yaml': 'store: sql',
  'memory.yaml': 'store: memory',
};

test('check constructs nothing, and exits with 1 for a problem', async (t) => {
  const folder = folderWith(t, files);
  t.deepEqual(await node(folder, [main, 'check', 'app.ts', '--config', 'sql.yaml']), {
    code: 0,
    stdout: 'App: 9 services, no problems.\n',
    stderr: '',
  });
  const { code, stdout, stderr } = await node(folder, [main, 'check', 'app.ts', '--config', 'memory.yaml']);
  t.deepEqual([code, stdout], [1, '']);
  t.regex(stderr, /^Cannot start App: 1 problem\n\n1\) MISSING_FRAGMENT/);
});

test('routes prints a table, in colour only where that is wanted', async (t) => {
  const folder = folderWith(t, files);
  const args = [main, 'routes', 'app.ts', '--config', 'sql.yaml'];
  const [plain, coloured, json] = await Promise.all([
    node(folder, args, { NO_COLOR: '1' }),
    node(folder, args, { FORCE_COLOR: '1' }),
    node(folder, [...args, '--json']),
  ]);
  t.snapshot(plain.stdout);
  t.false(plain.stdout.includes('\u001B'));
  t.true(coloured.stdout.startsWith('\u001B[1mCOMPOSITE'));
  t.like(JSON.parse(json.stdout), { application: 'App' });
});

test('graph escapes names', async (t) => {
  const { stdout } = await node(folderWith(t, files), [main, 'graph', 'app.ts', '--config', 'sql.yaml']);
  t.snapshot(stdout);
  t.notRegex(stdout, /<b>/);
});

test('wrong usage exits with 2, and help and the version with 0', async (t) => {
  for (const args of [[], ['unknown'], ['check'], ['check', 'a', '--unknown'], ['graph', 'a', '--json']]) {
    const { code, stdout, stderr } = await node(root, [main, ...args]);
    t.deepEqual([code, stdout], [2, '']);
    t.regex(stderr, /\n\nUsage: inversify-composite/);
  }
  t.regex((await node(root, [main, '--help'])).stdout, /generate/);
  t.regex((await node(root, [main, 'routes', '-h'])).stdout, /--json/);
  t.regex((await node(root, [main, '--version'])).stdout, /^\d+\.\d+\.\d+\n$/);
});

test('a module that gives no one application is refused with the fix', async (t) => {
  const two = `import { EnableCompositeServices } from 'inversify-composite';
    export class A {} export class B {} [A, B].forEach((type) => EnableCompositeServices()(type));
    setInterval(() => {}, 1000);`;
  const folder = folderWith(
    t,
    { 'two.js': two, 'none.js': '', 'bad.js': 'throw new Error("broken")', 'app.ts': files['app.ts'] },
    [],
  );
  const expected = {
    'two.js': /exports A and B.\nChoose with --export/,
    'none.js': /exports no class/,
    'bad.js': /bad.js: broken/,
    'absent.js': /does not exist/,
    'app.ts': /Install tsx/,
  };
  for (const [module, message] of Object.entries(expected)) {
    const { code, stderr } = await node(folder, [main, 'check', module]);
    t.is(code, 1);
    t.regex(stderr, message);
  }
  t.is((await node(folder, [main, 'routes', 'two.js', '--export', 'B'])).stdout, 'B has no composites.\n');
});

test('of several --config files the later wins, and warnings are printed whatever onWarning does', async (t) => {
  const app = `import { configValue, EnableCompositeServices, provide, whenConfig } from 'inversify-composite';
    export class App {} class Idle {}
    export const bootstrapOptions = { onWarning: ({ code }) => console.error('told of', code) };
    const sql = provide('sql', { condition: whenConfig('store', 'sql'), inject: [configValue('url')], create: String });
    EnableCompositeServices(sql, Idle)(App);`;
  const folder = folderWith(t, { ...files, 'app.js': app, 'base.yaml': 'store: memory\nurl: db' });
  const layers = ['--config', 'base.yaml', '--config', 'sql.yaml'];
  const { code, stdout, stderr } = await node(folder, [main, 'check', 'app.js', ...layers]);
  t.deepEqual([code, stdout], [0, 'App: 1 service, no problems.\n']);
  t.regex(stderr, /UNUSED_CLASS: Idle is listed[^]*told of UNUSED_CLASS/);
});
