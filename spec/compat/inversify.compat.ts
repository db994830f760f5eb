import { cp } from 'node:fs/promises';
import path from 'node:path';
import test from 'ava';
import manifest from '../../package.json' with { type: 'json' };
import { attempt } from './run.js';
import { tsconfig } from './typescript.js';
import { INVERSIFY_VERSIONS } from './versions.js';
import { CHECKOUT, project, workspace } from './workspace.js';

const SPECS = ['app', 'build', 'declare', 'dispatch', 'plan', 'testing', 'sample.ts', 'start.ts'];
const TOOLS = ['ava', 'fast-check', 'sinon', 'valibot', 'zod'] as const;

for (const inversify of INVERSIFY_VERSIONS) {
  test.serial(`the core's own tests pass on Inversify ${inversify}`, async (t) => {
    const tools = Object.fromEntries(TOOLS.map((tool) => [tool, manifest.devDependencies[tool]]));
    const root = await workspace(['tsx', 'esbuild'], { ...tools, inversify });
    const folder = await project(root, [], {
      'package.json': { type: 'module' },
      'tsconfig.json': { ...tsconfig(), include: ['spec'] },
    });
    for (const file of [...SPECS.map((spec) => `spec/${spec}`), 'ava.config.js']) {
      await cp(path.join(CHECKOUT, file), path.join(folder, file), { recursive: true });
    }
    const { code, stdout } = await attempt(folder, path.join(root, 'node_modules/.bin/ava'));
    t.is(code, 0, stdout.replace(/^.*✔.*\n/gm, ''));
    t.regex(stdout, /\d{3} tests passed/);
  });
}
