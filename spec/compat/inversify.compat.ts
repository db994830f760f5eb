import test from 'ava';
import manifest from '../../package.json' with { type: 'json' };
import { specsPass } from './specs.js';
import { compile, tsconfig } from './typescript.js';
import { INVERSIFY_VERSIONS } from './versions.js';
import { project, workspace } from './workspace.js';

const SPECS = ['core', 'node/scope', 'testing', 'folder.ts', 'sample.ts', 'start.ts'].map(
  (spec) => `spec/${spec}`,
);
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
    await specsPass(t, root, SPECS);
  });
}
