import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import test, { type ExecutionContext } from 'ava';
import { needing } from './needing.js';
import { run } from './run.js';
import { compile, tsconfig } from './typescript.js';
import type { Tool } from './versions.js';
import { CHECKOUT, pack, project, tarball, workspace } from './workspace.js';

const TOOLS: Tool[] = ['typescript', '@types/node', 'drizzle-orm', '@electric-sql/pglite'];
const root = await workspace(TOOLS);

const readme = await readFile(path.join(CHECKOUT, 'README.md'), 'utf8');
const examples = [...readme.matchAll(/^```ts\n([^]*?)^```$[^]*?^```text\n([^]*?)^```$/gm)];
const [, example = '', output] = examples[0] ?? [];

const FORMATS = [
  ['import', 'module', /from 'inversify-composite'/],
  ['require', 'commonjs', /require\("inversify-composite"\)/],
] as const;

async function runsExample(t: ExecutionContext, installed: string): Promise<void> {
  for (const [, example = '', output] of examples) {
    for (const [keyword, type, loading] of FORMATS) {
      const options = tsconfig({ skipLibCheck: example.includes('drizzle-orm') });
      const files = { 'package.json': { type }, 'tsconfig.json': options, 'src/main.ts': example };
      const folder = await project(installed, [], files);
      await compile(folder);
      t.regex(await readFile(path.join(folder, 'dist', 'main.js'), 'utf8'), loading);
      t.is<unknown, unknown>(await run(folder, process.execPath, 'dist/main.js'), output, `with ${keyword}`);
    }
  }
}

async function checkTarball(linter: string, ...args: string[]): Promise<string> {
  return run(CHECKOUT, path.join(CHECKOUT, 'node_modules', '.bin', linter), await tarball(), ...args);
}

test.serial('publint finds no fault in the packed package', async (t) => {
  await t.notThrowsAsync(checkTarball('publint', '--strict'));
});

// The profile leaves out the resolvers that predate `require` of an ES module.
test.serial('attw finds no fault in the types of the packed package', async (t) => {
  t.regex(await checkTarball('attw', '--profile', 'esm-only'), /inversify-composite\/testing/);
});

test.serial("installed from a tarball, it runs the README's example with import and with require", (t) =>
  runsExample(t, root),
);

// This installs the last commit, so it does not see changes in the working tree.
needing('a git checkout', existsSync(path.join(CHECKOUT, '.git')))(
  "installed from a git URL, it runs the README's example with import and with require",
  async (t) => {
    const url = `git+${pathToFileURL(path.resolve(CHECKOUT)).href}`;
    await runsExample(t, await workspace(TOOLS, { 'inversify-composite': url }));
  },
);

needing('a git checkout', existsSync(path.join(CHECKOUT, '.git')))(
  "the README's commands, as they are written, lead from a clone to its example's output",
  async (t) => {
    const [, commands = ''] = /^```sh\n([^]*?)^```$/m.exec(readme) ?? [];
    const [, start = ''] = /and run\s`(.+?)`/.exec(readme) ?? [];
    const folder = await project(path.dirname(root), []);
    await run(folder, 'git', 'clone', '--quiet', CHECKOUT, 'clone');
    await run(path.join(folder, 'clone'), 'bash', '-e', '-c', commands);
    await writeFile(path.join(folder, 'hello/main.ts'), example);
    t.is<unknown, unknown>(await run(path.join(folder, 'hello'), 'bash', '-c', start), output);
  },
);

test.serial('an application enables a packed library of fragments, and overrides its fallback', async (t) => {
  const library = await project(root, ['mailer'], {
    'package.json': {
      name: 'mailer',
      version: '1.0.0',
      type: 'module',
      exports: './dist/index.js',
      files: ['dist'],
      peerDependencies: { inversify: '^8', 'inversify-composite': '*' },
    },
    'tsconfig.json': tsconfig(),
  });
  await compile(library);
  const installed = await workspace(['typescript', '@types/node'], { mailer: await pack(library) });
  const files = { 'package.json': { type: 'module' }, 'tsconfig.json': tsconfig() };
  const application = await project(installed, ['mailing'], files);
  await compile(application);
  t.deepEqual(JSON.parse(await run(application, process.execPath, 'dist/main.js')), {
    fallback: '1. smtp:25 Dear Ada',
    overridden: ['1. smtp:25 <p>Ada</p>', '2. smtp:25 <p>Alan</p>'],
  });
});

test.serial('a library can export what any function returns, and leave the type to inference', async (t) => {
  const files = { 'package.json': { type: 'module' }, 'tsconfig.json': tsconfig() };
  await t.notThrowsAsync(compile(await project(root, ['mailer', 'inferred-exports'], files)));
});
