import { sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import pg from 'pg';
import { poolOptions, serveRounds } from '../../repositories/subject.js';
import { MILLION, prices, SHOP } from '../schema.js';
import { type Streamed, streamRound, STREAMS, UPSERTED, upsertRound } from '../workloads.js';

const pool = new pg.Pool(poolOptions);
const db = drizzle(pool);

/** A cursor on bare node-postgres, with batches as large as those of `stream`. */
async function read(name: string, take: (event: Streamed) => void): Promise<void> {
  const client = await pool.connect();
  await client.query('begin');
  const columns = STREAMS[name as keyof typeof STREAMS]?.join() ?? '*';
  const query = `declare rows cursor for select ${columns} from events where shop = $1 and id <= $2 order by id`;
  await client.query(query, [SHOP, MILLION]);
  for (;;) {
    const { rows } = await client.query<Streamed>('fetch 1000 from rows');
    if (rows.length === 0) break;
    for (const row of rows) take(row);
  }
  await client.query('commit');
  client.release();
}

/** Drizzle alone, in batches that a statement can hold. */
function upsertAll(rows: (typeof prices.$inferSelect)[]): Promise<typeof rows> {
  const set = { title: sql`excluded.title`, cents: sql`excluded.cents`, stock: sql`excluded.stock` };
  const size = UPSERTED / 2;
  return db.transaction(async (tx) => {
    const stored: (typeof rows)[] = [];
    for (let from = 0; from < rows.length; from += size) {
      const insert = tx.insert(prices).values(rows.slice(from, from + size));
      stored.push(await insert.onConflictDoUpdate({ target: prices.sku, set }).returning());
    }
    return stored.flat();
  });
}

serveRounds((name) =>
  name === 'upsert'
    ? upsertRound((text) => pool.query(text), upsertAll)
    : streamRound((take) => read(name, take), false),
);
