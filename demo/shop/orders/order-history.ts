import { inject } from 'inversify';
import { Contract, Fragment, Host } from 'inversify-composite';
import type { Order, OrderRows } from './order.js';

/** A question in the shop's own words gets a contract and a fragment of its own. */
@Contract('placedBy')
export abstract class OrderHistory {
  abstract placedBy(customerId: number): Promise<Order[]>;
}

/** It writes no SQL: its composite derives the query from the method's name. */
@Fragment(OrderHistory, { scope: 'composite' })
export class SqlOrderHistory implements OrderHistory {
  constructor(@inject(Host) private readonly host: Host<unknown, InstanceType<typeof OrderRows>>) {}

  placedBy(customerId: number): Promise<Order[]> {
    return this.host.service.findByCustomerIdOrderByIdAsc(customerId);
  }
}
