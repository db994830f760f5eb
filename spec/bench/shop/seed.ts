import type { Database } from 'inversify-composite/drizzle';
import { customers, orders } from '../../../demo/shop/store/tables.js';

/** Order `n` belongs to customer `n`. */
export const ROWS = 100;

export async function seed(db: Database): Promise<void> {
  const ids = Array.from({ length: ROWS }, (_, index) => index + 1);
  const tea = { item: 'tea', quantity: 2, carrier: 'post', method: 'card', totalCents: 1400 };
  await db.insert(customers).values(ids.map((id) => ({ name: `Customer ${id}`, walletCents: 0 })));
  await db.insert(orders).values(ids.map((customerId) => ({ ...tea, customerId })));
}
