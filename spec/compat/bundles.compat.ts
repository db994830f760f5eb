import { readFile } from 'node:fs/promises';
import path from 'node:path';
import test from 'ava';
import { hasChromium, render } from './chromium.js';
import { nodeReport, parcelsReport, STANDARD_REPORT } from './expected.js';
import { needing } from './needing.js';
import { run } from './run.js';
import { compile, LOW_TARGET, tsconfig } from './typescript.js';
import { project, workspace } from './workspace.js';

const root = await workspace(['esbuild', 'typescript', '@types/node']);

function projectOf(fixtures: string[], options?: object): Promise<string> {
  return project(root, fixtures, { 'package.json': { type: 'module' }, 'tsconfig.json': tsconfig(options) });
}

async function bundle(folder: string, ...args: string[]): Promise<string> {
  const esbuild = path.join(root, 'node_modules', '.bin', 'esbuild');
  await run(folder, esbuild, '--bundle', '--minify', '--outfile=bundle.js', ...args);
  return readFile(path.join(folder, 'bundle.js'), 'utf8');
}

async function reportOf(folder: string): Promise<unknown> {
  return JSON.parse(await run(folder, process.execPath, 'bundle.js'));
}

const FOR_NODE = ['--platform=node', '--format=esm'];

for (const [target, options] of [
  ['es2022', {}],
  ['es2020', LOW_TARGET],
] as const) {
  test.serial(`a minified bundle for ${target} runs in Node without its class names`, async (t) => {
    const folder = await projectOf(['parcels', 'node', 'bundle'], options);
    t.notRegex(
      await bundle(folder, 'src/main.ts', ...FOR_NODE, `--target=${target}`),
      /class SaveParcels|"SaveParcels"/,
    );
    t.deepEqual(await reportOf(folder), nodeReport({ metadata: false }));
  });

  test.serial(`a minified bundle for ${target} runs with standard decorators`, async (t) => {
    const folder = await projectOf(['standard'], { ...options, experimentalDecorators: false });
    await bundle(folder, 'src/main.ts', ...FOR_NODE, `--target=${target}`);
    t.deepEqual(await reportOf(folder), STANDARD_REPORT);
  });

  needing('chromium on the PATH', hasChromium)(
    `a minified bundle for ${target} runs in Chromium under a policy that forbids eval`,
    async (t) => {
      const folder = await projectOf(['parcels', 'browser'], options);
      await bundle(folder, 'src/main.ts', '--platform=browser', `--target=${target}`);
      const page = await render(folder, "default-src 'self'");
      t.deepEqual(JSON.parse(/<pre id="outcome">(.+)<\/pre>/.exec(page)?.[1] ?? JSON.stringify(page)), {
        seen: parcelsReport({ metadata: false }),
        // The page tries eval once itself. That is the only violation.
        evaluated: 'EvalError',
        violations: ['eval'],
      });
    },
  );
}

test.serial('a bundle that keeps its class names runs too', async (t) => {
  const folder = await projectOf(['parcels', 'node', 'bundle']);
  t.regex(await bundle(folder, 'src/main.ts', ...FOR_NODE, '--keep-names'), /"SaveParcels"/);
  t.deepEqual(await reportOf(folder), nodeReport({ metadata: false }));
});

test.serial('a minified bundle of what tsc has compiled injects by emitted types', async (t) => {
  const folder = await projectOf(['parcels', 'node', 'bundle'], { emitDecoratorMetadata: true });
  await compile(folder);
  await bundle(folder, 'dist/main.js', ...FOR_NODE);
  t.deepEqual(await reportOf(folder), nodeReport({ metadata: true }));
});
