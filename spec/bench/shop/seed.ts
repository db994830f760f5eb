import type { Database } from '../../../demo/shop/store/database.js';

/** Order `n` belongs to customer `n`. */
export const ROWS = 100;

export async function seed(database: Database): Promise<void> {
  await database.query(
    `INSERT INTO "customers" ("name", "walletCents") SELECT 'Customer ' || n, 0 FROM generate_series(1, $1::integer) n`,
    [ROWS],
  );
  await database.query(
    `INSERT INTO "orders" ("customerId", "item", "quantity", "carrier", "method", "totalCents")
     SELECT "id", 'tea', 2, 'post', 'card', 1400 FROM "customers" ORDER BY "id"`,
  );
}
