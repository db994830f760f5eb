import { randomUUID } from 'node:crypto';
import pg from 'pg';

export interface Environment {
  readonly env: NodeJS.ProcessEnv;
  readonly discard: () => Promise<void>;
}

/**
 * A free port and an empty store: PGlite, or a schema of its own in the PostgreSQL at `DATABASE_URL`.
 * So tests run side by side, and touch nothing that the database already holds.
 */
export async function freshEnvironment(databaseUrl = process.env.DATABASE_URL): Promise<Environment> {
  const env = { ...process.env, PORT: '0' };
  if (!databaseUrl) return { env, discard: () => Promise.resolve() };

  const schema = `shop_test_${randomUUID().replaceAll('-', '')}`;
  await execute(databaseUrl, `CREATE SCHEMA "${schema}"`);
  const url = new URL(databaseUrl);
  url.searchParams.set('options', `-csearch_path=${schema}`);
  return {
    env: { ...env, DATABASE_URL: url.href },
    discard: () => execute(databaseUrl, `DROP SCHEMA "${schema}" CASCADE`),
  };
}

export async function execute(databaseUrl: string, sql: string): Promise<void> {
  const client = new pg.Client(databaseUrl);
  await client.connect();
  await client.query(sql).finally(() => client.end());
}
