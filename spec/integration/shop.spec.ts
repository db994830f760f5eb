import { setImmediate } from 'node:timers/promises';
import test from 'ava';
import { eq } from 'drizzle-orm';
import { NodePgDatabase } from 'drizzle-orm/node-postgres';
import { PgliteDatabase } from 'drizzle-orm/pglite';
import { Database } from 'inversify-composite/drizzle';
import { record, replace, stub } from 'inversify-composite/testing';
import { type Customer, CustomerService } from '../../demo/shop/customers/customer-service.js';
import { Refusal } from '../../demo/shop/http/refusal.js';
import { OrderService } from '../../demo/shop/orders/order-service.js';
import { type Order, OrderRows } from '../../demo/shop/orders/order.js';
import type { Receipt } from '../../demo/shop/orders/receipt-job.js';
import { Pay } from '../../demo/shop/payments/pay.js';
import { startShop } from '../../demo/shop/start.js';
import { Schema } from '../../demo/shop/store/schema.js';
import * as tables from '../../demo/shop/store/tables.js';
import { Client, type Refused, TEA, TEA_CENTS } from './support/client.js';
import { freshEnvironment } from './support/environment.js';

// PGlite takes seconds to start, so these tests share one shop. Those that alter it are serial.
const { env, discard } = await freshEnvironment();
const shop = await startShop(env);
const visitor = new Client(shop.url);

test.after.always(() => shop.close().finally(discard));

/** A derived method that the repository does not list, and that so has no type. */
const finder = (name: string) =>
  Reflect.get(shop.app.get(OrderService), name) as (...values: unknown[]) => Promise<unknown>;

test('the configuration chooses the driver', (t) => {
  t.true(shop.app.get(Database) instanceof (env.DATABASE_URL ? NodePgDatabase : PgliteDatabase));
});

test('a customer can be created, read and deleted', async (t) => {
  const created = await visitor.send<Customer>('POST', '/customers', { name: 'Café 茶 🍵' });
  const path = `/customers/${created.body.id}`;
  t.like(created, { status: 201, body: { name: 'Café 茶 🍵', walletCents: 0 } });
  t.deepEqual(await visitor.send('GET', path), { status: 200, body: created.body });
  t.like(await visitor.send('DELETE', path), { status: 204 });

  const gone = { status: 404, body: { error: `There is no customer ${created.body.id}.` } };
  t.deepEqual(await visitor.send('GET', path), gone);
  t.deepEqual(await visitor.send('DELETE', path), gone);
});

test('quotes and SQL in a name are stored as text', async (t) => {
  const name = `'); DELETE FROM "customers"; -- $1 \\`;
  const { customerId } = await visitor.signUp(0, name);
  t.like(await visitor.send('GET', `/customers/${String(customerId)}`), { status: 200, body: { name } });
});

test('a customer who has orders cannot be deleted', async (t) => {
  const customer = await visitor.signUp();
  await customer.order();
  const { status, body } = await visitor.send('DELETE', `/customers/${String(customer.customerId)}`);
  t.is(status, 409);
  t.regex(body.error, /orders/);
});

test('an order is priced by the carrier that it names', async (t) => {
  const customer = await visitor.signUp();
  const [post, courier] = [await customer.order(), await customer.order({ carrier: 'courier' })];
  t.like(post, { status: 201, body: { ...TEA, customerId: customer.customerId, totalCents: TEA_CENTS } });
  t.is(courier.body.totalCents, 2 * 450 + 1500);
  t.deepEqual(await customer.orders(), [post.body, courier.body]);
});

test("payment goes to the fragment that the order's method names", async (t) => {
  const customer = await visitor.signUp(5000);
  await customer.order({ method: 'card' });
  t.is(await customer.walletCents(), 5000);
  await customer.order({ method: 'wallet' });
  t.is(await customer.walletCents(), 5000 - TEA_CENTS);
});

test('only the customer who placed an order can read it', async (t) => {
  const [owner, other] = [await visitor.signUp(), await visitor.signUp()];
  const { body: order } = await owner.order();
  t.deepEqual(await owner.send('GET', `/orders/${order.id}`), { status: 200, body: order });
  t.like(await other.send('GET', `/orders/${order.id}`), { status: 404 });
  t.like(await other.send('GET', `/orders/${order.id}/receipt`), { status: 404 });
  t.deepEqual(await other.orders(), []);
});

test('a customer is served with their orders, and only to themselves', async (t) => {
  const [owner, other] = [await visitor.signUp(0, 'Owner'), await visitor.signUp()];
  const path = `/customers/${String(owner.customerId)}/orders`;
  t.like(await owner.send('GET', path), { status: 200, body: { name: 'Owner', orders: [] } });
  const orders = [(await owner.order()).body, (await owner.order()).body];
  await other.order();
  const body = { id: Number(owner.customerId), name: 'Owner', walletCents: 0, orders };
  t.deepEqual(await owner.send('GET', path), { status: 200, body });
  t.like(await other.send('GET', path), { status: 404 });
  t.like(await visitor.send('GET', path), { status: 400 });
});

test("a customer's orders come in pages, newest first, whoever's cursor is sent", async (t) => {
  const [owner, other] = [await visitor.signUp(), await visitor.signUp()];
  const foreign = (await other.order()).body;
  const [a, b, c] = [(await owner.order()).body, (await owner.order()).body, (await owner.order()).body];
  const path = '/orders/pages/newest';
  const { body } = await owner.send<{ orders: Order[]; next: string }>('GET', `${path}?limit=2`);
  t.deepEqual(body.orders, [c, b]);
  await owner.order();
  t.deepEqual(await owner.send<object>('GET', `${path}?after=${body.next}`), {
    status: 200,
    body: { orders: [a] },
  });
  t.deepEqual((await other.send<object>('GET', `${path}?after=${body.next}`)).body, { orders: [foreign] });
  for (const query of ['after=nonsense', 'after=', 'after=a&after=b', 'limit=0', 'limit=101', 'limit=ten']) {
    const { status, body: refusal } = await owner.send('GET', `${path}?${query}`);
    t.is(status, 400, query);
    t.regex(refusal.error, /^query\.(after|limit): /);
  }
});

test('orders are found and counted by the columns in a name, with values that stay text', async (t) => {
  const orders = shop.app.get(OrderService);
  const customer = await visitor.signUp(5000);
  const id = Number(customer.customerId);
  const [, wallet] = [await customer.order(), await customer.order({ method: 'wallet' })];
  t.deepEqual(await finder('findByCustomerIdAndMethod')(id, 'wallet'), [wallet.body]);
  t.is(await orders.countByCustomerId(id), 2);
  t.is(await finder('countByItemAndCustomerId')(`tea' OR '1' = '1`, id), 0);
});

test('a finder refuses an unknown column, and the wrong number of values', async (t) => {
  for (const name of ['findByColour', 'findBy', 'countByItemAnd', 'findByItem" OR true --']) {
    t.throws(() => finder(name), {
      message: /can be searched only by: Id, CustomerId, Item, Quantity, Carrier, Method, TotalCents/,
    });
  }
  for (const values of [['tea'], ['tea', 'post', 1]]) {
    await t.throwsAsync(finder('findByItemAndCarrier')(...values), {
      message: /one value for each of: item, carrier/,
    });
  }
  await t.throwsAsync(finder('findByItemAndCarrier')('tea', undefined), {
    code: 'INVALID_ARGUMENT',
    message: /carrier.*undefined/,
  });
});

test('a transaction rejects if a failure that its work has caught rolls it back', async (t) => {
  const database = shop.app.get(Database);
  const transaction = database.transaction(async () => {
    await database.execute(`INSERT INTO "customers" ("name", "walletCents") VALUES ('Undone', 0)`);
    await database.execute('SELECT 1/0').catch(() => undefined);
  });
  await t.throwsAsync(transaction, { message: /rolled back/ });
  t.deepEqual(await database.select().from(tables.customers).where(eq(tables.customers.name, 'Undone')), []);
});

test('only staff can delete an order, even their own', async (t) => {
  const owner = await visitor.signUp();
  const { body: order } = await owner.order();
  const remove = (role?: string) =>
    new Client(shop.url, owner.customerId, role).send('DELETE', `/orders/${order.id}`);

  const refused = { status: 403, body: { error: 'X-Role: This needs the role staff.' } };
  t.deepEqual([await remove(), await remove('guest')], [refused, refused]);
  t.deepEqual(await owner.orders(), [order]);
  t.like([await remove('staff'), await remove('staff')], [{ status: 204 }, { status: 404 }]);
  t.deepEqual(await owner.orders(), []);
});

test('each receipt is built from its own order, locale and user', async (t) => {
  const [north, south] = [await visitor.signUp(0, 'North'), await visitor.signUp(0, 'South')];
  const [tea, mugs] = [(await north.order()).body, (await south.order({ item: 'mug' })).body];
  const receipts = await Promise.all([
    north.send<Receipt>('GET', `/orders/${tea.id}/receipt`),
    south.send<Receipt>('GET', `/orders/${mugs.id}/receipt?locale=de`),
  ]);
  t.deepEqual(
    receipts.map(({ body }) => body),
    [
      { to: 'North', text: `Order ${tea.id}: 2 x tea by post, €14.00 paid by card` },
      { to: 'South', text: `Order ${mugs.id}: 2 x mug by post, 29,00\u00a0€ paid by card` },
    ],
  );
});

for (const [method, reason] of [
  ['card', /card was declined/],
  ['wallet', /wallet holds less than 65900 cents/],
] as const) {
  test.serial(`a failed ${method} payment rolls back the order that had been saved`, async (t) => {
    const customer = await visitor.signUp(100);
    using recording = record(shop.app.get(OrderService));
    const { status, body } = await customer.order<Refused>({ item: 'kettle', quantity: 10, method });

    t.is(status, 402);
    t.regex(body.error, reason);
    t.like(recording.calls, [
      { member: 'place' },
      { member: 'insert', result: { customerId: customer.customerId } },
      { member: 'pay', contract: Pay, error: { message: body.error } },
    ]);
    t.deepEqual(await customer.orders(), []);
    t.is(await customer.walletCents(), 100);
  });
}

test.serial('a replaced payment method serves until it is undone, and the others stay', async (t) => {
  const customer = await visitor.signUp(TEA_CENTS);
  const offline = stub(Pay, { pay: () => Promise.reject(new Refusal('BAD_GATEWAY', 'Cards are offline.')) });
  const undo = replace(shop.app, Pay, offline, { name: 'card' });
  t.teardown(undo);

  t.deepEqual(await customer.order(), { status: 502, body: { error: 'Cards are offline.' } });
  t.like(await customer.order({ method: 'wallet' }), { status: 201 });
  undo();
  t.like(await customer.order(), { status: 201 });
});

test.serial("a recording has a repository's calls, also those that a fragment makes", async (t) => {
  const customer = await visitor.signUp();
  const { body: order } = await customer.order();
  using recording = record(shop.app.get(OrderService));
  await customer.orders();
  await customer.send('GET', `/orders/${order.id}`);

  t.like(recording.calls, [
    { member: 'placedBy' },
    {
      member: 'findByCustomerIdOrderByIdAsc',
      contract: OrderRows,
      args: [order.customerId],
      result: [order],
    },
    { member: 'findById', contract: OrderRows, args: [order.id], result: order },
  ]);
});

test.serial(
  'a replaced repository serves behind the guard until it is undone, and the other stays',
  async (t) => {
    const customer = await visitor.signUp(9);
    const order = { ...TEA, id: 0, customerId: Number(customer.customerId), totalCents: 1 };
    const rows = stub(OrderRows, {
      findByCustomerIdOrderByIdAsc: () => Promise.resolve([order]),
      deleteById: () => Promise.resolve(true),
    });
    const undo = replace(shop.app, OrderRows, rows);
    t.teardown(undo);
    const remove = (role: string) =>
      new Client(shop.url, undefined, role).send('DELETE', '/orders/2147483647');

    t.deepEqual(await customer.orders(), [order]);
    t.like([await remove('guest'), await remove('staff')], [{ status: 403 }, { status: 204 }]);
    t.is(await customer.walletCents(), 9);
    undo();
    t.deepEqual(await customer.orders(), []);
    t.like(await remove('staff'), { status: 404 });
  },
);

test.serial("a payment gateway's lost connection is not taken for an outage of the database", async (t) => {
  const customer = await visitor.signUp();
  const refused = Object.assign(new Error('connect ECONNREFUSED'), {
    code: 'ECONNREFUSED',
    syscall: 'connect',
  });
  t.teardown(replace(shop.app, Pay, { pay: () => Promise.reject(refused) }, { name: 'card' }));
  t.like(await customer.order(), { status: 500 });
});

test.serial('a request neither sees nor joins the open transaction of another', async (t) => {
  const customer = await visitor.signUp();
  let others: Promise<[Order[], Client]> | undefined;
  // The payment is held until the two other requests have sent their first queries, and then fails.
  const pay = async (): Promise<void> => {
    using recording = record(shop.app.get(CustomerService));
    others = Promise.all([customer.orders(), visitor.signUp(7)]);
    while (recording.calls.length < 2) await setImmediate();
    // PostgreSQL can answer them meanwhile. PGlite has one connection, so they wait for the rollback.
    if (env.DATABASE_URL) await others;
    throw new Refusal('PAYMENT_REQUIRED', 'Declined.');
  };
  t.teardown(replace(shop.app, Pay, { pay }, { name: 'card' }));

  t.like(await customer.order(), { status: 402 });
  const [seen, newcomer] = (await others) ?? [];
  t.deepEqual(seen, []);
  t.is(await newcomer?.walletCents(), 7);
});

test.serial('200 concurrent orders by different users neither mix nor get lost', async (t) => {
  const basketOf = (index: number): { quantity: number; method: string } => ({
    quantity: 1 + (index % 50),
    method: index % 2 === 0 ? 'wallet' : 'card',
  });
  const customers = await Promise.all(Array.from({ length: 200 }, () => visitor.signUp(30_000)));
  const paupers = await Promise.all(Array.from({ length: 20 }, () => visitor.signUp(0)));

  // Declined orders run among them, because a rollback is what would take a neighbour's order with it.
  const declined: Promise<{ status: number }>[] = [];
  const answers = await Promise.all(
    customers.map((customer, index) => {
      const pauper = paupers[index / 10];
      if (pauper) declined.push(pauper.order({ method: 'wallet' }));
      return customer.order(basketOf(index));
    }),
  );

  for (const { status } of await Promise.all(declined)) t.is(status, 402);
  for (const pauper of paupers) t.deepEqual(await pauper.orders(), []);
  for (const [index, customer] of customers.entries()) {
    const basket = basketOf(index);
    const totalCents = 400 + 500 * basket.quantity;
    t.like(answers[index], { status: 201, body: { ...basket, totalCents, customerId: customer.customerId } });
    t.deepEqual(await customer.orders(), [answers[index]?.body]);
    t.is(await customer.walletCents(), basket.method === 'wallet' ? 30_000 - totalCents : 30_000);
  }
});

test('concurrent orders cannot spend the same money twice', async (t) => {
  const customer = await visitor.signUp(3 * TEA_CENTS);
  const answers = await Promise.all(Array.from({ length: 5 }, () => customer.order({ method: 'wallet' })));
  t.deepEqual(answers.map(({ status }) => status).sort(), [201, 201, 201, 402, 402]);
  t.is((await customer.orders()).length, 3);
  t.is(await customer.walletCents(), 0);
});

test.serial('migrating a current database again keeps its rows', async (t) => {
  const customer = await visitor.signUp(42);
  await shop.app.get(Schema).migrate();
  t.is(await customer.walletCents(), 42);
});

test.serial('a database of a newer schema version is refused', async (t) => {
  const database = shop.app.get(Database);
  await database.execute('INSERT INTO "shop_schema" VALUES (99)');
  t.teardown(async () => {
    await database.execute('DELETE FROM "shop_schema" WHERE "version" = 99');
  });
  await t.throwsAsync(shop.app.get(Schema).migrate(), {
    message: /schema version 99, and this shop knows only up to 1\b/,
  });
});
