import path from 'node:path';
import { glob } from 'tinyglobby';
import { TEST_GLOBS } from './test-files.js';

/** Each of these is skipped unless a glob names it. */
const SKIPPED: readonly [named: RegExp, ignore: string[]][] = [
  [/node_modules/, ['**/node_modules/**']],
  [/(?<![a-z])(tests?|spec)(?![a-z])/, TEST_GLOBS],
];

/** The files that globs match, relative to `folder`. */
export function matchFiles(folder: string, globs: readonly string[]): Promise<string[]> {
  // `!(old).js` is an extended glob, and no exclusion.
  const isExclusion = (pattern: string): boolean => /^!(?!\()/.test(pattern);
  const wanted = globs.filter((pattern) => !isExclusion(pattern));
  const named = wanted.map((pattern) => pattern.replace(/!\([^)]*\)/g, ''));
  const excluded = [
    ...SKIPPED.flatMap(([name, patterns]) => (named.some((pattern) => name.test(pattern)) ? [] : patterns)),
    ...globs.filter(isExclusion).map((pattern) => pattern.slice(1)),
  ];
  // `**` does not match `..`, so what is excluded anywhere is excluded again from each folder above.
  const height = Math.max(0, ...wanted.map((pattern) => heightOf(folder, pattern)));
  const above = Array.from({ length: height }, (_, level) => '../'.repeat(level + 1));
  const anywhere = excluded.filter((pattern) => pattern.startsWith('**'));
  const ignore = [...excluded, ...above.flatMap((prefix) => anywhere.map((pattern) => prefix + pattern))];
  // The folder goes in as `cwd` and never as part of a pattern, so its name can hold any character.
  return glob(wanted.length > 0 ? wanted : '**/*', { cwd: folder, ignore });
}

/** How many folders above `folder` a pattern may reach. */
function heightOf(folder: string, pattern: string): number {
  const relative = path.isAbsolute(pattern) ? path.relative(folder, pattern) : pattern;
  return relative.match(/\.\.[/\\]/g)?.length ?? 0;
}
