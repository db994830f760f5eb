import { PGlite } from '@electric-sql/pglite';
import test, { type ExecutionContext } from 'ava';
import { drizzle } from 'drizzle-orm/pglite';
import { Database } from 'inversify-composite/drizzle';
import { swap } from 'inversify-composite/testing';
import { type Shop, startShop } from '../../demo/shop/start.js';
import { versions } from '../../demo/shop/store/tables.js';
import { Client, TEA, TEA_CENTS } from './support/client.js';
import { execute, freshEnvironment } from './support/environment.js';

/** Frozen: databases like this one exist, whatever becomes of the shop's migrations. */
const SCHEMA_1 = `
  CREATE TABLE "shop_schema" ("version" integer PRIMARY KEY);
  CREATE TABLE "customers" (
    "id" integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    "name" text NOT NULL,
    "walletCents" integer NOT NULL CHECK ("walletCents" >= 0)
  );
  CREATE TABLE "orders" (
    "id" integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    "customerId" integer NOT NULL REFERENCES "customers",
    "item" text NOT NULL,
    "quantity" integer NOT NULL,
    "carrier" text NOT NULL,
    "method" text NOT NULL,
    "totalCents" integer NOT NULL
  );
  CREATE INDEX ON "orders" ("customerId");
  INSERT INTO "shop_schema" VALUES (1);
  INSERT INTO "customers" ("name", "walletCents") VALUES ('North', 0), ('South', 5000);
  INSERT INTO "orders" ("customerId", "item", "quantity", "carrier", "method", "totalCents")
    VALUES (2, 'mug', 3, 'courier', 'wallet', 5100), (1, 'tea', 2, 'post', 'card', 1400);
`;

async function startOn(t: ExecutionContext, script: string): Promise<Shop> {
  const { env, discard } = await freshEnvironment();
  t.teardown(discard);
  if (env.DATABASE_URL) {
    await execute(env.DATABASE_URL, script);
    return startShop(env);
  }
  const pglite = new PGlite();
  t.teardown(() => pglite.close());
  await pglite.exec(script);
  return startShop(env, { swaps: [swap(Database, drizzle(pglite))] });
}

test('the shop reads and adds to a database of schema version 1, which stays at that version', async (t) => {
  const shop = await startOn(t, SCHEMA_1);
  t.teardown(() => shop.close());
  const south = new Client(shop.url, 2);

  t.deepEqual((await south.send<object>('GET', '/customers/2')).body, {
    id: 2,
    name: 'South',
    walletCents: 5000,
  });
  t.deepEqual(await south.orders(), [
    {
      id: 1,
      customerId: 2,
      item: 'mug',
      quantity: 3,
      carrier: 'courier',
      method: 'wallet',
      totalCents: 5100,
    },
  ]);
  t.like(await south.order({ method: 'wallet' }), { status: 201, body: { ...TEA, method: 'wallet', id: 3 } });
  t.is(await south.walletCents(), 5000 - TEA_CENTS);
  t.deepEqual(await south.send('DELETE', '/customers/1'), {
    status: 409,
    body: { error: 'Key (id)=(1) is still referenced from table "orders".' },
  });
  t.deepEqual(await shop.app.get(Database).select().from(versions), [{ version: 1 }]);
});
