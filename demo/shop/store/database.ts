import { drizzle as onPostgres } from 'drizzle-orm/node-postgres';
import { drizzle as onPglite } from 'drizzle-orm/pglite';
import { configValue, whenConfig } from 'inversify-composite';
import { provideDatabase } from 'inversify-composite/drizzle';
import { z } from 'zod';
import { Pool } from './failures.js';

const TIMEOUT_MS = 10_000;

const timeouts = {
  connectionTimeoutMillis: TIMEOUT_MS,
  statement_timeout: TIMEOUT_MS,
  // The server gives up first. A statement that only the client had given up on would still run.
  query_timeout: TIMEOUT_MS + 2000,
};

const hasNoUrl = whenConfig('database.url', '');

export const pglite = provideDatabase({
  condition: hasNoUrl,
  create: () => onPglite(),
  destroy: (db) => db.$client.close(),
});

export const postgres = provideDatabase({
  condition: (context) => !hasNoUrl(context),
  inject: [configValue('database.url', z.string())],
  create: (connectionString) => onPostgres(new Pool({ connectionString, ...timeouts })),
  destroy: (db) => db.$client.end(),
});
