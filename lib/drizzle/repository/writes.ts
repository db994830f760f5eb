import { type SQL, sql } from 'drizzle-orm';
import { rowCounterOf } from '../database/drivers.js';
import { invalid, Refusal } from '../error.js';
import type { Table } from '../table/table.js';
import type { Drizzle } from '../versions.js';
import { assignmentsOf } from './assignments.js';
import { isChanged, ParentCheck, parentsOfChanged, type Write } from './parent-check.js';
import { changeOrRefuse } from './parent-lookup.js';
import { type Methods, required } from './reads.js';
import { type Row, selectCount } from './selects.js';
import { withoutReadStamps } from './stamps.js';
import type { Store } from './store.js';
import { valuesOf } from './values.js';

export function stale(): Refusal {
  return new Refusal('STALE', 'the row has another version by now. Read it again.');
}

export function isEmpty({ fields }: Table, values: Row): boolean {
  return fields.every(({ key, column }) => !(key in values) || column?.generated);
}

/** Deletes the rows that match, or marks them as deleted, and counts them. */
export function deleteWhere(store: Store, where: SQL | undefined): Promise<number> {
  const { source, softDelete } = store.table;
  if (softDelete) return updateWhere(store, where, { [softDelete.key]: now() });
  return countChanged(store, (db) => db.delete(source).where(where));
}

export async function updateWhere(store: Store, where: SQL | undefined, values: Row): Promise<number> {
  const { table } = store;
  const set = assignmentsOf(table, values);
  const update = (db: Drizzle) => db.update(table.source).set(set).where(where);
  const check = checkOfUpdate(store, where, values);
  if (!check.isNeeded) return countChanged(store, update);
  return (await changeOrRefuse(store, check.parents, [values], () => check.send(update, []))).length;
}

export function updateOne(store: Store, where: SQL, values: Row): PromiseLike<Row[]> {
  const { table } = store;
  const update = (db: Drizzle) => db.update(table.source).set(assignmentsOf(table, values)).where(where);
  const check = checkOfUpdate(store, where, values);
  return changeOrRefuse(store, check.parents, [values], () => check.send(update));
}

async function countChanged(
  { connection }: Store,
  write: (db: Drizzle) => Write & PromiseLike<unknown>,
): Promise<number> {
  const count = rowCounterOf(connection.root);
  if (count) return count(await connection.write(write));
  return (await connection.write((db) => write(db).returning({ one: sql`1` }))).length;
}

function checkOfUpdate(store: Store, where: SQL | undefined, values: Row): ParentCheck {
  const { key } = store.table;
  const identity = key.some((field) => isChanged(field, values)) ? [] : key;
  return new ParentCheck(store, parentsOfChanged(store, values), { identity, where });
}

/** As Drizzle writes a date. The server's `now()` would be in its own time zone, in a column that has none. */
function now(): SQL {
  return sql`${new Date().toISOString()}`;
}

export function writesOf(store: Store): Methods {
  const { table, connection } = store;
  const { source, version } = table;
  const count = selectCount(source);

  return {
    async updateAll(where: unknown, changes: unknown) {
      const tenant = table.currentTenant();
      const condition = store.bounds.around(required(where), tenant);
      const values = withoutReadStamps(table, valuesOf(table, 'the changes', changes, tenant), []);
      if (version && version.key in values) {
        invalid(`${version.key} cannot be set. Test it in where instead.`);
      }
      if (!isEmpty(table, values)) return updateWhere(store, condition, values);
      return count.finish(await connection.readLatest((db) => count.build(db, condition)));
    },

    deleteAll: (where: unknown) => deleteWhere(store, store.bounds.around(required(where))),
  };
}
