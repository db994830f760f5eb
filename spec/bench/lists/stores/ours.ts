import assert from 'node:assert/strict';
import { lte } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import pg from 'pg';
import { poolOptions, serveRounds } from '../../repositories/subject.js';
import { Events, inShop, Prices, startOn } from '../app.js';
import { events, MILLION } from '../schema.js';
import { type Round, SORTS, type Streamed, streamRound, STREAMS, timed, upsertRound } from '../workloads.js';

const LIMIT = 20;
const SLICES_IN_ROUND = 50;

const pool = new pg.Pool(poolOptions);
const app = await startOn(drizzle(pool));
const [feed, catalogue] = [app.get(Events), app.get(Prices)];
const cursors = new Map<string, string | undefined>();

/** The cursor that a reader has after a million rows. Its last step is of the usual size. */
async function cursorAtMillion(sort: (typeof SORTS)[keyof typeof SORTS]): Promise<string | undefined> {
  let after: string | undefined;
  for (const limit of [...new Array<number>(19).fill(MILLION / 20), MILLION / 20 - LIMIT, LIMIT]) {
    after = (await feed.findSlice(undefined, { sort, limit, after, columns: ['id'] })).next;
  }
  return after;
}

/** First and late slices take turns. */
async function sliceRound(name: keyof typeof SORTS): Promise<Round> {
  const sort = SORTS[name];
  if (!cursors.has(name)) cursors.set(name, await cursorAtMillion(sort));
  const slice = (after: string | undefined): Promise<number> =>
    timed(async () => {
      assert.equal((await feed.findSlice(undefined, { sort, limit: LIMIT, after })).rows.length, LIMIT);
    });
  const late = cursors.get(name) ?? assert.fail('The list has ended early.');
  let [ms, otherMs] = [0, 0];
  for (let count = 0; count < SLICES_IN_ROUND; count++) {
    otherMs += await slice(undefined);
    ms += await slice(late);
  }
  return { ms: ms / SLICES_IN_ROUND, otherMs: otherMs / SLICES_IN_ROUND };
}

serveRounds((name) => {
  if (name in SORTS) return inShop(() => sliceRound(name as keyof typeof SORTS));
  if (name === 'upsert') return upsertRound((text) => pool.query(text), catalogue.upsertAll);
  const columns = STREAMS[name as keyof typeof STREAMS];
  const read = (take: (event: Streamed) => void): Promise<void> =>
    inShop(async () => {
      for await (const event of feed.stream(lte(events.id, MILLION), { columns })) take(event);
    });
  return streamRound(read, name === 'heap');
});
