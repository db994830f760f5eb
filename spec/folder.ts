import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { ExecutionContext } from 'ava';

export const root = path.dirname(import.meta.dirname);

/** The environment of a process that c8 need not profile, which is slow. */
export const UNMEASURED = { NODE_V8_COVERAGE: '' };
/** Optimising PGlite's WebAssembly takes longer than the tests that use it. */
export const QUICK_WASM = '--liftoff-only';

/** A temporary project with these files, in which the package and these dependencies can be imported. */
export function folderWith(
  t: ExecutionContext,
  files: Record<string, string | Buffer>,
  packages = ['inversify', 'tsx'],
) {
  const folder = realpathSync(mkdtempSync(path.join(tmpdir(), 'composite-')));
  t.teardown(() => rmSync(folder, { recursive: true }));
  const standard = {
    'package.json': '{ "type": "module" }',
    'tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true } }',
    'node_modules/.keep': '',
  };
  for (const [name, content] of Object.entries({ ...standard, ...files })) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), content);
  }
  symlinkSync(root, path.join(folder, 'node_modules/inversify-composite'), 'junction');
  for (const name of packages)
    symlinkSync(path.join(root, 'node_modules', name), path.join(folder, 'node_modules', name), 'junction');
  return folder;
}

export function node(cwd: string, args: string[], env: NodeJS.ProcessEnv = {}) {
  return new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
    const options = { cwd, env: { ...process.env, FORCE_COLOR: undefined, NO_COLOR: undefined, ...env } };
    execFile(process.execPath, args, options, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    );
  });
}
