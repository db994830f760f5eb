import { AsyncLocalStorage } from 'node:async_hooks';
import { and, count, eq, type SQL } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import pg from 'pg';
import { orders } from '../schema.js';
import { poolOptions, serve } from '../subject.js';

const db = drizzle(new pg.Pool(poolOptions));
const shops = new AsyncLocalStorage<string>();
type Reader = Pick<typeof db, 'select'>;

const inShop = (): SQL => eq(orders.shop, shops.getStore() as string);

async function byId(from: Reader, id: number, shop?: SQL) {
  const hasId = eq(orders.id, id);
  const [row] = await from
    .select()
    .from(orders)
    .where(shop ? and(shop, hasId) : hasId);
  return row;
}

async function byTwo(from: Reader, customer: number, status: string, shop?: SQL) {
  return from
    .select()
    .from(orders)
    .where(and(shop, eq(orders.customer, customer), eq(orders.status, status)));
}

async function countOf(from: Reader, customer: number) {
  const [row] = await from.select({ count: count() }).from(orders).where(eq(orders.customer, customer));
  return Number(row?.count);
}

serve({
  findById: (id) => byId(db, id),
  findByTwo: (customer, status) => byTwo(db, customer, status),
  asShop: (shop, work) => shops.run(shop, work),
  findByIdInShop: (id) => byId(db, id, inShop()),
  findByTwoInShop: (customer, status) => byTwo(db, customer, status, inShop()),
  insert: async (order) => (await db.insert(orders).values(order).returning())[0],
  update: async (id, changes) =>
    (await db.update(orders).set(changes).where(eq(orders.id, id)).returning())[0],
  deleteById: async (id) => (await db.delete(orders).where(eq(orders.id, id))).rowCount === 1,
  readOne: (id) => db.transaction((tx) => byId(tx, id)),
  readThree: ({ id, customer, status }) =>
    db.transaction(async (tx) => [
      await byId(tx, id),
      await byTwo(tx, customer, status),
      await countOf(tx, customer),
    ]),
});
