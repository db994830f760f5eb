import { cp } from 'node:fs/promises';
import path from 'node:path';
import test from 'ava';
import manifest from '../../package.json' with { type: 'json' };
import { attempt } from './run.js';
import { compile, tsconfig } from './typescript.js';
import { INVERSIFY_VERSIONS } from './versions.js';
import { CHECKOUT, project, workspace } from './workspace.js';

const SPECS = ['core', 'node/scope', 'testing', 'folder.ts', 'sample.ts', 'start.ts'];
const TOOLS = ['ava', 'express', 'fast-check', 'fastify', 'koa', 'sinon', 'valibot', 'zod'] as const;

/** If a type of ours turned to `any`, the expected error would be missing. */
const WRONG_FRAGMENT = `import { Contract, Fragment } from 'inversify-composite';
@Contract('find') abstract class Find { abstract find(): string; }
@Fragment(Find) export class Right { find = () => ''; }
// @ts-expect-error It has no find.
@Fragment(Find) export class Wrong {}
export * as node from 'inversify-composite/node';
export * as testing from 'inversify-composite/testing';
`;

for (const inversify of INVERSIFY_VERSIONS) {
  test.serial(`the types hold on Inversify ${inversify}`, async (t) => {
    const root = await workspace(['typescript', '@types/node'], { inversify });
    const folder = await project(root, [], {
      'package.json': { type: 'module' },
      'tsconfig.json': tsconfig({ skipLibCheck: false }),
      'src/main.ts': WRONG_FRAGMENT,
    });
    await t.notThrowsAsync(compile(folder));
  });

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
