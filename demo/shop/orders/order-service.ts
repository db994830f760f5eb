import { Compose, CompositeService, Intercept, route, withOptions } from 'inversify-composite';
import { RoleGuard } from '../http/role-guard.js';
import { Pay } from '../payments/pay.js';
import { Delete, Find, Save } from '../store/contracts.js';
import { FindBy, type SearchableTable } from '../store/finders.js';
import { Transactional } from '../store/transactional.js';
import { OrderHistory } from './order-history.js';
import type { Order } from './order.js';

const columns = ['customerId', 'item', 'carrier', 'method'] as const;

@CompositeService({
  settings: { table: 'orders', columns } satisfies SearchableTable,
  routes: [route(Pay, (order) => order.method)],
  intercept: { delete: [withOptions(RoleGuard, ['staff'])] },
})
export abstract class OrderService extends Compose(
  Find<Order>,
  FindBy<Order, (typeof columns)[number]>,
  Save<Order>,
  Delete,
  OrderHistory,
  Pay,
) {
  /** A declined payment takes the saved order with it. */
  @Intercept(Transactional)
  async place(draft: Omit<Order, 'id'>): Promise<Order> {
    const order = await this.save(draft);
    await this.pay(order);
    return order;
  }
}
