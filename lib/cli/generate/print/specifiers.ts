import { posix } from 'node:path';
import { ts } from 'ts-morph';
import type { Sources } from '../../analyse/sources.js';
import { withoutExtension } from '../names.js';

/** Spells the import of the file `to` in the file `from`. */
export type Speller = (from: string, to: string) => string;

type Ending = 'js' | 'ts' | 'none';

/** Follows the project's own habit, since that is what its bundler or test runner is known to resolve. */
export function spellerFor({ program, dependencies }: Sources, out: string): Speller {
  const options = program.getCompilerOptions();
  const { Node16, NodeNext } = ts.ModuleKind;
  const followsNode = options.module !== undefined && options.module >= Node16 && options.module <= NodeNext;
  const needsEnding =
    followsNode && ts.getImpliedNodeFormatForFile(out, undefined, ts.sys, options) === ts.ModuleKind.ESNext;

  const votes = new Map<Ending, number>(followsNode ? [['js', 0]] : [['none', 0]]);
  for (const { specifier, module } of dependencies) {
    if (!specifier.startsWith('.') || !module || /\.(json|[cm][jt]s)$/.test(specifier)) continue;
    const ending = /\.jsx?$/.test(specifier) ? 'js' : /\.tsx?$/.test(specifier) ? 'ts' : 'none';
    if (ending !== 'none' || !needsEnding) votes.set(ending, (votes.get(ending) ?? 0) + 1);
  }
  const [habit] = [...votes].reduce((best, vote) => (vote[1] > best[1] ? vote : best));

  return (from, to) => {
    const folder = posix.relative(posix.dirname(from), posix.dirname(to));
    const path = posix.join(folder, posix.basename(to)).replace(/^(?!\.\.\/)/, './');
    const stem = withoutExtension(path);
    const extension = path.slice(stem.length);
    if (habit === 'ts' && !extension.startsWith('.d.')) return path;
    const moduleKind = /\.([cm])[jt]s$/.exec(extension)?.[1];
    if (moduleKind) return `${stem}.${moduleKind}js`;
    if (habit === 'none') return stem;
    return stem + (extension.endsWith('x') && options.jsx === ts.JsxEmit.Preserve ? '.jsx' : '.js');
  };
}
