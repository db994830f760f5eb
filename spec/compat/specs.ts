import { cp } from 'node:fs/promises';
import path from 'node:path';
import type { ExecutionContext } from 'ava';
import { attempt } from './run.js';
import { tsconfig } from './typescript.js';
import { CHECKOUT, project } from './workspace.js';

/** Copies `files` of the checkout into a project of the workspace `root`, and asserts that AVA passes there. */
export async function specsPass(t: ExecutionContext, root: string, files: string[], ...args: string[]) {
  const folder = await project(root, [], {
    'package.json': { type: 'module' },
    'tsconfig.json': { ...tsconfig(), include: ['spec'] },
  });
  for (const file of [...files, 'ava.config.js']) {
    await cp(path.join(CHECKOUT, file), path.join(folder, file), { recursive: true });
  }
  const { code, stdout } = await attempt(folder, path.join(root, 'node_modules/.bin/ava'), ...args);
  t.is(code, 0, stdout.replace(/^.*✔.*\n/gm, ''));
  t.regex(stdout, /\d{3} tests passed/);
}
