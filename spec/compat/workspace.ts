import { rmSync } from 'node:fs';
import { cp, mkdir, mkdtemp, realpath, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { run } from './run.js';
import { type Tool, VERSIONS } from './versions.js';

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
const FIXTURES = fileURLToPath(new URL('fixtures', import.meta.url));

/** Text is written as it is, and anything else as JSON. */
type Files = Record<string, string | object>;

/** Outside the checkout, so that nothing resolves to the checkout's `node_modules`. */
const scratch = await realpath(await mkdtemp(path.join(tmpdir(), 'inversify-composite-')));
process.on('exit', () => {
  rmSync(scratch, { recursive: true, force: true });
});

/** Makes a folder in `parent` from fixtures, each laid over the one before, and then `files`. */
export async function project(parent: string, fixtures: string[], files: Files = {}): Promise<string> {
  const folder = await mkdtemp(path.join(parent, 'project-'));
  for (const fixture of fixtures) await cp(path.join(FIXTURES, fixture), folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(folder, name);
    await mkdir(path.dirname(file), { recursive: true });
    await writeFile(file, typeof content === 'string' ? content : JSON.stringify(content));
  }
  return folder;
}

/** Packs a package that is built already, and gives the path of the tarball. */
export async function pack(folder: string): Promise<string> {
  const destination = await mkdtemp(path.join(scratch, 'pack-'));
  const printed = await run(folder, 'npm', 'pack', '--ignore-scripts', '--pack-destination', destination);
  return path.join(destination, printed.trim().split('\n').at(-1) ?? '');
}

let packed: Promise<string> | undefined;

export function tarball(): Promise<string> {
  return (packed ??= pack(CHECKOUT));
}

/**
 * Installs the library, its peers and `tools` in a new folder. The projects made in that folder share the
 * install. `packages` adds others, or says where the library comes from.
 */
export async function workspace(tools: Tool[], packages: Record<string, string> = {}): Promise<string> {
  const pinned: Tool[] = ['inversify', 'reflect-metadata', ...tools];
  const dependencies = {
    'inversify-composite': await tarball(),
    ...Object.fromEntries(pinned.map((tool) => [tool, VERSIONS[tool]])),
    ...packages,
  };
  const folder = await project(scratch, [], { 'package.json': { private: true, dependencies } });
  await run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline');
  return folder;
}
