import { readFile } from 'node:fs/promises';
import path from 'node:path';
import test from 'ava';
import { attempt, type Outcome, run } from './run.js';
import { compile, tsconfig } from './typescript.js';
import { VERSIONS } from './versions.js';
import { CHECKOUT, project, workspace } from './workspace.js';

// `generate` must not reach for the project's compiler, so here the name `typescript` leads to version 7.
const seven = { typescript: VERSIONS['typescript-7'] };
const plain = await workspace(['@types/node'], seven);
const equipped = await workspace(['@types/node', 'ts-morph', 'tsx'], seven);

function projectIn(root: string, fixtures: string[], type = 'module'): Promise<string> {
  return project(root, fixtures, { 'package.json': { type }, 'tsconfig.json': tsconfig() });
}

/** Through the link that npm has made, as a script in `package.json` would run it. */
function command(folder: string, ...args: string[]): Promise<Outcome> {
  return attempt(folder, path.join(folder, '..', 'node_modules', '.bin', 'inversify-composite'), ...args);
}

const GENERATE = ['generate', '--out', 'src/composites.generated.ts'];
const NO_PROBLEMS = /^Whole: \d+ services, no problems\.\n$/;

test.serial('the installed command prints the version of the package', async (t) => {
  const { version } = JSON.parse(await readFile(path.join(CHECKOUT, 'package.json'), 'utf8')) as {
    version: string;
  };
  t.deepEqual(await command(await projectIn(plain, []), '--version'), {
    code: 0,
    stdout: `${version}\n`,
    stderr: '',
  });
});

test.serial('check passes a sound compiled application, and fails one that lacks fragments', async (t) => {
  const folder = await projectIn(plain, ['parcels', 'checked']);
  await compile(folder);
  const sound = await command(folder, 'check', 'dist/app.js', '--export', 'Whole');
  t.like(sound, { code: 0, stderr: '' });
  t.regex(sound.stdout, NO_PROBLEMS);
  const unsound = await command(folder, 'check', 'dist/app.js', '--export', 'WithoutCarriers');
  t.is(unsound.code, 1);
  t.regex(unsound.stderr, /MISSING_FRAGMENT.*Quote/);
});

for (const type of ['module', 'commonjs']) {
  test.serial(`check reads TypeScript through the tsx of a ${type} project`, async (t) => {
    const folder = await projectIn(equipped, ['parcels', 'checked'], type);
    const outcome = await command(folder, 'check', 'src/app.ts', '--export', 'Whole');
    t.like(outcome, { code: 0, stderr: '' });
    t.regex(outcome.stdout, NO_PROBLEMS);
  });
}

test.serial('generate without ts-morph says how to install it', async (t) => {
  const { code, stderr } = await command(await projectIn(plain, ['interfaces']), ...GENERATE);
  t.is(code, 1);
  t.regex(stderr, /npm install --save-dev ts-morph/);
});

test.serial('generate with ts-morph serves a TypeScript 7 project', async (t) => {
  const folder = await projectIn(equipped, ['interfaces']);
  t.like(await command(folder, ...GENERATE), { code: 0, stderr: '' });
  t.regex(await compile(folder, 'typescript', '--version'), /^Version 7\./);
  await compile(folder);
  t.is(await run(folder, process.execPath, 'dist/main.js'), 'ALAN 2\n');
});
