import pg from 'pg';
import { resetOrders } from './orders.js';
import { printTable, verdict } from './report.js';
import type { Round } from './subject.js';
import { least, type Program, ROUNDS, Turns } from './turns.js';
import { CONCURRENCY, workloads } from './workloads.js';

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

/** Prints the processor time and the throughput of each subject, for each workload. */
export async function compareCalls(connectionString: string): Promise<void> {
  const pool = new pg.Pool({ connectionString });
  const programs = Object.fromEntries(
    subjects.map((subject) => [
      subject,
      { file: `repositories/stores/${subject}.ts`, databaseUrl: connectionString },
    ]),
  ) as Record<Subject, Program>;
  const turns = new Turns<Subject, Round>();
  const times: (string | number)[][] = [];
  const rates: (string | number)[][] = [];
  try {
    await turns.start(programs);
    await resetOrders(pool);
    for (const [name, { atMost, writes }] of Object.entries(workloads)) {
      const rounds = await turns.measure(name, { afterTurn: writes ? () => resetOrders(pool) : undefined });
      const cpuOf = (subject: Subject): number => least(rounds[subject], 'cpu');
      const rateOf = (subject: Subject): number => Math.max(...rounds[subject].map(({ rate }) => rate));
      const against = (['drizzle', 'kysely'] as const).map((other) => {
        const [ratio, limit] = [cpuOf('ours') / cpuOf(other), atMost[other]];
        return `${ratio.toFixed(2)}x${limit ? `, ${verdict(ratio, limit)}` : ''}`;
      });
      times.push([name, ...subjects.map(cpuOf), ...against]);
      rates.push([name, ...subjects.map(rateOf)]);
    }
  } finally {
    turns.stop();
    await pool.end();
  }
  console.log(
    `On PostgreSQL, ${CONCURRENCY} calls at a time: the best of ${ROUNDS} rounds, in one process for each subject\n`,
  );
  const titles = Object.values(SUBJECTS);
  printTable(['µs of processor time for a call', ...titles, 'Ours / Drizzle', 'Ours / Kysely'], times);
  printTable(['Calls a second', ...titles], rates);
}
