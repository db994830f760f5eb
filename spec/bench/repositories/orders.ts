import type pg from 'pg';

export interface Order {
  id: number;
  shop: string;
  customer: number;
  status: string;
  total: number;
  note: string | null;
  placed: Date;
}

export const ROWS = 1000;

/** Each customer has two orders in one shop, of which one is paid. */
function orderOf(id: number): Order {
  const customer = Math.floor(id / 2);
  return {
    id,
    shop: customer % 2 ? 'north' : 'south',
    customer,
    status: id % 2 ? 'paid' : 'open',
    total: id * 10,
    note: id % 3 ? `Note ${id}` : null,
    placed: new Date(Date.UTC(2024, 0, 1, id)),
  };
}

export const ORDERS = Array.from({ length: ROWS }, (_, id) => orderOf(id));

/** Leaves the table with just `ORDERS`. It is unlogged, so that no subject waits for the disk. */
export async function resetOrders(pool: pg.Pool): Promise<void> {
  await pool.query(`
    create unlogged table if not exists orders (
      id integer primary key, shop text not null, customer integer not null, status text not null,
      total integer not null, note text, placed timestamptz not null
    ) with (autovacuum_enabled = false);
    create index if not exists by_customer on orders (customer, status);
    truncate orders`);
  const rows = JSON.stringify(ORDERS);
  await pool.query('insert into orders select * from json_populate_recordset(null::orders, $1)', [rows]);
  await pool.query('analyze orders');
}
