import { posix } from 'node:path';
import { groupBy } from '../../core/plan/groups.js';
import type { Address, Named } from './model.js';

/**
 * Gives each export its own name. Namesakes all get a prefix from where they live, so that adding a
 * second `Find` breaks the imports of the first, and never silently points them at the other.
 * Those in `minor` leave the plain name to any other.
 */
export function exportNames(
  items: readonly Named[],
  folder: string,
  minor: ReadonlySet<Named>,
): Map<Named, string> {
  const taken = new Set(items.map(({ name }) => name));
  const names = new Map<Named, string>();
  const major = groupBy(
    items.filter((item) => !minor.has(item)),
    ({ name }) => name,
  );
  const lesser = groupBy(minor, ({ name }) => name);
  for (const [name, group] of [...major, ...lesser]) {
    const rivals = group === lesser.get(name) ? (major.get(name) ?? []) : [];
    const homes = [...group, ...rivals].map(({ address }) => homeOf(address, folder));
    const telling = homes.map((home) => home.filter((step) => !homes.every((other) => other.includes(step))));
    const prefixesOf = (depth: number): string[] => telling.map((steps) => pascalCase(steps.slice(-depth)));
    const deepest = Math.max(...telling.map(({ length }) => length));
    let depth = 1;
    while (depth < deepest && new Set(prefixesOf(depth)).size < homes.length) depth++;
    const prefixes = prefixesOf(depth);
    group.forEach((item, index) => {
      names.set(item, homes.length > 1 ? claim(`${prefixes[index] as string}${name}`, taken) : name);
    });
  }
  return names;
}

/** Takes `wish`, or else the first free one of `wish2`, `wish3` and so on. */
export function claim(wish: string, taken: Set<string>): string {
  let name = wish;
  for (let number = 2; taken.has(name); number++) name = `${wish}${number}`;
  taken.add(name);
  return name;
}

/** Joins any texts into something that can start an identifier. */
export function pascalCase(texts: readonly string[]): string {
  const words = texts.flatMap((text) => text.match(/[\p{L}\p{Nd}]+/gu) ?? []);
  return words
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    .join('')
    .replace(/^(?=\p{Nd})/u, '_');
}

export function withoutExtension(path: string): string {
  return path.replace(/(\.d)?\.[cm]?[jt]sx?$/, '');
}

function homeOf({ file, specifier = 'global', path }: Address, folder: string): string[] {
  const module = withoutExtension(file ? posix.relative(folder, file) : specifier);
  return [...module.split('/').filter((step) => step !== 'index'), ...path.slice(0, -1)];
}
