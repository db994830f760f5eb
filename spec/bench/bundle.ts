import path from 'node:path';
import { build } from 'esbuild';

export const outdir = path.join(import.meta.dirname, '../../.cache/bench');

/** Plain Node runs the subjects, because tsx adds a cost to every closure that has a name. */
export async function bundle(files: readonly string[]): Promise<void> {
  await build({
    entryPoints: files.map((file) => path.join(import.meta.dirname, file)),
    entryNames: '[name]',
    outdir,
    bundle: true,
    packages: 'external',
    format: 'esm',
    target: 'node20',
    platform: 'node',
  });
}
