import { build } from 'esbuild';
import { globSync } from 'tinyglobby';
import { CORE } from '../../.config/suites.js';

const specs = globSync(CORE).sort();

await build({
  stdin: { contents: specs.map((spec) => `import './${spec}';`).join('\n'), resolveDir: '.' },
  outfile: '.cache/mutation/specs.mjs',
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20',
  keepNames: true,
  ignoreAnnotations: true,
  alias: {
    ava: './spec/mutation/ava.js',
    'inversify-composite': './lib/index.ts',
    'inversify-composite/node': './lib/node/index.ts',
    'inversify-composite/testing': './lib/testing/index.ts',
  },
});
