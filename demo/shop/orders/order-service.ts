import { Compose, CompositeService, route, withOptions } from 'inversify-composite';
import { Transactional } from 'inversify-composite/drizzle';
import { RoleGuard } from '../http/role-guard.js';
import { Pay } from '../payments/pay.js';
import { OrderHistory } from './order-history.js';
import { type Order, OrderRows } from './order.js';

@CompositeService({
  routes: [route(Pay, (order) => order.method)],
  intercept: { deleteById: [withOptions(RoleGuard, ['staff'])] },
})
export abstract class OrderService extends Compose(OrderRows, OrderHistory, Pay) {
  /** A declined payment takes the inserted order with it. */
  @Transactional()
  async place(draft: Omit<Order, 'id'>): Promise<Order> {
    const order = await this.insert(draft);
    await this.pay(order);
    return order;
  }
}
