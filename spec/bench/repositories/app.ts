import { drizzle } from 'drizzle-orm/node-postgres';
import { inject } from 'inversify';
import {
  bootstrap,
  Component,
  Compose,
  CompositeService,
  EnableCompositeServices,
} from 'inversify-composite';
import { provideDatabase, Repository, Transactional } from 'inversify-composite/drizzle';
import { createScope } from 'inversify-composite/node';
import type pg from 'pg';
import type { Order } from './orders.js';
import { orders } from './schema.js';
import type { Store } from './workloads.js';

const request = createScope('request', { provides: ['shop'] });

@CompositeService()
abstract class Orders extends Compose(Repository(orders, { queries: ['findByCustomerAndStatus'] })) {}

@CompositeService()
abstract class ShopOrders extends Compose(
  Repository(orders, {
    queries: ['findByCustomerAndStatus'],
    tenant: { column: 'shop', value: () => request.get<string>('shop') },
  }),
) {}

@Component()
class Reports {
  @inject(Orders) private readonly orders!: Orders;

  @Transactional()
  async readOne(id: number) {
    return this.orders.findById(id);
  }

  @Transactional()
  async readThree({ id, customer, status }: Order): ReturnType<Store['readThree']> {
    return [
      await this.orders.findById(id),
      await this.orders.findByCustomerAndStatus(customer, status),
      await this.orders.countByCustomer(customer),
    ];
  }
}

/** Starts an application, and gives its repositories as a `Store`. */
export async function startApp(pool: pg.Pool): Promise<Store> {
  @EnableCompositeServices(provideDatabase({ create: () => drizzle(pool) }), Orders, ShopOrders, Reports)
  class App {}
  const app = await bootstrap(App);
  const [all, inShop, reports] = [app.get(Orders), app.get(ShopOrders), app.get(Reports)];
  return {
    findById: (id) => all.findById(id),
    findByTwo: (customer, status) => all.findByCustomerAndStatus(customer, status),
    asShop: (shop, work) => request.run(work, [['shop', shop]]),
    findByIdInShop: (id) => inShop.findById(id),
    findByTwoInShop: (customer, status) => inShop.findByCustomerAndStatus(customer, status),
    insert: (order) => all.insert(order),
    update: (id, changes) => all.update(id, changes),
    deleteById: (id) => all.deleteById(id),
    readOne: (id) => reports.readOne(id),
    readThree: (order) => reports.readThree(order),
  };
}
