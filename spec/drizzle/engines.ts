import { setImmediate } from 'node:timers/promises';
import { PGlite } from '@electric-sql/pglite';
import test, { type ExecutionContext } from 'ava';
import { sql } from 'drizzle-orm';
import { drizzle as onNodePostgres } from 'drizzle-orm/node-postgres';
import { drizzle as onPglite } from 'drizzle-orm/pglite';
import { drizzle as onPostgresJs } from 'drizzle-orm/postgres-js';
import type { Application, Source } from 'inversify-composite';
import { type Database, provideDatabase, RepositoryError } from 'inversify-composite/drizzle';
import pg from 'pg';
import postgres from 'postgres';
import postgres3 from 'postgres-3';
import { needing } from '../compat/needing.js';
import { Cluster, findBinaries } from '../compat/postgres/cluster.js';
import { start } from '../start.js';
import { DDL, schema } from './tables.js';
import { querying } from './version.js';

const binaries = findBinaries();
let cluster: Promise<Cluster> | undefined;
let pglite: PGlite | undefined;

test.after.always('stop the databases', async () => {
  await pglite?.close();
  await (await cluster)?.remove();
});

/** The address of a PostgreSQL on loopback, which is started when it is first needed. */
export async function serverUrl() {
  cluster ??= (async () => {
    const made = new Cluster(binaries as string);
    await made.create();
    return made;
  })();
  return (await cluster).url;
}

interface Opened {
  db: Database<typeof schema>;
  close: () => Promise<unknown>;
}

const viaPostgresJs = (connect: typeof postgres) => async (config: object) => {
  const client = connect(await serverUrl(), { max: 5, onnotice: () => undefined });
  return {
    db: onPostgresJs({ client, ...querying(schema), ...config }),
    close: () => client.end({ timeout: 1 }),
  };
};

const ENGINES: Record<string, (config: object) => Promise<Opened>> = {
  async PGlite(config) {
    return {
      db: onPglite({ client: (pglite ??= new PGlite()), ...querying(schema), ...config }),
      close: async () => undefined,
    };
  },
  async 'node-postgres'(config) {
    const client = new pg.Pool({ connectionString: await serverUrl(), max: 5 });
    return { db: onNodePostgres({ client, ...querying(schema), ...config }), close: () => client.end() };
  },
  'postgres.js 4': viaPostgresJs(postgres),
  'postgres.js 3': viaPostgresJs(postgres3 as never),
};

export interface Bench {
  /** Drizzle itself, which is in no transaction. */
  readonly raw: Database<typeof schema>;
  /** The text of each statement that has been sent. */
  readonly sent: string[];
  /** And the parameters of each. */
  readonly parameters: unknown[][];
  /** Starts an application that has the database. */
  readonly launch: (...sources: Source[]) => Promise<Application>;
}

type Body = (t: ExecutionContext, bench: Bench) => Promise<void>;

export const withServer = needing('PostgreSQL', binaries !== undefined);

function on(engines: string[]) {
  return (title: string, body: Body) => {
    for (const engine of engines) {
      (engine === 'PGlite' ? test.serial : withServer)(
        `${title} (${engine})`,
        async (t: ExecutionContext) => {
          const sent: string[] = [];
          const parameters: unknown[][] = [];
          const logger = {
            logQuery: (text: string, values: unknown[]) => [sent.push(text), parameters.push(values)],
          };
          const { db, close } = await (ENGINES[engine] as (typeof ENGINES)[string])({ logger });
          t.teardown(close);
          for (const statement of DDL) await db.execute(sql.raw(statement));
          sent.length = parameters.length = 0;
          const launch = (...sources: Source[]) => start(provideDatabase({ create: () => db }), ...sources);
          await body(t, { raw: db, sent, parameters, launch });
        },
      );
    }
  };
}

export const everywhere = on(Object.keys(ENGINES));
export const onPgliteAlone = on(['PGlite']);
export const onNodePostgresAlone = on(['node-postgres']);
/** PGlite has one connection, and so hides every race. */
export const onServer = on(Object.keys(ENGINES).slice(1));

export async function rejects(
  t: ExecutionContext,
  work: PromiseLike<unknown>,
  code: string,
  message?: RegExp,
) {
  return t.throwsAsync(Promise.resolve(work), {
    instanceOf: RepositoryError,
    code,
    ...(message && { message }),
  });
}

/** A promise that the test resolves. */
export function gate() {
  let open = (): void => undefined;
  const passed = new Promise<void>((resolve) => (open = resolve));
  return { open, passed };
}

export async function collect<Item>(items: AsyncIterable<Item>) {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}

/** The process's warnings from now until the test ends. They are not printed meanwhile. */
export function warningsOf(t: ExecutionContext) {
  const warnings: (Error & { code?: string })[] = [];
  const printers = process.listeners('warning');
  process.removeAllListeners('warning').on('warning', (warning) => warnings.push(warning));
  t.teardown(() => {
    process.removeAllListeners('warning');
    for (const printer of printers) process.on('warning', printer);
  });
  return async () => setImmediate(warnings);
}
