import { type SQL, sql } from 'drizzle-orm';
import { affectedRows, type Drizzle } from '../database/drivers.js';
import { checkKeys, invalid, Refusal } from '../error.js';
import { conditionOf } from '../table/conditions.js';
import { equal, hasId } from '../table/operators.js';
import type { Table } from '../table/table.js';
import { isChanged, ParentCheck, parentsOfChanged } from './parent-check.js';
import { changeOrRefuse } from './parent-lookup.js';
import { type Methods, required } from './reads.js';
import { type Row, selectCount, selectExists } from './selects.js';
import type { Store } from './store.js';

export function stale(): Refusal {
  return new Refusal('STALE', 'the row has another version by now. Read it again.');
}

/** The values of a row that a user gave, without its tenant, which must be the current one. */
export function valuesOf(table: Table, what: string, given: unknown, tenant: unknown): Row {
  // Drizzle would drop a misspelt column without a word.
  checkKeys(what, given, table.keys);
  const values: Row = {};
  for (const [key, value] of Object.entries(given as Row)) {
    if (value === undefined) continue;
    if (key !== table.tenant?.key) values[key] = value;
    else if (!table.tenant.isSame(value, tenant)) invalid(`${key} is not that of the current tenant.`);
  }
  return values;
}

/** A row that `with` has given, as its table has it. */
export function withoutRelations({ relations }: Store, given: unknown): unknown {
  const keys = relations.size > 0 ? Object.keys(given ?? {}) : [];
  if (!keys.some((key) => relations.has(key))) return given;
  return Object.fromEntries(Object.entries(given as Row).filter(([key]) => !relations.has(key)));
}

/** What to set in a row that is there: the values that can change, and the next version. */
export function assignmentsOf({ fields, version }: Table, values: Row): Row {
  const set: Row = {};
  for (const { key, column } of fields) if (key in values && !column?.generated) set[key] = values[key];
  if (version) set[version.key] = sql`${version.sql} + 1`;
  return set;
}

/** Deletes the rows that match, or marks them as deleted, and counts them. */
export function deleteWhere(store: Store, where: SQL | undefined): Promise<number> {
  const { source, softDelete } = store.table;
  if (softDelete) return updateWhere(store, where, { [softDelete.key]: now() });
  return Promise.resolve(store.connection.write((db) => db.delete(source).where(where))).then(affectedRows);
}

async function updateWhere(store: Store, where: SQL | undefined, values: Row): Promise<number> {
  const { table, connection } = store;
  const set = assignmentsOf(table, values);
  const update = (db: Drizzle) => db.update(table.source).set(set).where(where);
  const check = checkOfUpdate(store, where, values);
  if (!check.isNeeded) return affectedRows(await connection.write(update));
  return (await changeOrRefuse(store, check.parents, [values], () => check.send(update, []))).length;
}

function updateOne(store: Store, where: SQL, values: Row): PromiseLike<Row[]> {
  const { table } = store;
  const update = (db: Drizzle) => db.update(table.source).set(assignmentsOf(table, values)).where(where);
  const check = checkOfUpdate(store, where, values);
  return changeOrRefuse(store, check.parents, [values], () => check.send(update));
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
  const { source, version, softDelete } = table;
  const [count, exists] = [selectCount(source), selectExists(source)];
  const isEmpty = (values: Row): boolean =>
    table.fields.every(({ key, column }) => !(key in values) || column?.generated);

  return {
    async update(id: unknown, changes: unknown) {
      const tenant = table.currentTenant();
      const [bounds, isIt] = [store.bounds.tests(tenant), hasId(table, id)];
      const values = valuesOf(table, 'the changes', withoutRelations(store, changes), tenant);
      const expected =
        version && (values[version.key] ?? invalid(`the changes need the row's ${version.key}.`));
      const where = conditionOf(bounds, [version ? [...isIt, equal(version, expected)] : isIt]);
      if (version) Reflect.deleteProperty(values, version.key);
      // The changes may be a whole row, and an identity cannot be set, not even to what it is.
      for (const [field, part] of table.partsOf(id)) {
        if (field.key in values && field.isSame(values[field.key], part)) {
          Reflect.deleteProperty(values, field.key);
        }
      }

      const [row] = await (isEmpty(values)
        ? connection.readLatest((db) => db.select().from(source).where(where))
        : updateOne(store, where, values));
      if (row || !version) return row;
      const others = await connection.readLatest((db) => exists.build(db, conditionOf(bounds, [isIt])));
      if (exists.finish(others)) throw stale();
      return undefined;
    },

    async updateAll(where: unknown, changes: unknown) {
      const tenant = table.currentTenant();
      const condition = store.bounds.around(required(where), tenant);
      const values = valuesOf(table, 'the changes', changes, tenant);
      if (version && version.key in values) {
        invalid(`${version.key} cannot be set. Test it in where instead.`);
      }
      if (!isEmpty(values)) return updateWhere(store, condition, values);
      return count.finish(await connection.readLatest((db) => count.build(db, condition)));
    },

    deleteAll: (where: unknown) => deleteWhere(store, store.bounds.around(required(where))),

    async deleteById(id: unknown) {
      const where = conditionOf(store.bounds.tests(), [hasId(table, id)]);
      return (await deleteWhere(store, where)) > 0;
    },

    async restoreById(id: unknown) {
      const where = conditionOf(store.bounds.tests(table.currentTenant(), true), [hasId(table, id)]);
      return (await updateWhere(store, where, { [softDelete?.key ?? '']: null })) > 0;
    },
  };
}
