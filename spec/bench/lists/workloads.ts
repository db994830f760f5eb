import assert from 'node:assert/strict';
import type { Sort } from 'inversify-composite/drizzle';
import { heapUsed, range } from '../subjects/measure.js';
import { type events, MILLION, type prices } from './schema.js';

export interface Round {
  readonly ms: number;
  /** Of a pair of measurements: what `ms` is compared with. */
  readonly otherMs?: number;
  /** Megabytes of live heap, at each tenth of a stream. */
  readonly heaps?: number[];
}

type Event = typeof events.$inferSelect;
type Price = typeof prices.$inferSelect;

export const SORTS = {
  'the key': {},
  'a time, descending': { createdAt: 'desc' },
  'a column with 100,000 ties': { level: 'asc' },
  'a time that may be null': { seenAt: 'asc' },
  'two directions, few ties': { createdAt: 'desc', cents: 'asc' },
  'two directions, 100,000 ties': { level: 'desc', createdAt: 'asc' },
} satisfies Record<string, Sort<Event>>;

/** node-postgres is slow to parse a time, so rows with none are the harder case. */
export const STREAMS = {
  'seven columns, two of them times': undefined,
  'three plain columns': ['id', 'title', 'cents'],
} as const;

export type Streamed = Partial<Event> & Pick<Event, 'cents'>;

export async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** `read` hands each of a million events to its argument. To weigh the heap takes time, so that has its own round. */
export async function streamRound(
  read: (take: (event: Streamed) => void) => Promise<void>,
  weighs: boolean,
): Promise<Round> {
  let [count, cents] = [0, 0];
  const heaps: number[] = [];
  const ms = await timed(() =>
    read((event) => {
      if (event.id !== ++count || typeof event.createdAt === 'string') assert.fail(`Row ${count} is wrong.`);
      cents += event.cents;
      if (weighs && count % (MILLION / 10) === 0) heaps.push(heapUsed() / 1e6);
    }),
  );
  assert.deepEqual([count, cents], [MILLION, 499.5 * MILLION]);
  return { ms, heaps };
}

export const UPSERTED = 10_000;

/** Half of the rows are there already, and they come in no order. */
export async function upsertRound(
  execute: (statement: string) => Promise<unknown>,
  upsertAll: (rows: Price[]) => Promise<Price[]>,
): Promise<Round> {
  await execute(`truncate prices;
    insert into prices select 'sku-' || 2 * n, 'Old', 0, 0 from generate_series(0, ${UPSERTED / 2 - 1}) n`);
  const rows = range(UPSERTED).map((n) => ({
    sku: `sku-${(n * 7919) % UPSERTED}`,
    title: `Item ${n}`,
    cents: n,
    stock: n % 50,
  }));
  let stored: Price[] = [];
  const ms = await timed(async () => (stored = await upsertAll(rows)));
  assert.deepEqual(stored, rows);
  return { ms };
}
