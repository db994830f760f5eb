import type { Drizzle } from '../versions.js';
import { warnOfGlobalCache } from './cache.js';
import { drain, finishCalls } from './closing.js';
import { Connection } from './connection.js';
import { admit, isOnPglite, isTransaction, sessionOf, sharesItsClient } from './drivers.js';
import { explained } from './failures.js';
import { followingMembers } from './follow.js';

// Makes an application's `Database` of a Drizzle database: one that was provided, swapped in, or bound by hand.

const connections = new WeakMap<object, Connection>();
/** One database may be swapped in under two names, whose transactions must not wait for each other. */
const swaps = new WeakMap<object, object>();

/** The prototype of the result is `db`, which stays as it is. */
export function wrap(db: unknown): object {
  return connect(Object.create(Object(db) as object) as object, connections.get(db as object) ?? open(db));
}

/** The connection behind an injected `Database`. */
export function connectionOf(database: object): Connection {
  if (!connections.has(database)) {
    // A plain Drizzle database has been bound. Others have it already, so it is changed in place.
    const original = Object.create(Reflect.getPrototypeOf(database)) as object;
    connect(database, open(Object.defineProperties(original, Object.getOwnPropertyDescriptors(database))));
  }
  return connections.get(database) as Connection;
}

interface Swapped {
  readonly fragment: unknown;
  readonly closing?: { drain(): unknown; destroy(): unknown };
}

/** What `swap(Database, db)` binds. A double, or a database on a double of a client, is bound as it is. */
export function swapped(given: unknown): Swapped {
  const db = Object(given) as Drizzle;
  const isOurs = connections.has(db) && !swaps.has(db);
  if (isOurs || !sessionOf(db) || sharesItsClient(db)) return { fragment: given };
  const connection = (): Connection => connectionOf(swapFor(db));
  return {
    // Not before the start, since a test may still put a stub on it.
    get fragment() {
      return swapFor(db);
    },
    closing: { drain: () => drain(connection()), destroy: () => finishCalls(connection()) },
  };
}

function swapFor(db: Drizzle): object {
  const known = swaps.get(db);
  if (known) return known;
  if (isOnPglite(db) && !isTransaction(db)) followWithWarning(db);
  const database = wrap(db);
  swaps.set(db, database);
  return database;
}

/** PGlite has one connection, so a query from outside the open transaction would wait for ever. */
function followWithWarning(db: Drizzle): void {
  const connection = connectionOf(db);
  let hasWarned = false;
  const warnOnce = (): void => {
    if (hasWarned || !connection.unit) return;
    hasWarned = true;
    process.emitWarning(
      'The db that was given to swap is used inside a transaction. On PGlite it joins that, but on a server it would not.\n' +
        'Inject Database, or use app.get(Database).',
      { code: 'OWN_DATABASE' },
    );
  };
  Object.defineProperties(db, followingMembers(connection, connection.root, { onQuery: warnOnce }));
}

function open(given: unknown): Connection {
  const db = explained('provideDatabase', () => admit(given));
  warnOfGlobalCache(db);
  return new Connection(db);
}

function connect(database: object, connection: Connection): object {
  connections.set(database, connection);
  return Object.defineProperties(database, followingMembers(connection, connection.root));
}
