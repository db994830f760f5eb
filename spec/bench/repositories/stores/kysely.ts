import { AsyncLocalStorage } from 'node:async_hooks';
import { Kysely, PostgresDialect } from 'kysely';
import pg from 'pg';
import type { Order } from '../orders.js';
import { poolOptions, serve } from '../subject.js';

const db = new Kysely<{ orders: Order }>({
  dialect: new PostgresDialect({ pool: new pg.Pool(poolOptions) }),
});
const shops = new AsyncLocalStorage<string>();

const all = (from = db) => from.selectFrom('orders').selectAll();
const inShop = () => all().where('shop', '=', shops.getStore() as string);
type Query = ReturnType<typeof all>;

const byId = (query: Query, id: number) => query.where('id', '=', id).executeTakeFirst();
const byTwo = (query: Query, customer: number, status: string) =>
  query.where('customer', '=', customer).where('status', '=', status).execute();

async function countOf(from: typeof db, customer: number) {
  const query = from
    .selectFrom('orders')
    .select(db.fn.countAll().as('count'))
    .where('customer', '=', customer);
  return Number((await query.executeTakeFirst())?.count);
}

serve({
  findById: (id) => byId(all(), id),
  findByTwo: (customer, status) => byTwo(all(), customer, status),
  asShop: (shop, work) => shops.run(shop, work),
  findByIdInShop: (id) => byId(inShop(), id),
  findByTwoInShop: (customer, status) => byTwo(inShop(), customer, status),
  insert: (order) => db.insertInto('orders').values(order).returningAll().executeTakeFirst(),
  update: (id, changes) =>
    db.updateTable('orders').set(changes).where('id', '=', id).returningAll().executeTakeFirst(),
  deleteById: async (id) =>
    (await db.deleteFrom('orders').where('id', '=', id).executeTakeFirst()).numDeletedRows === 1n,
  readOne: (id) => db.transaction().execute((tx) => byId(all(tx), id)),
  readThree: ({ id, customer, status }) =>
    db
      .transaction()
      .execute(async (tx) => [
        await byId(all(tx), id),
        await byTwo(all(tx), customer, status),
        await countOf(tx, customer),
      ]),
});
