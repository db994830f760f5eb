import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { json } from 'node:stream/consumers';
import type { PGlite } from '@electric-sql/pglite';
import test from 'ava';
import { drizzle } from 'drizzle-orm/pglite';
import { CompositeError } from 'inversify-composite';
import { Database } from 'inversify-composite/drizzle';
import { swap } from 'inversify-composite/testing';
import { startShop } from '../../demo/shop/start.js';
import { QUICK_WASM } from '../folder.js';
import { Client, TEA } from './support/client.js';
import { freshEnvironment } from './support/environment.js';
import { Program } from './support/program.js';

test('SIGTERM finishes the request in flight before it closes the store', async (t) => {
  const { env, discard } = await freshEnvironment();
  const shop = new Program([QUICK_WASM, 'demo/shop/main.ts'], env);
  t.teardown(() => shop.stop().finally(discard));
  const url = await shop.url();
  const { customerId } = await new Client(url).signUp();

  // "100 Continue" shows that the shop has the request. Its body is held back until shutdown has begun.
  const headers = { 'Content-Type': 'application/json', 'X-Customer-Id': customerId, Expect: '100-continue' };
  const inFlight = request(`${url}/orders`, { method: 'POST', headers });
  await once(inFlight, 'continue');
  void shop.stop('SIGTERM');
  await shop.printed(/Finishing the requests in flight/);
  await t.throwsAsync(fetch(`${url}/customers/1`), { message: 'fetch failed' });
  const [response] = (await once(inFlight.end(JSON.stringify(TEA)), 'response')) as [IncomingMessage];

  t.is(response.statusCode, 201);
  t.like(await json(response), { ...TEA, customerId });
  t.is(await shop.exited, 0);
  t.regex(shop.stdout, /Stopped\n$/);
  t.is(shop.stderr, '');
});

/** A database whose every query says that the schema has this version. */
function databaseAt(version: number): Database {
  const client = {
    query: () => Promise.resolve({ rows: [[version]] }),
    transaction: (work: (inside: unknown) => unknown): unknown => Promise.resolve(client).then(work),
  };
  return drizzle({ client: client as unknown as PGlite });
}

test('the shop does not start on a database of a newer version', async (t) => {
  await t.throwsAsync(startShop({ PORT: '0' }, { swaps: [swap(Database, databaseAt(2))] }), {
    message: /schema version 2.*Run a newer shop/,
  });
});

test('the shop does not start with a PORT that is no port', async (t) => {
  await t.throwsAsync(startShop({ PORT: 'eighty' }, { swaps: [swap(Database, databaseAt(1))] }), {
    instanceOf: CompositeError,
    code: 'INVALID_CONFIG',
    message: /server\.port/,
  });
});

test('the shop does not start on a port that is taken', async (t) => {
  const options = { swaps: [swap(Database, databaseAt(1))] };
  const first = await startShop({ PORT: '0' }, options);
  t.teardown(() => first.close());
  await t.throwsAsync(startShop({ PORT: new URL(first.url).port }, options), { code: 'EADDRINUSE' });
});
