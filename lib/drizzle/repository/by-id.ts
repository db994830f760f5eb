import { type SQL, sql } from 'drizzle-orm';
import { invalid, Refusal } from '../error.js';
import { conditionOf, type Test } from '../table/conditions.js';
import { type Field, isPlain } from '../table/field.js';
import { equal, hasId } from '../table/operators.js';
import type { Table } from '../table/table.js';
import type { Methods } from './reads.js';
import { type Row, selectRows } from './selects.js';
import { doubtfulStampsIn, withoutReadStamps, withoutStoredStamps } from './stamps.js';
import type { Store } from './store.js';
import { valuesOf, without } from './values.js';
import { deleteWhere, isEmpty, stale, updateOne, updateWhere } from './writes.js';

/** The row that a write by id is for. If two rows have the id, it is neither. */
class Addressee {
  readonly #isIt: readonly Test[];
  /** Whether the schema leaves it open that two rows have this id. */
  readonly mayBeTwo: boolean;

  constructor(
    private readonly store: Store,
    private readonly bounds: readonly Test[],
    id: unknown,
  ) {
    const { table } = store;
    this.#isIt = hasId(table, id);
    this.mayBeTwo = !table.hasUniqueKey || table.partsOf(id).some(isVague);
  }

  /** The condition for that row, if it passes `tests` too. */
  where(tests: readonly Test[] = []): SQL {
    const where = conditionOf(this.bounds, [[...this.#isIt, ...tests]]);
    if (!this.mayBeTwo) return where;
    return sql`${where} and not exists (select from ${this.store.table.source} where ${this.#hasId} offset 1)`;
  }

  async read(): Promise<Row | undefined> {
    const { table, connection } = this.store;
    const select = selectRows(table.source, { limit: 2 });
    const [row, other] = await connection.readLatest((db) => select.build(db, this.#hasId));
    if (!other) return row;
    const fix = "Give the repository a key in which no two rows are alike, such as key: ['id', 'locale'].";
    throw new Refusal('NOT_UNIQUE', `more than one row has that id, so none was changed.\n${fix}`);
  }

  /** Whether a write that has changed so many rows has found it. */
  async wasFound(changed: number): Promise<boolean> {
    if (changed === 0 && this.mayBeTwo) await this.read();
    return changed > 0;
  }

  get #hasId(): SQL {
    return conditionOf(this.bounds, [this.#isIt]);
  }
}

/** Even under a unique key, any number of rows may have null, or times within one millisecond. */
function isVague([field, part]: [Field, unknown]): boolean {
  return part === null || field.hasMicroseconds;
}

export function writesByIdOf(store: Store): Methods {
  const { table } = store;

  return {
    update: (id: unknown, changes: unknown) => update(store, id, changes),

    async deleteById(id: unknown) {
      const row = new Addressee(store, store.bounds.tests(), id);
      return row.wasFound(await deleteWhere(store, row.where()));
    },

    async restoreById(id: unknown) {
      const row = new Addressee(store, store.bounds.tests(table.currentTenant(), true), id);
      return row.wasFound(await updateWhere(store, row.where(), { [table.softDelete?.key ?? '']: null }));
    },
  };
}

async function update(store: Store, id: unknown, changes: unknown): Promise<Row | undefined> {
  const { table, connection } = store;
  const { version } = table;
  const tenant = table.currentTenant();
  const addressee = new Addressee(store, store.bounds.tests(tenant), id);
  const given = valuesOf(table, 'the changes', changes, tenant, store.relations);
  if (version && (given[version.key] ?? null) === null) invalid(`the changes need the row's ${version.key}.`);
  const identities = identitiesIn(table, given);
  const expected = version ? [version, ...identities] : identities;
  const where = addressee.where(expected.map((field) => equal(field, given[field.key])));

  let values = withoutReadStamps(table, given, table.partsOf(id));
  const doubtful = doubtfulStampsIn(table, given).filter(({ key }) => key in values);
  if (doubtful.length > 0) values = withoutStoredStamps(values, doubtful, await addressee.read());
  values = without(values, [...expected, ...repeatedKeyIn(table, id, values)]);
  const [row] = await (isEmpty(table, values)
    ? connection.readLatest((db) => db.select().from(table.source).where(where))
    : updateOne(store, where, values));
  if (row || (expected.length === 0 && !addressee.mayBeTwo)) return row;

  const stored = await addressee.read();
  const changed = stored && identities.find((field) => !field.isSame(given[field.key], stored[field.key]));
  if (changed) invalid(`${changed.key} is an identity, which cannot be changed.`);
  if (stored && version) throw stale();
  return undefined;
}

/** Those outside the key. An identity cannot be set, not even to what it is, so the row must have it already. */
function identitiesIn({ fields, key }: Table, values: Row): Field[] {
  return fields.filter((field) => field.isIdentity && !key.includes(field) && isPlain(values[field.key]));
}

/** The columns of the key that the changes only repeat, as a whole row does. */
function repeatedKeyIn(table: Table, id: unknown, values: Row): Field[] {
  const repeated = table
    .partsOf(id)
    .filter(([field, part]) => field.key in values && field.isSame(values[field.key], part));
  return repeated.map(([field]) => field);
}
