import path from 'node:path';
import { convertPathToPattern, glob } from 'tinyglobby';
import { isTestFile, namesTests } from './test-files.js';

const LEADING_PARENTS = /^(\.\.(\/|$))*/;

/** The files that globs match, relative to `folder`. */
export async function matchFiles(folder: string, globs: readonly string[]): Promise<string[]> {
  // `!(old).js` is an extended glob, and no exclusion.
  const isExclusion = (pattern: string): boolean => /^!(?!\()/.test(pattern);
  const relative = (pattern: string): string =>
    path.isAbsolute(pattern)
      ? path.posix.relative(convertPathToPattern(folder), pattern)
      : path.posix.normalize(pattern);
  const excluded = globs.filter(isExclusion).map((pattern) => relative(pattern.slice(1)));
  const wanted = globs.filter((pattern) => !isExclusion(pattern));
  const patterns = (wanted.length > 0 ? wanted : ['**']).flatMap(alternativesOf).map(relative);
  const matches = await Promise.all(patterns.map((pattern) => matchOne(folder, pattern, excluded)));
  return [...new Set(matches.flat())];
}

/** `{src,test}/**` is two globs, of which one names tests. Inside `!(...)`, braces mean "neither", and so stay. */
function alternativesOf(pattern: string): string[] {
  const braces = /!\(|\\/.test(pattern) ? null : /^(.*)\{([^{}]*,[^{}]*)\}(.*)$/.exec(pattern);
  if (!braces) return [pattern];
  const [, before = '', choices = '', after = ''] = braces;
  return choices.split(',').flatMap((choice) => alternativesOf(before + choice + after));
}

/** Tests and `node_modules` are skipped unless this very glob names them. */
async function matchOne(folder: string, pattern: string, excluded: readonly string[]): Promise<string[]> {
  // tinyglobby never comes back down into its `cwd`, so it starts from the highest folder that the glob reaches.
  const below = pattern.replace(LEADING_PARENTS, '');
  const top = path.resolve(folder, pattern.slice(0, pattern.length - below.length));
  const named = pattern.replace(/!\([^)]*\)/g, '');
  const ignore = excluded.map((exclusion) => exclusionFrom(top, folder, exclusion));
  if (!named.includes('node_modules')) ignore.push('**/node_modules/**');

  // The folder goes in as `cwd` and never as part of a pattern, so its name can hold any character.
  const found = await glob(below || '**', { cwd: top, ignore });
  const files = found.map((file) => path.relative(folder, path.join(top, file)).replaceAll(path.sep, '/'));
  return namesTests(named) ? files : files.filter((file) => !isTestFile(file));
}

/** An exclusion that is relative to `folder`, as seen from `top`. One that starts with `**` holds everywhere. */
function exclusionFrom(top: string, folder: string, exclusion: string): string {
  if (exclusion.startsWith('**')) return exclusion;
  const moved = path.posix.join(convertPathToPattern(path.relative(top, folder)), exclusion);
  return moved.replace(/^(\.\.\/)+(?=\*\*)/, '');
}
