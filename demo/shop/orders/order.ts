import { Repository } from 'inversify-composite/drizzle';
import { orders } from '../store/tables.js';

export type Order = typeof orders.$inferSelect;

/** What a customer asks for. */
export type Basket = Pick<Order, 'item' | 'quantity' | 'carrier' | 'method'>;

/** It has a name, so that a test can `replace` it. Nobody writes the queries: they are read from their names. */
export const OrderRows = Repository(orders, {
  queries: ['findByCustomerIdOrderByIdAsc', 'countByCustomerIdAndMethod'],
});
