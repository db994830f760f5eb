import { inject, postConstruct } from 'inversify';
import { Component } from 'inversify-composite';
import { Database } from './database.js';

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
  constructor(@inject(Database) private readonly database: Database) {}

  @postConstruct()
  migrate(): Promise<void> {
    const { database } = this;
    return database.transaction(async () => {
      // Processes that start together take turns, and the later one finds the work done.
      await database.query('SELECT pg_advisory_xact_lock($1)', [MIGRATION_LOCK]);
      let version = await this.#version();
      if (version > MIGRATIONS.length) {
        throw new Error(
          `The database has schema version ${version}, and this shop knows only up to ${MIGRATIONS.length}. ` +
            'Run a newer shop, or use another database.',
        );
      }
      for (const statements of MIGRATIONS.slice(version)) {
        for (const statement of statements) await database.query(statement);
        await database.query('INSERT INTO "shop_schema" VALUES ($1)', [++version]);
      }
    });
  }

  async #version(): Promise<number> {
    await this.database.query('CREATE TABLE IF NOT EXISTS "shop_schema" ("version" integer PRIMARY KEY)');
    const [latest] = await this.database.query<{ version: number | null }>(
      'SELECT max("version") AS "version" FROM "shop_schema"',
    );
    return latest?.version ?? 0;
  }
}
