// Writes the JavaScript of dist/. Node takes longer to find and link a hundred modules than to run them.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { globSync } from 'tinyglobby';

const ENTRIES = ['index', 'node/index', 'testing/index', 'drizzle/index', 'cli/main', 'cli/preview'];
/** The tests of the command run these in their own process. */
const FOR_TESTS = [
  'cli/inspect',
  'cli/generate/run',
  'cli/generate/usage',
  'cli/analyse/program',
  'cli/analyse/findings',
  'cli/analyse/tsconfig',
  'cli/analyse/check/services',
];

const CORE = /lib[\\/]core[\\/](inversify|declare|plan|dispatch|instances|app)[\\/]/;
/** `generate` needs only errors/ and plan/groups, and so loads no Inversify. */
const USES_CORE =
  /^(import|export) (?!type )[^;]+\.\.\/core\/(inversify|declare|plan(?!\/groups)|dispatch|instances|app)\//m;

/** esbuild gives a chunk to each set of modules that the same entries reach. So whoever reaches any, reaches all. */
const oneCore = {
  name: 'one core',
  setup({ onLoad }) {
    onLoad({ filter: /\.ts$/ }, ({ path: file }) => {
      const source = readFileSync(file, 'utf8');
      if (CORE.test(path.relative('.', file)) || !USES_CORE.test(source)) return undefined;
      return { loader: 'ts', contents: `${source}\nimport ${JSON.stringify(path.resolve('lib/index.ts'))};` };
    });
  },
};

for (const file of globSync('dist/**/*.js{,.map}')) rmSync(file);

await build({
  entryPoints: [...ENTRIES, ...FOR_TESTS].map((entry) => `lib/${entry}.ts`),
  outbase: 'lib',
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  // Entry points share chunks, and so one copy of all state.
  splitting: true,
  packages: 'external',
  format: 'esm',
  platform: 'neutral',
  target: 'es2022',
  // The package has lib/, to which the maps point.
  sourcemap: true,
  sourcesContent: false,
  // package.json's `sideEffects` describes dist/, for the bundlers of users.
  ignoreAnnotations: true,
  plugins: [oneCore],
});

// No chunk is needed for its side effects, and a user's bundler warns of such an import. Its line stays, for the map.
for (const file of globSync('dist/**/*.js')) {
  writeFileSync(file, readFileSync(file, 'utf8').replace(/^import "\..+";$/gm, ''));
}
