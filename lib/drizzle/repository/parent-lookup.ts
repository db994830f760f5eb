import { countDistinct, sql } from 'drizzle-orm';
import { serverErrorIn } from '../database/failures.js';
import { Refusal } from '../error.js';
import type { Parent } from '../table/bounds.js';
import { columnsOf, within } from '../table/conditions.js';
import { type Field, isPlain } from '../table/field.js';
import { oneOf } from '../table/among.js';
import { isOwnTable, noSuchParent } from './parent-check.js';
import type { Row } from './selects.js';
import type { Store } from './store.js';

// PostgreSQL finds a duplicate before a RETURNING can check the parents. If the unique key holds a foreign key, as that
// of a link does, DUPLICATE would tell which rows a hidden parent has. So such a parent is looked up before the write.

/** Inserts rows, unless one of them could meet a duplicate under a hidden parent. */
export function insertOrRefuse<T>(
  store: Store,
  parents: readonly Parent[],
  rows: readonly Row[],
  insert: () => PromiseLike<T>,
): PromiseLike<T> {
  const refusal = lookUp(store, parents, rows);
  return refusal?.then((found) => (found ? Promise.reject(found) : insert())) ?? insert();
}

/** A row may keep its hidden parent, so only a change that has met a duplicate is refused for one. */
export function changeOrRefuse<T>(
  store: Store,
  parents: readonly Parent[],
  rows: readonly Row[],
  change: () => PromiseLike<T>,
): PromiseLike<T> {
  const refusal = lookUp(store, parents, rows);
  const explained = async (found: Refusal | undefined): Promise<T> => {
    try {
      return await change();
    } catch (error) {
      throw found && isDuplicate(error) ? found : error;
    }
  };
  return refusal?.then(explained) ?? change();
}

function isDuplicate(error: unknown): boolean {
  return error instanceof Refusal ? error.code === 'DUPLICATE' : serverErrorIn(error)?.code === '23505';
}

/** Gives no promise if there is nothing to look up. */
function lookUp(
  { table, connection }: Store,
  parents: readonly Parent[],
  rows: readonly Row[],
): Promise<Refusal | undefined> | undefined {
  const unique = parents.length > 0 ? [table.key, ...table.uniqueFields()].flat() : [];
  const lookups = parents.flatMap((parent) => {
    const { child, parent: referenced } = parent.key;
    if (!child.fields.some((field) => field !== table.tenant && unique.includes(field))) return [];
    const whole = table.tenant ? { [table.tenant.key]: table.currentTenant() } : {};
    const keys = keysIn(rows, child.fields, whole);
    if (isOwnTable(parent)) for (const own of keysIn(rows, referenced.fields, whole).keys()) keys.delete(own);
    if (keys.size === 0) return [];
    const tests = [
      ...parent.bounds().tests(),
      oneOf(referenced.table, referenced.fields, [...keys.values()]),
    ];
    return { parent, wanted: keys.size, where: within(tests, undefined) };
  });
  const run = async (): Promise<Refusal | undefined> => {
    for (const { parent, wanted, where } of lookups) {
      const { table, fields } = parent.key.parent;
      const count = countDistinct(sql`(${columnsOf(fields)})`);
      const [found] = await connection.readLatest((db) =>
        db.select({ count }).from(table.source).where(where),
      );
      if (found?.count !== wanted) return noSuchParent(parent);
    }
    return undefined;
  };
  return lookups.length > 0 ? run() : undefined;
}

/** The keys that the rows have as plain values, ready for the driver, by their identity. */
function keysIn(rows: readonly Row[], fields: readonly Field[], defaults: Row): Map<string, unknown[]> {
  const keys = new Map<string, unknown[]>();
  for (const row of rows) {
    const values = fields.map(({ key }) => row[key] ?? defaults[key]);
    if (!values.every(isPlain)) continue;
    keys.set(
      JSON.stringify(fields.map((field, index) => field.identityOf(values[index]))),
      fields.map((field, index) => field.encode(values[index])),
    );
  }
  return keys;
}
