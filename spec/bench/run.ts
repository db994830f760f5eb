import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import path from 'node:path';
import { bundle, outdir } from './bundle.js';
import type { Figures } from './subjects/measure.js';
import { type Comparison, groups } from './targets.js';

const ROUNDS = Number(process.env.ROUNDS ?? 9);
const SCRIPTS = ['generate', 'check', 'shop', 'repositories'];
/** These run only by name, because a script above includes them. */
const PARTS = ['relations', 'lists'];

/** Subjects take turns, each in a process of its own, so that a slow minute hits all of them alike. */
function measure(comparisons: readonly Comparison[]): Map<string, Figures[]> {
  const subjects = comparisons.flatMap(({ subject, against }) => [subject, against ?? subject]);
  const samples = new Map(subjects.map((subject): [string, Figures[]] => [subject, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [subject, figures] of samples) {
      const [file = '', ...args] = subject.split(' ');
      const output = execFileSync(process.execPath, [
        '--expose-gc',
        path.join(outdir, `${file}.js`),
        ...args,
      ]);
      figures.push(JSON.parse(String(output)) as Figures);
    }
  }
  return samples;
}

function row(
  { title, subject, against, unit, atMost, timesFaster }: Comparison,
  samples: Map<string, Figures[]>,
): string {
  // A busy neighbour only ever adds time, and can double it for a whole process.
  const best = (name: string): number =>
    Math.min(...(samples.get(name) ?? []).map((figures) => figures[unit] ?? NaN));
  const show = (name: string): string =>
    `${Number(best(name).toPrecision(3))} ${unit === 'mb' ? 'MB' : unit}`;
  const ratio = best(subject) / (against ? best(against) : 1);
  const [suffix, limit] = [against ? 'x' : ' MB', timesFaster ? 1 / timesFaster : atMost];
  const result = timesFaster ? `${(1 / ratio).toFixed(1)}x faster` : ratio.toFixed(2) + suffix;
  const target = timesFaster ? `at least ${timesFaster}x` : atMost && `at most ${atMost}${suffix}`;
  const verdict = limit === undefined ? 'none' : `${String(target)}: ${ratio <= limit ? 'met' : 'MISSED'}`;
  return `| ${[title, show(subject), against ? show(against) : '', result, verdict].join(' | ')} |`;
}

const all = [...Object.keys(groups), ...SCRIPTS];
const wanted = process.argv.length > 2 ? process.argv.slice(2) : all;
const known = [...all, ...PARTS];
if (!wanted.every((name) => known.includes(name)))
  throw new Error(`The benchmarks are: ${known.join(', ')}.`);

await bundle(Object.keys(groups).map((name) => `subjects/${name}.ts`));

console.log(
  `Node ${process.version}, ${cpus().length} x ${String(cpus()[0]?.model)}, best of ${ROUNDS} processes`,
);
for (const name of wanted) {
  console.log(`\n## ${name}\n`);
  const comparisons = groups[name];
  if (comparisons) {
    const samples = measure(comparisons);
    console.log('| Comparison | Ours | Other | Result | Target |\n| --- | --- | --- | --- | --- |');
    for (const comparison of comparisons) console.log(row(comparison, samples));
  } else {
    execFileSync(process.execPath, ['--import=tsx', path.join(import.meta.dirname, `${name}.ts`)], {
      stdio: 'inherit',
    });
  }
}
