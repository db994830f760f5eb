import type { EventEmitter } from 'node:events';
import { types } from 'node:util';
import { entityKind } from 'drizzle-orm';
import { invalid } from '../error.js';
import type { Drizzle } from '../versions.js';

// What kind of driver a database has, and what follows from that.

/** The part of a Drizzle database that holds its client. */
export interface Session {
  readonly client?: unknown;
  transaction: (...args: unknown[]) => Promise<void>;
}

/** Of node-postgres, or of a driver that is built on that. */
export interface Pool extends EventEmitter {
  connect: () => Promise<Client>;
}

export interface Client extends EventEmitter {
  release: (isBroken?: unknown) => void;
}

/** Behind a Proxy, this may be another for each tenant. A test's double may have none. */
export function sessionOf(db: Drizzle): Session | undefined {
  // eslint-disable-next-line no-restricted-properties -- this is the one way into it
  const { session } = Object(db._) as { session?: unknown };
  return typeof session === 'object' ? (session as Session) : undefined;
}

/** Such as `NodePgSession`. Unlike the name of the class, it outlives a minifier. */
function driverOf(db: Drizzle): string {
  return String(Reflect.get(sessionOf(db)?.constructor ?? Object, entityKind));
}

export function isOnPostgresJs(db: Drizzle): boolean {
  return driverOf(db) === 'PostgresJsSession';
}

export function isOnPglite(db: Drizzle): boolean {
  return driverOf(db) === 'PgliteSession';
}

function isOnNodePostgres(db: Drizzle): boolean {
  return /^(NodePg|Neon|VercelPg)Session$/.test(driverOf(db));
}

export function isTransaction(db: Drizzle): boolean {
  return !!sessionOf(db) && 'rollback' in db;
}

export function poolOf(db: Drizzle): Pool | undefined {
  const client = Object(isOnNodePostgres(db) && sessionOf(db)?.client) as { idleCount?: unknown };
  return typeof client.idleCount === 'number' ? (client as Pool) : undefined;
}

/** Drizzle knows a pool by its class. On any other client it sends BEGIN as it would any statement. */
export function hasClassOfPool(client: unknown): boolean {
  const prototype = Reflect.getPrototypeOf(Object(client) as object);
  return !!prototype && (prototype.constructor.name.includes('Pool') || hasClassOfPool(prototype));
}

/** Whether a transaction would run on the client that all other calls use too. */
export function sharesItsClient(db: Drizzle): boolean {
  return isOnNodePostgres(db) && !isTransaction(db) && !poolOf(db) && !hasClassOfPool(sessionOf(db)?.client);
}

/** How many rows a write has changed, on the drivers that tell it. */
export function rowCounterOf(db: Drizzle): ((result: unknown) => number) | undefined {
  const tells = isOnNodePostgres(db) || /^(PostgresJs|Pglite|NeonHttp)Session$/.test(driverOf(db));
  return tells || !sessionOf(db) ? affectedRows : undefined;
}

function affectedRows(result: unknown): number {
  const { rowCount, count, affectedRows } = result as Record<string, number | undefined>;
  return rowCount ?? count ?? affectedRows ?? 0;
}

/** If postgres.js 3 loses a connection in the middle of a result, the next result on it begins with as many holes. */
export function withoutHoles<T>(result: T): T {
  if (Array.isArray(result) && !(0 in result)) {
    result.splice(
      0,
      result.findIndex((_, index) => index in result),
    );
  }
  return result;
}

const borrowed = new WeakMap<Session, Client>();

export function noteClient(tx: Drizzle, client: Client): void {
  const session = sessionOf(tx);
  if (session) borrowed.set(session, client);
}

/**
 * What a query that is prepared on `db` stays with. A transaction of node-postgres is no more than its client. There is
 * none if `db` may send the next query elsewhere: to another replica, or to another tenant's database.
 */
export function ownerOfPrepared(db: Drizzle): object | undefined {
  const session = db.$replicas || types.isProxy(db) ? undefined : sessionOf(db);
  return session && (borrowed.get(session) ?? session);
}

/** Refuses a database that could not keep transactions apart, and keeps a lost connection from ending the process. */
export function admit(given: unknown): Drizzle {
  const db = Object(given) as Drizzle;
  if (typeof db.selectDistinctOn !== 'function') {
    invalid('create must give a Drizzle database for PostgreSQL.');
  }
  if (isOnOneClient(db)) {
    invalid('concurrent calls would share the transaction of one pg.Client. Give drizzle() a Pool or a URL.');
  }
  for (const each of [db.$primary ?? db, ...(db.$replicas ?? [])]) guardPool(each);
  return db;
}

/** A pool drops an idle client that is lost, and then tells of it. With no listener, that ends the process. */
export function guardPool(db: Drizzle): void {
  const pool = poolOf(db);
  if (pool?.listenerCount('error') === 0) pool.on('error', ignore);
}

function isOnOneClient(db: Drizzle): boolean {
  return 'connectionParameters' in Object((db.$primary ?? db).$client);
}

export function ignore(): void {
  // Whoever uses the connection gets the error from a statement.
}
