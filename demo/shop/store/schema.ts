import { max, sql } from 'drizzle-orm';
import { inject, postConstruct } from 'inversify';
import { Component } from 'inversify-composite';
import { Database } from 'inversify-composite/drizzle';
import { explain } from './failures.js';
import { versions } from './tables.js';

/** Entry `n` takes a database from version `n` to `n + 1`. Databases outlive releases, so only append. */
const MIGRATIONS: readonly (readonly string[])[] = [
  [
    `CREATE TABLE "customers" (
      "id" integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      "name" text NOT NULL,
      "walletCents" integer NOT NULL CHECK ("walletCents" >= 0)
    )`,
    `CREATE TABLE "orders" (
      "id" integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      "customerId" integer NOT NULL REFERENCES "customers",
      "item" text NOT NULL,
      "quantity" integer NOT NULL,
      "carrier" text NOT NULL,
      "method" text NOT NULL,
      "totalCents" integer NOT NULL
    )`,
    'CREATE INDEX ON "orders" ("customerId")',
  ],
];

/** Any number would do, as long as every shop process uses the same. */
const MIGRATION_LOCK = 0x73686f70;

@Component()
export class Schema {
  constructor(@inject(Database) private readonly db: Database) {}

  @postConstruct()
  migrate(): Promise<void> {
    return this.db.transaction(upgrade).catch(explain);
  }
}

async function upgrade(db: Database): Promise<void> {
  // Processes that start together take turns, and the later one finds the work done.
  await db.execute(sql`SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`);
  await db.execute('CREATE TABLE IF NOT EXISTS "shop_schema" ("version" integer PRIMARY KEY)');
  const [latest] = await db.select({ version: max(versions.version) }).from(versions);
  let version = latest?.version ?? 0;
  if (version > MIGRATIONS.length) {
    throw new Error(
      `The database has schema version ${version}, and this shop knows only up to ${MIGRATIONS.length}. ` +
        'Run a newer shop, or use another database.',
    );
  }
  for (const statements of MIGRATIONS.slice(version)) {
    for (const statement of statements) await db.execute(statement);
    await db.insert(versions).values({ version: ++version });
  }
}
