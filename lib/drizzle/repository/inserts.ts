import { sql } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import type { Connection } from '../database/connection.js';
import { checkKeys, invalid, Refusal } from '../error.js';
import type { Field } from '../table/field.js';
import { equal } from '../table/operators.js';
import type { Methods } from './reads.js';
import { type Row, selectExists } from './selects.js';
import { conditionOf, type Table } from '../table/table.js';
import { assignmentsOf, stale, valuesOf } from './writes.js';

/** PostgreSQL takes 65,535 in one statement, and PGlite half as many. */
const PARAMETERS_AT_ONCE = 30_000;

export function insertsOf(table: Table, connection: Connection): Methods {
  const { source, version, softDelete } = table;
  const exists = selectExists(source);
  const uniques = table.uniqueFields();

  function complete(values: Row, tenant: unknown): Row {
    const row = { ...values };
    if (table.tenant) row[table.tenant.key] = tenant;
    if (version && !version.column?.hasDefault) row[version.key] ??= 1;
    return row;
  }

  /** A column that is unique within a tenant is so together with the tenant's. */
  function targetOf(on: unknown): readonly Field[] {
    const target = Array.isArray(on) ? on.map((key) => table.field(key as string, 'on')) : table.key;
    if (target.length === 0 || (on !== undefined && !Array.isArray(on))) {
      invalid('on must list the columns of the conflict.');
    }
    const isUnique = (fields: readonly Field[]): boolean =>
      uniques.some(
        (unique) => unique.length === fields.length && fields.every((field) => unique.includes(field)),
      );
    const wider = table.tenant && !target.includes(table.tenant) ? [table.tenant, ...target] : target;
    return !isUnique(target) && isUnique(wider) ? wider : target;
  }

  /** What the row that is there gets. It keeps its key, and a conflict that changes nothing must still return it. */
  function changesOf(values: Row, target: readonly Field[]): Row {
    const kept = [...target, ...table.key].map(({ key }) => key);
    const set = assignmentsOf(
      table,
      Object.fromEntries(Object.entries(values).filter(([key]) => !kept.includes(key))),
    );
    if (Object.keys(set).length > 0) return set;
    const same = [...target, ...table.fields].find(
      ({ column }) => !column?.generated && !column?.generatedIdentity,
    );
    return same ? { [same.key]: sql`${same.sql}` } : set;
  }

  return {
    async insert(given: unknown) {
      const tenant = table.currentTenant();
      const row = complete(valuesOf(table, 'the row', given, tenant), tenant);
      const [stored] = await connection.write((db) => db.insert(source).values(row).returning());
      return stored;
    },

    async insertAll(given: unknown, options: { skipDuplicates?: boolean } = {}) {
      if (!Array.isArray(given)) invalid('the rows must be an array.');
      checkKeys('the second argument', options, ['skipDuplicates']);
      const tenant = table.currentTenant();
      const rows = Array.from(given, (row, index) =>
        complete(valuesOf(table, `row ${index}`, row, tenant), tenant),
      );
      const size = Math.floor(PARAMETERS_AT_ONCE / table.fields.length);
      const store = async (): Promise<Row[]> => {
        const stored: Row[][] = [];
        for (let from = 0; from < rows.length; from += size) {
          stored.push(
            await connection.write((db) => {
              const insert = db.insert(source).values(rows.slice(from, from + size));
              return (options.skipDuplicates ? insert.onConflictDoNothing() : insert).returning();
            }),
          );
        }
        return stored.flat();
      };
      return await (rows.length > size ? connection.transact('insertAll', {}, store) : store());
    },

    async upsert(given: unknown, options: { on?: unknown } = {}) {
      checkKeys('the second argument', options, ['on']);
      const tenant = table.currentTenant();
      const values = valuesOf(table, 'the row', given, tenant);
      const [row, target, bounds] = [complete(values, tenant), targetOf(options.on), table.boundsFor(tenant)];
      const expected = version && version.key in values ? [equal(version, values[version.key])] : [];
      const conflict = {
        target: target.map(({ column }) => column as PgColumn),
        // This also finds an index that leaves out the deleted rows.
        targetWhere: softDelete && sql`${softDelete.sql} is null`,
        set: changesOf(values, target),
        setWhere: conditionOf(bounds, [expected]),
      };
      const [stored] = await connection.write((db) =>
        db.insert(source).values(row).onConflictDoUpdate(conflict).returning(),
      );
      if (stored) return stored;

      if (expected.length > 0) {
        const same = target.filter(({ key }) => key in row).map((field) => equal(field, row[field.key]));
        const rivals = await connection.readLatest((db) => exists.build(db, conditionOf(bounds, [same])));
        if (exists.finish(rivals)) throw stale();
      }
      const columns = target.map(({ key }) => key).join(', ');
      throw new Refusal('DUPLICATE', `a row that is deleted, or another tenant's, has the same ${columns}.`);
    },
  };
}
