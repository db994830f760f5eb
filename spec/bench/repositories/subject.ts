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

class CountingClient extends pg.Client {
  override query(...args: unknown[]): never {
    statements++;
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

async function runRound(store: Store, workload: Workload): Promise<Round> {
  statements = 0;
  const [usage, start] = [process.cpuUsage(), performance.now()];
  const results = await callEach((order) => workload.call(store, order));
  const [{ user, system }, ms] = [process.cpuUsage(usage), performance.now() - start];

  assert.equal(JSON.stringify(results), JSON.stringify(ORDERS.map(workload.expected)));
  assert.equal(statements, ROWS * workload.statements);
  return { cpu: (user + system) / ROWS, rate: (1000 * ROWS) / ms };
}

/** The parent process names a workload, and gets the figures of one round of it. */
export function serve(store: Store): void {
  process.on('message', (name: string) => {
    void runRound(store, workloads[name] as Workload).then((round) => process.send?.(round));
  });
  process.on('disconnect', () => process.exit());
  process.send?.('ready');
}
