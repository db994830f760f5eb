import assert from 'node:assert/strict';
import { PGlite } from '@electric-sql/pglite';
import { drizzle } from 'drizzle-orm/pglite';
import type { Application } from 'inversify-composite';
import { Database, rolledBack } from 'inversify-composite/drizzle';
import { serveRounds } from '../../repositories/subject.js';
import { Prices, startOn } from '../app.js';
import { CREATE_TABLES } from '../schema.js';
import { timed } from '../workloads.js';

const TESTS_IN_ROUND = 20;

async function start(): Promise<{ app: Application; stop: () => Promise<void> }> {
  const client = new PGlite();
  await client.exec(CREATE_TABLES);
  const app = await startOn(drizzle(client));
  return { app, stop: () => app.close().then(() => client.close()) };
}

/** An ordinary test: three calls, and a transaction of two more. */
async function test(app: Application): Promise<void> {
  const prices = app.get(Prices);
  assert.equal(await prices.count(), 0);
  await prices.insert({ sku: 'tea', title: 'Tea', cents: 300, stock: 3 });
  await app.get(Database).transaction(async () => {
    const tea = await prices.lockById('tea');
    await prices.update('tea', { stock: Number(tea?.stock) - 1 });
  });
  assert.equal((await prices.findById('tea'))?.stock, 2);
}

const shared = await start();

serveRounds(async () => {
  const otherMs = await timed(async () => {
    const { app, stop } = await start();
    await test(app);
    await stop();
  });
  const ms = await timed(async () => {
    for (let count = 0; count < TESTS_IN_ROUND; count++) await rolledBack(shared.app, () => test(shared.app));
  });
  return { ms: ms / TESTS_IN_ROUND, otherMs };
});
