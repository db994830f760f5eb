import assert from 'node:assert/strict';
import pg from 'pg';
import { ORDERS, ROWS } from './orders.js';
import { callEach, CONCURRENCY, type Store, type Workload, workloads } from './workloads.js';

export interface Round {
  /** Microseconds of the process's processor time, for one call. */
  readonly cpu: number;
  /** Calls a second. */
  readonly rate: number;
}

let statements = 0;

/** For a subject that does not take `poolOptions`. */
export function countStatement(): void {
  statements++;
}

class CountingClient extends pg.Client {
  override query(...args: unknown[]): never {
    countStatement();
    return super.query(...(args as [string])) as never;
  }
}

export const poolOptions = {
  connectionString: process.env.DATABASE_URL,
  max: CONCURRENCY,
  // A subject keeps its connections while the others have their turns.
  idleTimeoutMillis: 0,
  Client: CountingClient,
} satisfies pg.PoolConfig;

/** What `work` gives, and what it costs. Both times are in microseconds: `cpu` is the process's processor time. */
export async function costOf<Result>(
  work: () => Promise<Result>,
): Promise<{ result: Result; elapsed: number; cpu: number; statements: number }> {
  statements = 0;
  const [usage, start] = [process.cpuUsage(), performance.now()];
  const result = await work();
  const [ms, { user, system }] = [performance.now() - start, process.cpuUsage(usage)];
  return { result, elapsed: 1000 * ms, cpu: user + system, statements };
}

async function runRound(store: Store, workload: Workload): Promise<Round> {
  const cost = await costOf(() => callEach((order) => workload.call(store, order)));
  assert.equal(JSON.stringify(cost.result), JSON.stringify(ORDERS.map(workload.expected)));
  assert.equal(cost.statements, ROWS * workload.statements);
  return { cpu: cost.cpu / ROWS, rate: (1e6 * ROWS) / cost.elapsed };
}

/** The parent process names a workload, and gets the figures of one round of it. */
export function serveRounds(run: (workload: string) => Promise<object>): void {
  process.on('message', (name: string) => {
    void run(name).then((round) => process.send?.(round));
  });
  process.on('disconnect', () => process.exit());
  process.send?.('ready');
}

export function serve(store: Store): void {
  serveRounds((name) => runRound(store, workloads[name] as Workload));
}
