import { type ChildProcess, fork } from 'node:child_process';
import path from 'node:path';
import pg from 'pg';
import { bundle, outdir } from '../bundle.js';
import { resetOrders } from './orders.js';
import { printTable, verdict } from './report.js';
import type { Round } from './subject.js';
import { CONCURRENCY, workloads } from './workloads.js';

const ROUNDS = Number(process.env.ROUNDS ?? 7);
const WARM_UP_ROUNDS = 7;

/** By their files in `stores/`. */
const SUBJECTS = {
  ours: 'Ours',
  drizzle: 'Drizzle',
  kysely: 'Kysely',
  typeorm: 'TypeORM',
  pg: 'node-postgres',
};
type Subject = keyof typeof SUBJECTS;
const subjects = Object.keys(SUBJECTS) as Subject[];

function answerOf(child: ChildProcess): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const fail = (): void => reject(new Error(`This has ended early: ${child.spawnargs.join(' ')}`));
    child.once('exit', fail).once('message', (message) => {
      child.off('exit', fail);
      resolve(message);
    });
  });
}

/** The subjects take turns, so that a slow minute hits all of them alike. */
async function measure(
  name: string,
  children: ReadonlyMap<Subject, ChildProcess>,
  pool: pg.Pool,
): Promise<Record<Subject, Round>> {
  const best: Partial<Record<Subject, Round>> = {};
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    for (const [subject, child] of children) {
      child.send(name);
      const now = (await answerOf(child)) as Round;
      const { cpu, rate } = best[subject] ?? now;
      if (round >= 0) best[subject] = { cpu: Math.min(cpu, now.cpu), rate: Math.max(rate, now.rate) };
      if (workloads[name]?.writes) await resetOrders(pool);
    }
  }
  return best as Record<Subject, Round>;
}

/** Prints the processor time and the throughput of each subject, for each workload. */
export async function compareCalls(connectionString: string): Promise<void> {
  await bundle(subjects.map((subject) => `repositories/stores/${subject}.ts`));
  const pool = new pg.Pool({ connectionString });
  const options = { env: { ...process.env, DATABASE_URL: connectionString }, execArgv: [] };
  const children = new Map(
    subjects.map((subject) => [subject, fork(path.join(outdir, `${subject}.js`), options)]),
  );
  const times: (string | number)[][] = [];
  const rates: (string | number)[][] = [];
  try {
    await Promise.all([...children.values()].map(answerOf));
    await resetOrders(pool);
    for (const [name, { atMost }] of Object.entries(workloads)) {
      const best = await measure(name, children, pool);
      const against = (['drizzle', 'kysely'] as const).map((other) => {
        const [ratio, limit] = [best.ours.cpu / best[other].cpu, atMost[other]];
        return `${ratio.toFixed(2)}x${limit ? `, ${verdict(ratio, limit)}` : ''}`;
      });
      times.push([name, ...subjects.map((subject) => best[subject].cpu), ...against]);
      rates.push([name, ...subjects.map((subject) => best[subject].rate)]);
    }
  } finally {
    for (const child of children.values()) child.kill();
    await pool.end();
  }
  console.log(
    `On PostgreSQL, ${CONCURRENCY} calls at a time: the best of ${ROUNDS} rounds, in one process for each subject\n`,
  );
  const titles = Object.values(SUBJECTS);
  printTable(['µs of processor time for a call', ...titles, 'Ours / Drizzle', 'Ours / Kysely'], times);
  printTable(['Calls a second', ...titles], rates);
}
