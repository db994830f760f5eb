import { Compose, CompositeService } from 'inversify-composite';
import { hasMany, Repository } from 'inversify-composite/drizzle';
import { OrderService } from '../orders/order-service.js';
import { customers } from '../store/tables.js';

export type Customer = typeof customers.$inferSelect;

@CompositeService()
export abstract class CustomerService extends Compose(Repository(customers)) {
  readonly orders = hasMany(() => OrderService);
}
