import { realpath, stat } from 'node:fs/promises';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Scanned, type Source, sourceFor } from '../../core/declare/sources.js';
import { type Problem, reasonOf } from '../../core/errors/composite-error.js';
import { importExports, isTypeScript } from './import-module.js';
import { matchFiles } from './match-files.js';
import { restarterOf, watchImport } from './reentry.js';

const MODULE = /\.[cm]?[jt]sx?$/;
const DECLARATION = /\.d\.([^./]+\.)?[cm]?ts$/;

/**
 * A source made of the exports of the modules under `base`: a folder, or the folder of a file or file URL.
 * `globs` are relative to it, and `!` excludes. Declarations, tests and `node_modules` are skipped, and so
 * are the program's entry point and the file given as `base`.
 */
export function scan(base: string | URL, ...globs: string[]): Source {
  const request = { base, globs };
  return sourceFor({ kind: 'scan', run: () => load(request) });
}

async function load(request: { base: string | URL; globs: readonly string[] }): Promise<Scanned> {
  const { base, globs } = request;
  const failure = (message: string, cause?: unknown): Problem => ({
    code: 'SCAN_FAILED',
    message,
    ...(cause !== undefined && { cause }),
  });
  const restarter = restarterOf(request);
  if (restarter) {
    const what = `${restarter} starts the application, and the application's own scan has imported it.`;
    const fix = `Keep it outside the scanned folder, or add ${JSON.stringify(`!${restarter}`)} to the globs of scan.`;
    return { modules: [], problems: [failure(`${what}\n${fix}`)] };
  }
  let folder: string;
  let files: string[];
  try {
    const start = await realpath(
      base instanceof URL || base.startsWith('file:') ? fileURLToPath(base) : base,
    );
    folder = (await stat(start)).isDirectory() ? start : path.dirname(start);
    files = await find(folder, start, globs);
  } catch (error) {
    const fix = 'Pass import.meta.url, or the path of a folder that exists.';
    return {
      modules: [],
      problems: [failure(`Cannot scan ${String(base)}: ${reasonOf(error)}\n${fix}`, error)],
    };
  }
  if (files.length === 0) {
    const what = `No module ${globs.length > 0 ? `matches ${globs.join(', ')} in` : 'is in'} ${folder}.`;
    const fix = 'Globs are relative to that folder, and must fit the files that run: .js once compiled.';
    return { modules: [], problems: [failure(`${what}\n${fix}`)] };
  }

  const modules = [];
  const problems = [];
  for (const file of files) {
    const absolute = path.join(folder, file);
    try {
      modules.push({ file, exports: await watchImport(request, file, () => importExports(absolute)) });
    } catch (error) {
      problems.push(failure(`Cannot import ${absolute}: ${reasonOf(error)}\n${fixFor(file, error)}`, error));
    }
  }
  return { modules, problems };
}

/** In an order that depends on neither the file system nor the locale. */
async function find(folder: string, start: string, globs: readonly string[]): Promise<string[]> {
  const matches = await matchFiles(folder, globs);

  // The modules that wait for this scan cannot be imported by it.
  const entry = entryPoint();
  const waiting = [start, entry].map((file) => file?.replace(MODULE, ''));
  const wantsTypeScript = isTypeScript(start === folder ? (entry ?? '') : start);
  const byStem = new Map<string, string>();
  for (const file of matches.sort()) {
    const stem = file.replace(MODULE, '');
    if (stem === file || DECLARATION.test(file) || waiting.includes(path.join(folder, stem))) continue;
    // Beside its source, a compiled file is the same module.
    const twin = file.replace(/t(?=sx?$)/, 'j');
    if (!byStem.has(twin) || wantsTypeScript) byStem.set(twin, file);
  }
  return [...byStem.values()];
}

function entryPoint(): string | undefined {
  try {
    return createRequire(import.meta.url).resolve(process.argv[1] ?? '');
  } catch {
    return undefined;
  }
}

function fixFor(file: string, error: unknown): string {
  // A Node that strips types gets as far as the first decorator.
  const cannotRead = /Unknown file extension|Invalid or unexpected token|strip-only mode/.test(
    reasonOf(error),
  );
  return cannotRead && isTypeScript(file)
    ? 'Scan compiled output, or run with tsx. Under a test runner, list the modules instead.'
    : `Correct it, or leave it out with scan(base, ${JSON.stringify(`!${file}`)}).`;
}
