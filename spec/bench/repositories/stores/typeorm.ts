import { AsyncLocalStorage } from 'node:async_hooks';
import { DataSource, EntitySchema } from 'typeorm';
import type { Order } from '../orders.js';
import { poolOptions, serve } from '../subject.js';

const Orders = new EntitySchema<Order>({
  name: 'orders',
  columns: {
    id: { type: 'integer', primary: true },
    shop: { type: 'text' },
    customer: { type: 'integer' },
    status: { type: 'text' },
    total: { type: 'integer' },
    note: { type: 'text', nullable: true },
    placed: { type: 'timestamptz' },
  },
});
const db = await new DataSource({ type: 'postgres', entities: [Orders], extra: poolOptions }).initialize();
const orders = db.getRepository(Orders);
const shops = new AsyncLocalStorage<string>();

const one = async (where: Partial<Pick<Order, 'id' | 'shop'>>, from = orders) =>
  (await from.findOneBy(where)) ?? undefined;

/** `save` would take several statements to give the stored row. */
async function stored(write: { returning(columns: '*'): { execute(): Promise<{ raw: Order[] }> } }) {
  return (await write.returning('*').execute()).raw[0];
}

serve({
  findById: (id) => one({ id }),
  findByTwo: (customer, status) => orders.findBy({ customer, status }),
  asShop: (shop, work) => shops.run(shop, work),
  findByIdInShop: (id) => one({ shop: shops.getStore(), id }),
  findByTwoInShop: (customer, status) => orders.findBy({ shop: shops.getStore(), customer, status }),
  insert: (order) => stored(orders.createQueryBuilder().insert().values(order)),
  update: (id, changes) => stored(orders.createQueryBuilder().update().set(changes).where({ id })),
  deleteById: async (id) => (await orders.delete({ id })).affected === 1,
  readOne: (id) => db.transaction((tx) => one({ id }, tx.getRepository(Orders))),
  readThree: ({ id, customer, status }) =>
    db.transaction(async (tx) => {
      const from = tx.getRepository(Orders);
      return [
        await one({ id }, from),
        await from.findBy({ customer, status }),
        await from.countBy({ customer }),
      ];
    }),
});
