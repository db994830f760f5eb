import type { Drizzle } from '../versions.js';
import { sessionOf } from './drivers.js';
import { warnOfFailure } from './failures.js';

/** What `drizzle({ cache })` takes. */
interface Cache {
  strategy(): 'explicit' | 'all';
  get(): Promise<unknown>;
  put(): Promise<void>;
  onMutate(change: { readonly tables: readonly string[] }): Promise<void>;
}

function cacheOf(db: Drizzle): Cache | undefined {
  return (sessionOf(db) as { options?: { cache?: Cache } } | undefined)?.options?.cache;
}

/** The same database, for a read that must not be old. */
export function uncached(db: Drizzle): Drizzle {
  if (!cacheOf(db)) return db;
  const session = Object.assign(Object.create(sessionOf(db) as object) as object, { cache: undefined });
  return Object.assign(Object.create(db) as Drizzle, { session });
}

export function warnOfGlobalCache(db: Drizzle): void {
  if (![db, ...(db.$replicas ?? [])].some((each) => cacheOf(each)?.strategy() === 'all')) return;
  process.emitWarning(
    "Drizzle's global cache serves a repository's reads outside transactions, and does not know all that they depend on. " +
      'It may show a row whose required parent is hidden by now, or one that a raw statement has changed.\n' +
      'Turn the global option of the cache off, and call $withCache() on the queries that may be stale.',
    { code: 'GLOBAL_CACHE' },
  );
}

/** Drizzle's cache knows no transaction. This keeps one from reading it and from filling it. */
export class CacheBypass implements Cache {
  readonly #changed = new Set<string>();

  private constructor(private readonly cache: Cache) {}

  static of(db: Drizzle): CacheBypass | undefined {
    const cache = cacheOf(db);
    return cache && new CacheBypass(cache);
  }

  /** For a transaction, or a savepoint in it. */
  install(tx: Drizzle): void {
    Object.assign(sessionOf(tx) ?? {}, { cache: this });
  }

  strategy(): 'explicit' {
    return 'explicit';
  }

  get(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  put(): Promise<void> {
    return Promise.resolve();
  }

  onMutate(change: { readonly tables: readonly string[] }): Promise<void> {
    for (const table of change.tables) this.#changed.add(table);
    return this.cache.onMutate(change);
  }

  /** Until the commit, others have read the old rows, and put them into the cache again. */
  async afterCommit(): Promise<void> {
    try {
      if (this.#changed.size > 0) await this.cache.onMutate({ tables: [...this.#changed] });
    } catch (error) {
      warnOfFailure("Drizzle's cache could not be cleared after a commit", error);
    }
  }
}
