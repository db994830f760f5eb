import { AsyncLocalStorage } from 'node:async_hooks';
import pg from 'pg';
import type { Order } from '../orders.js';
import { poolOptions, serve } from '../subject.js';

const pool = new pg.Pool(poolOptions);
const shops = new AsyncLocalStorage<string>();

const BY_ID = 'select * from orders where id = $1';
const BY_TWO = 'select * from orders where customer = $1 and status = $2';
const COUNT = 'select count(*) from orders where customer = $1';
const INSERT = 'insert into orders values ($1, $2, $3, $4, $5, $6, $7) returning *';
const UPDATE = 'update orders set total = $2 where id = $1 returning *';

type Client = pg.Pool | pg.PoolClient;
const all = async (client: Client, sql: string, ...values: unknown[]) =>
  (await client.query<Order>(sql, values)).rows;
const one = async (client: Client, sql: string, ...values: unknown[]) =>
  (await client.query<Order>(sql, values)).rows[0];

/** A failure ends the benchmark, so nothing rolls back. */
async function transaction<T>(work: (client: Client) => Promise<T>): Promise<T> {
  const client = await pool.connect();
  await client.query('begin');
  const result = await work(client);
  await client.query('commit');
  client.release();
  return result;
}

serve({
  findById: (id) => one(pool, BY_ID, id),
  findByTwo: (customer, status) => all(pool, BY_TWO, customer, status),
  asShop: (shop, work) => shops.run(shop, work),
  findByIdInShop: (id) => one(pool, `${BY_ID} and shop = $2`, id, shops.getStore()),
  findByTwoInShop: (customer, status) =>
    all(pool, `${BY_TWO} and shop = $3`, customer, status, shops.getStore()),
  insert: ({ id, shop, customer, status, total, note, placed }) =>
    one(pool, INSERT, id, shop, customer, status, total, note, placed),
  update: (id, { total }) => one(pool, UPDATE, id, total),
  deleteById: async (id) => (await pool.query('delete from orders where id = $1', [id])).rowCount === 1,
  readOne: (id) => transaction((client) => one(client, BY_ID, id)),
  readThree: ({ id, customer, status }) =>
    transaction(async (client) => [
      await one(client, BY_ID, id),
      await all(client, BY_TWO, customer, status),
      Number((await client.query<{ count: string }>(COUNT, [customer])).rows[0]?.count),
    ]),
});
