import test, { type ExecutionContext } from 'ava';
import pg from 'pg';
import { startShop } from '../../demo/shop/start.js';
import { Client, TEA_CENTS } from '../integration/support/client.js';
import { freshEnvironment } from '../integration/support/environment.js';
import { Program } from '../integration/support/program.js';
import { Cluster, findBinaries } from './postgres/cluster.js';
import { type Attempt, ORDERS_EACH, orderUntil } from './postgres/load.js';

const binaries = findBinaries();
// On CI nothing is skipped, so a missing PostgreSQL fails the hook below.
const isSkipped = binaries === undefined && !process.env.CI;
const scenario = isSkipped ? test.serial.skip : test.serial;
let cluster: Cluster;

if (!isSkipped) {
  test.before(async () => {
    if (binaries === undefined)
      throw new Error('PostgreSQL is not installed. On Debian: apt-get install postgresql');
    cluster = new Cluster(binaries);
    await cluster.create();
  });
  if (binaries !== undefined) test.after.always(() => cluster.remove());
}

/** Two shop processes that start together on one empty database. */
async function startPair(t: ExecutionContext): Promise<{ shops: Program[]; urls: string[] }> {
  const { env } = await freshEnvironment(cluster.url);
  const shops = [new Program(['demo/shop/main.ts'], env), new Program(['demo/shop/main.ts'], env)];
  for (const shop of shops) t.teardown(() => shop.stop());
  return { shops, urls: await Promise.all(shops.map((shop) => shop.url())) };
}

scenario("the shop's integration tests pass on PostgreSQL", async (t) => {
  const env = { ...process.env, DATABASE_URL: cluster.url };
  const ava = new Program(['node_modules/.bin/ava', '--tap', 'spec/integration/*.spec.ts'], env);
  t.teardown(() => ava.stop('SIGINT'));
  t.is(await ava.exited, 0, ava.stdout + ava.stderr);
  t.regex(ava.stdout, /^ok \d+ - .*200 concurrent orders/m);
});

scenario('shops that start at the same moment create the schema once', async (t) => {
  const { env } = await freshEnvironment(cluster.url);
  const starts = await Promise.allSettled(Array.from({ length: 5 }, () => startShop(env)));
  for (const start of starts) if (start.status === 'fulfilled') t.teardown(() => start.value.close());
  t.deepEqual(
    starts.filter(({ status }) => status === 'rejected'),
    [],
  );
});

scenario('a write that is refused while it waits for a lock is not stored later', async (t) => {
  const { env } = await freshEnvironment(cluster.url);
  const shop = await startShop(env);
  const other = new pg.Client(env.DATABASE_URL);
  t.teardown(() => other.end().finally(() => shop.close()));
  await other.connect();
  await other.query('BEGIN; LOCK TABLE "customers"');
  t.like(await new Client(shop.url).send('POST', '/customers', { name: 'Late' }), { status: 503 });
  // This lock is granted only after any write that is still waiting.
  await other.query('COMMIT; BEGIN; LOCK TABLE "customers"');
  t.is((await other.query('SELECT * FROM "customers"')).rowCount, 0);
});

scenario('two processes on one database cannot spend the same wallet twice', async (t) => {
  const { urls } = await startPair(t);
  const customer = await new Client(urls[0] as string).signUp(25 * TEA_CENTS);
  const counters = urls.map((url) => new Client(url, customer.customerId));
  const answers = await Promise.all(
    counters.flatMap((counter) => Array.from({ length: 20 }, () => counter.order({ method: 'wallet' }))),
  );

  const accepted = answers.filter(({ status }) => status === 201).map(({ body }) => body);
  t.is(accepted.length, 25);
  t.is(answers.filter(({ status }) => status === 402).length, 15);
  accepted.sort((a, b) => a.id - b.id);
  for (const counter of counters) t.deepEqual(await counter.orders(), accepted);
  t.is(await customer.walletCents(), 0);
});

scenario('a database killed under load loses no acknowledged order, and both shops recover', async (t) => {
  const { shops, urls } = await startPair(t);
  const walletCents = 2 * ORDERS_EACH * TEA_CENTS;
  const customers = await Promise.all(
    urls.flatMap((url) => Array.from({ length: 6 }, () => new Client(url).signUp(walletCents))),
  );
  const eachHas = (attempts: readonly Attempt[], times: number, status: number): boolean =>
    customers.every(
      (customer) =>
        attempts.filter((one) => one.customer === customer && one.status === status).length >= times,
    );

  let crash: Promise<void> | undefined;
  const before = await orderUntil(customers, (attempts) => {
    if (attempts.length >= 200) crash ??= cluster.crash();
    return eachHas(attempts, 3, 503);
  });
  await crash;
  for (const url of urls) t.like(await new Client(url).send('GET', '/customers/1'), { status: 503 });
  const [after] = await Promise.all([
    orderUntil(customers, (attempts) => eachHas(attempts, 10, 201)),
    cluster.start(),
  ]);

  const attempts = [...before, ...after];
  t.true(eachHas(before, 1, 201));
  for (const { status, body } of attempts.filter((attempt) => attempt.status !== 201)) {
    t.is(status, 503);
    t.regex(body.error, /^The database is unavailable/);
  }
  for (const customer of customers) {
    const stored = new Map((await customer.orders()).map((order) => [order.id, order]));
    const acknowledged = attempts.filter((one) => one.customer === customer && one.status === 201);
    for (const { body } of acknowledged) t.deepEqual(stored.get(body.id), body);
    // The crash can fall between one commit and its answer, but never between an order and its payment.
    t.true(stored.size <= acknowledged.length + 1);
    t.is(await customer.walletCents(), walletCents - stored.size * TEA_CENTS);
  }
  for (const shop of shops) {
    await shop.stop('SIGTERM');
    t.is(await shop.exited, 0, shop.stderr);
  }
});

scenario('a shop that starts while the database is down exits, and says why', async (t) => {
  await cluster.crash();
  t.teardown(() => cluster.start());
  const shop = new Program(['demo/shop/main.ts'], { ...process.env, PORT: '0', DATABASE_URL: cluster.url });
  t.teardown(() => shop.stop());
  t.is(await shop.exited, 1);
  t.regex(shop.stderr, /The database is unavailable \(ECONNREFUSED\)/);
  t.false(shop.stderr.includes(new URL(cluster.url).password));
});
