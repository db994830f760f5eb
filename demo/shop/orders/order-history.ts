import { inject } from 'inversify';
import { Contract, Fragment } from 'inversify-composite';
import { Database } from '../store/database.js';
import type { Order } from './order.js';

/** What the generic fragments cannot do gets a contract and a fragment of its own. */
@Contract('placedBy')
export abstract class OrderHistory {
  abstract placedBy(customerId: number): Promise<Order[]>;
}

@Fragment(OrderHistory)
export class SqlOrderHistory implements OrderHistory {
  constructor(@inject(Database) private readonly database: Database) {}

  placedBy(customerId: number): Promise<Order[]> {
    return this.database.query('SELECT * FROM "orders" WHERE "customerId" = $1 ORDER BY "id"', [customerId]);
  }
}
