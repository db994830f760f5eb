import path from 'node:path';
import { globSync } from 'tinyglobby';
import base from '../ava.config.js';
import { CORE, DRIZZLE, inOneProcess, QUICK } from './suites.js';

const SUITES = {
  core: [CORE, 'spec/node/*.spec.ts', 'spec/{layout,dist}.spec.ts'],
  drizzle: [DRIZZLE],
  generate: ['spec/cli/generate/*.spec.ts'],
  types: ['spec/{api,types}/*.spec.ts', 'spec/docs.spec.ts'],
};
const shared = Object.entries(SUITES).flatMap(([name, patterns]) => inOneProcess(name, patterns));
const others = globSync(base.files, { ignore: Object.values(SUITES).flat() });

// The quick files come last, so that no core waits for a slow one at the end.
const isSlow = (file) => /\.cache|integration|cli/.test(path.relative('.', file));

export default {
  ...base,
  ...QUICK,
  files: [...shared, ...others],
  sortTestFiles: (a, b) => isSlow(b) - isSlow(a),
};
