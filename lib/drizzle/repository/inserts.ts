import { sql } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import { checkKeys, invalid, Refusal } from '../error.js';
import { conditionOf } from '../table/conditions.js';
import type { Field } from '../table/field.js';
import { equal } from '../table/operators.js';
import { checkAfterwards, isOwnTable, ParentCheck, parentsOfChanged, parentsOfNew } from './parent-check.js';
import { changeOrRefuse, insertOrRefuse } from './parent-lookup.js';
import type { Methods } from './reads.js';
import { type Row, selectExists } from './selects.js';
import type { Store } from './store.js';
import { assignmentsOf, stale, valuesOf, withoutRelations } from './writes.js';

/** PostgreSQL takes 65,535 in one statement, and PGlite half as many. */
const PARAMETERS_AT_ONCE = 30_000;

export function insertsOf(store: Store): Methods {
  const { table, connection } = store;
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
      const check = new ParentCheck(store, parentsOfNew(store, [row]));
      const insert = () => check.send((db) => db.insert(source).values(row));
      const [stored] = await insertOrRefuse(store, check.parents, [row], insert);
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
      const parents = parentsOfNew(store, rows);
      const amongThemselves = rows.length > 1 ? parents.filter(isOwnTable) : [];
      const check = new ParentCheck(
        store,
        parents.filter((parent) => !amongThemselves.includes(parent)),
      );
      const insertAll = async (): Promise<Row[]> => {
        const stored: Row[][] = [];
        for (let from = 0; from < rows.length; from += size) {
          stored.push(
            await check.send((db) => {
              const insert = db.insert(source).values(rows.slice(from, from + size));
              return options.skipDuplicates ? insert.onConflictDoNothing() : insert;
            }),
          );
        }
        return stored.flat();
      };
      const isInSteps = amongThemselves.length > 0 || rows.length > size;
      const work =
        amongThemselves.length > 0 ? () => checkAfterwards(store, amongThemselves, insertAll) : insertAll;
      return await insertOrRefuse(store, parents, rows, () =>
        Promise.resolve(isInSteps ? connection.transact('insertAll', {}, work) : work()),
      );
    },

    async upsert(given: unknown, options: { on?: unknown } = {}) {
      checkKeys('the second argument', options, ['on']);
      const tenant = table.currentTenant();
      const values = valuesOf(table, 'the row', withoutRelations(store, given), tenant);
      const [row, target, bounds] = [
        complete(values, tenant),
        targetOf(options.on),
        store.bounds.tests(tenant),
      ];
      const expected = version && version.key in values ? [equal(version, values[version.key])] : [];
      const conflict = {
        target: target.map(({ column }) => column as PgColumn),
        // This also finds an index that leaves out the deleted rows.
        targetWhere: softDelete && sql`${softDelete.sql} is null`,
        set: changesOf(values, target),
        setWhere: conditionOf(bounds, [expected]),
      };
      const parents = new Set([...parentsOfNew(store, [row]), ...parentsOfChanged(store, conflict.set)]);
      const check = new ParentCheck(store, [...parents], { identity: target, where: conflict.setWhere });
      return await changeOrRefuse(store, check.parents, row, async () => {
        const [stored] = await check.send((db) => db.insert(source).values(row).onConflictDoUpdate(conflict));
        if (stored) return stored;

        if (expected.length > 0) {
          const same = target.filter(({ key }) => key in row).map((field) => equal(field, row[field.key]));
          const rivals = await connection.readLatest((db) => exists.build(db, conditionOf(bounds, [same])));
          if (exists.finish(rivals)) throw stale();
        }
        const columns = target.map(({ key }) => key).join(', ');
        throw new Refusal(
          'DUPLICATE',
          `a row that is deleted, or another tenant's, has the same ${columns}.`,
        );
      });
    },
  };
}
