import { type SQL, sql } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import { checkKeys, invalid, Refusal } from '../error.js';
import { conditionOf } from '../table/conditions.js';
import type { Field } from '../table/field.js';
import { equal } from '../table/operators.js';
import type { Table } from '../table/table.js';
import { assignmentsOf } from './assignments.js';
import { completed } from './inserts.js';
import { ParentCheck, parentsOfChanged, parentsOfNew } from './parent-check.js';
import { changeOrRefuse } from './parent-lookup.js';
import { type Row, selectExists } from './selects.js';
import { withoutReadStamps } from './stamps.js';
import type { Store } from './store.js';
import { UpsertInsert } from './upsert-insert.js';
import { valuesOf, without } from './values.js';
import { stale } from './writes.js';

/** What Drizzle's `onConflictDoUpdate` takes, but for the rows that may be changed. */
export interface Conflict {
  readonly target: PgColumn[];
  readonly targetWhere: SQL | undefined;
  readonly set: Row;
}

export async function upsert(store: Store, given: unknown, options: object = {}): Promise<Row> {
  const { table } = store;
  const { version } = table;
  const target = targetOf(table, options);
  const tenant = table.currentTenant();
  const whole = upsertedValuesOf(store, target, 'the row', given, tenant);
  const [row, bounds] = [completed(table, whole, tenant), store.bounds.tests(tenant)];
  const values = changedValuesOf(table, target, whole);
  const expected = version && version.key in values ? [equal(version, values[version.key])] : [];
  const conflict = { ...conflictOf(table, target, values), setWhere: conditionOf(bounds, [expected]) };
  const parents = new Set([...parentsOfNew(store, [row]), ...parentsOfChanged(store, conflict.set)]);
  const check = new ParentCheck(store, [...parents], { identity: target, where: conflict.setWhere });
  const insert = new UpsertInsert(store, target, bounds);
  const refusing = insert.refuseNewIdentities([row]);
  if (refusing) await refusing;
  return await changeOrRefuse(store, check.parents, [row], async () => {
    const [stored] = await check.send((db) => insert.build(db, [row]).onConflictDoUpdate(conflict));
    if (stored) return stored;
    if (expected.length === 0) throw hiddenRival(target);
    const same = target.filter(({ key }) => key in row).map((field) => equal(field, row[field.key]));
    throw await staleOrHidden(store, target, conditionOf(bounds, [same]));
  });
}

/** A row that is given back has its identity and its generated columns, which no insert may name. */
export function upsertedValuesOf(
  { table, relations }: Store,
  target: readonly Field[],
  what: string,
  given: unknown,
  tenant: unknown,
): Row {
  const isMade = (field: Field): boolean => field.isIdentity || !!field.column?.generated;
  const made = table.fields.filter((field) => isMade(field) && !target.includes(field));
  return without(valuesOf(table, what, given, tenant, relations), made);
}

/** What the row that is there gets of those values. */
export function changedValuesOf(table: Table, target: readonly Field[], values: Row): Row {
  const address = target
    .filter((field) => field !== table.tenant)
    .map((field): [Field, unknown] => [field, values[field.key]]);
  return withoutReadStamps(table, values, address);
}

/** The columns of the conflict. One that is unique within a tenant is so together with the tenant's. */
export function targetOf(table: Table, options: { readonly on?: unknown }): readonly Field[] {
  checkKeys('the second argument', options, ['on']);
  const { on } = options;
  const target = Array.isArray(on) ? on.map((key) => table.field(key as string, 'on')) : table.key;
  if (target.length === 0 || (on !== undefined && !Array.isArray(on))) {
    invalid('on must list the columns of the conflict.');
  }
  const isUnique = (fields: readonly Field[]): boolean =>
    table
      .uniqueFields()
      .some((unique) => unique.length === fields.length && fields.every((field) => unique.includes(field)));
  const wider = table.tenant && !target.includes(table.tenant) ? [table.tenant, ...target] : target;
  return !isUnique(target) && isUnique(wider) ? wider : target;
}

export function conflictOf(table: Table, target: readonly Field[], values: Row): Conflict {
  return {
    target: target.map(({ column }) => column as PgColumn),
    // This also finds an index that leaves out the deleted rows.
    targetWhere: table.softDelete && sql`${table.softDelete.sql} is null`,
    set: changesOf(table, target, values),
  };
}

/** What the row that is there gets. It keeps its key, and a conflict that changes nothing must still return it. */
function changesOf(table: Table, target: readonly Field[], values: Row): Row {
  const set = assignmentsOf(table, without(values, [...target, ...table.key]));
  if (Object.keys(set).length > 0) return set;
  const same = [...target, ...table.fields].find(
    ({ column }) => !column?.generated && !column?.generatedIdentity,
  );
  return same ? { [same.key]: sql`${same.sql}` } : set;
}

/** Why a row with a version was not stored. `rival` finds the row that it has met, if that is visible. */
export async function staleOrHidden(store: Store, target: readonly Field[], rival: SQL): Promise<Refusal> {
  const exists = selectExists(store.table.source);
  const rivals = await store.connection.readLatest((db) => exists.build(db, rival));
  return exists.finish(rivals) ? stale() : hiddenRival(target);
}

export function hiddenRival(target: readonly Field[]): Refusal {
  const columns = target.map(({ key }) => key).join(', ');
  return new Refusal('DUPLICATE', `a row that is deleted, or another tenant's, has the same ${columns}.`);
}
