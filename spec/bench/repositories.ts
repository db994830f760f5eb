import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { bundle, outdir } from './bundle.js';
import { compareLists } from './lists/compare.js';
import { compareRelations } from './relations/compare.js';
import { compareCalls } from './repositories/calls.js';
import { countInstantiations } from './repositories/instantiations.js';
import { withPostgres } from './repositories/postgres.js';
import { printTable, verdict } from './repositories/report.js';

/** "Flat": a leak of one small object in each call would be more. */
const GROWTH_MB = 1;
const TYPES_TARGET = 2;

await withPostgres(async (url) => {
  await compareCalls(url);

  await bundle(['repositories/growth.ts']);
  const env = { ...process.env, DATABASE_URL: url };
  const mb = Number(execFileSync(process.execPath, ['--expose-gc', path.join(outdir, 'growth.js')], { env }));
  printTable(
    ['Memory', 'Heap growth', 'Target'],
    [['100,000 reads, writes and transactions', `${mb.toFixed(2)} MB`, verdict(mb, GROWTH_MB, ' MB')]],
  );
});

const { tables, rowTypes, repositories } = countInstantiations();
printTable(
  ['Type instantiations: 100 tables of 30 columns, 10 names each', 'Ours', 'Other', 'Result', 'Target'],
  Object.entries({ 'the tables alone': tables, 'the tables and their row types': rowTypes }).map(
    ([title, other]) => {
      const ratio = repositories / other;
      return [
        `repositories / ${title}`,
        repositories,
        other,
        `${ratio.toFixed(2)}x`,
        verdict(ratio, TYPES_TARGET),
      ];
    },
  ),
);

await compareRelations();
await compareLists();
