import { checkKeys, invalid } from '../error.js';
import type { Table } from '../table/table.js';
import { dropsIdentity } from '../versions.js';
import { checkAfterwards, isOwnTable, ParentCheck, parentsOfNew } from './parent-check.js';
import { insertOrRefuse } from './parent-lookup.js';
import type { Methods } from './reads.js';
import type { Row } from './selects.js';
import type { Store } from './store.js';
import { valuesOf } from './values.js';

/** PostgreSQL takes 65,535 in one statement, and PGlite half as many. */
const PARAMETERS_AT_ONCE = 30_000;

export function rowsAtOnce({ fields }: Table, extraParameters = 0): number {
  return Math.floor(PARAMETERS_AT_ONCE / (fields.length + extraParameters));
}

/** A user's values as a new row, with what the repository fills in. */
export function completed({ tenant: field, version }: Table, values: Row, tenant: unknown): Row {
  const row = { ...values };
  if (field) row[field.key] = tenant;
  if (version && !version.column?.hasDefault) row[version.key] ??= 1;
  return row;
}

export function insertsOf(store: Store): Methods {
  const { table, connection } = store;
  const { source } = table;
  const droppable = table.fields.filter(({ column }) => column && dropsIdentity(column));

  function newRowOf(what: string, given: unknown, tenant: unknown): Row {
    const values = valuesOf(table, what, given, tenant);
    const dropped = droppable.find(({ key }) => key in values);
    if (dropped) invalid(`${dropped.key} is an identity, which only the database sets. Leave it out.`);
    return completed(table, values, tenant);
  }

  return {
    async insert(given: unknown) {
      const tenant = table.currentTenant();
      const row = newRowOf('the row', given, tenant);
      const check = new ParentCheck(store, parentsOfNew(store, [row]));
      const insert = () => check.send((db) => db.insert(source).values(row));
      const [stored] = await insertOrRefuse(store, check.parents, [row], insert);
      return stored;
    },

    async insertAll(given: unknown, options: { skipDuplicates?: boolean } = {}) {
      if (!Array.isArray(given)) invalid('the rows must be an array.');
      checkKeys('the second argument', options, ['skipDuplicates']);
      const tenant = table.currentTenant();
      const rows = Array.from(given, (row, index) => newRowOf(`row ${index}`, row, tenant));
      const size = rowsAtOnce(table);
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
  };
}
