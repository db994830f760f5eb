import { type SQL, sql } from 'drizzle-orm';
import type { Connection } from '../database/connection.js';
import { affectedRows } from '../database/drivers.js';
import { checkKeys, invalid, Refusal } from '../error.js';
import { equal } from '../table/operators.js';
import { type Methods, required } from './reads.js';
import { type Row, selectCount, selectExists } from './selects.js';
import { conditionOf, type Table } from '../table/table.js';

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

/** What to set in a row that is there: the values that can change, and the next version. */
export function assignmentsOf({ fields, version }: Table, values: Row): Row {
  const set: Row = {};
  for (const { key, column } of fields) if (key in values && !column?.generated) set[key] = values[key];
  if (version) set[version.key] = sql`${version.sql} + 1`;
  return set;
}

/** Deletes the rows that match, or marks them as deleted, and counts them. */
export function deleteWhere(table: Table, connection: Connection, where: SQL | undefined): Promise<number> {
  const { source, softDelete } = table;
  if (softDelete) return updateWhere(table, connection, where, { [softDelete.key]: now() });
  return Promise.resolve(connection.write((db) => db.delete(source).where(where))).then(affectedRows);
}

async function updateWhere(
  table: Table,
  connection: Connection,
  where: SQL | undefined,
  values: Row,
): Promise<number> {
  const set = assignmentsOf(table, values);
  return affectedRows(await connection.write((db) => db.update(table.source).set(set).where(where)));
}

/** As Drizzle writes a date. The server's `now()` would be in its own time zone, in a column that has none. */
function now(): SQL {
  return sql`${new Date().toISOString()}`;
}

export function writesOf(table: Table, connection: Connection): Methods {
  const { source, version, softDelete } = table;
  const [count, exists] = [selectCount(source), selectExists(source)];
  const isEmpty = (values: Row): boolean =>
    table.fields.every(({ key, column }) => !(key in values) || column?.generated);

  return {
    async update(id: unknown, changes: unknown) {
      const tenant = table.currentTenant();
      const [bounds, hasId] = [table.boundsFor(tenant), table.hasId(id)];
      const values = valuesOf(table, 'the changes', changes, tenant);
      const expected =
        version && (values[version.key] ?? invalid(`the changes need the row's ${version.key}.`));
      const where = conditionOf(bounds, [version ? [...hasId, equal(version, expected)] : hasId]);
      if (version) Reflect.deleteProperty(values, version.key);
      // The changes may be a whole row, and an identity cannot be set, not even to what it is.
      for (const [field, part] of table.partsOf(id)) {
        if (field.key in values && field.isSame(values[field.key], part)) {
          Reflect.deleteProperty(values, field.key);
        }
      }

      const [row] = await (isEmpty(values)
        ? connection.readLatest((db) => db.select().from(source).where(where))
        : connection.write((db) =>
            db.update(source).set(assignmentsOf(table, values)).where(where).returning(),
          ));
      if (row || !version) return row;
      const others = await connection.readLatest((db) => exists.build(db, conditionOf(bounds, [hasId])));
      if (exists.finish(others)) throw stale();
      return undefined;
    },

    async updateAll(where: unknown, changes: unknown) {
      const tenant = table.currentTenant();
      const condition = table.visible(required(where), tenant);
      const values = valuesOf(table, 'the changes', changes, tenant);
      if (version && version.key in values) {
        invalid(`${version.key} cannot be set. Test it in where instead.`);
      }
      if (!isEmpty(values)) return updateWhere(table, connection, condition, values);
      return count.finish(await connection.readLatest((db) => count.build(db, condition)));
    },

    deleteAll: (where: unknown) => deleteWhere(table, connection, table.visible(required(where))),

    async deleteById(id: unknown) {
      const where = conditionOf(table.boundsFor(table.currentTenant()), [table.hasId(id)]);
      return (await deleteWhere(table, connection, where)) > 0;
    },

    async restoreById(id: unknown) {
      const where = conditionOf(table.boundsFor(table.currentTenant(), true), [table.hasId(id)]);
      return (await updateWhere(table, connection, where, { [softDelete?.key ?? '']: null })) > 0;
    },
  };
}
