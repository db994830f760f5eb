import { Compose, CompositeService, Intercept, route, withOptions } from 'inversify-composite';
import { RoleGuard } from '../http/role-guard.js';
import { Pay } from '../payments/pay.js';
import { Delete, Find, Save } from '../store/contracts.js';
import type { Table } from '../store/sql-fragments.js';
import { Transactional } from '../store/transactional.js';
import { OrderHistory } from './order-history.js';
import type { Order } from './order.js';

@CompositeService({
  settings: { table: 'orders' } satisfies Table,
  routes: [route(Pay, (order) => order.method)],
  intercept: { delete: [withOptions(RoleGuard, ['staff'])] },
})
export abstract class OrderService extends Compose(Find<Order>, Save<Order>, Delete, OrderHistory, Pay) {
  /** A declined payment takes the saved order with it. */
  @Intercept(Transactional)
  async place(draft: Omit<Order, 'id'>): Promise<Order> {
    const order = await this.save(draft);
    await this.pay(order);
    return order;
  }
}
