import { type SQL, sql } from 'drizzle-orm';
import { alias } from 'drizzle-orm/pg-core';
import { serverErrorIn } from '../database/failures.js';
import { invalid, Refusal } from '../error.js';
import type { Parent } from '../table/bounds.js';
import { conditionOf, within } from '../table/conditions.js';
import { type Field, identityIn } from '../table/field.js';
import { namesOf } from '../table/foreign-keys.js';
import { equal } from '../table/operators.js';
import { completed } from './inserts.js';
import { checkAfterwards, isOwnTable, ParentCheck, parentsOfChanged, parentsOfNew } from './parent-check.js';
import { changeOrRefuse } from './parent-lookup.js';
import type { Row } from './selects.js';
import type { Store } from './store.js';
import { type Entry, type Group, groupsOf } from './upsert-groups.js';
import { UpsertInsert } from './upsert-insert.js';
import { type Conflict, conflictOf, hiddenRival, staleOrHidden } from './upsert.js';
import { changedValuesOf, targetOf, upsertedValuesOf } from './upsert.js';

/** Two calls can still deadlock if they sort the same rows into other groups. */
const RETRIES = 3;

export async function upsertAll(store: Store, given: unknown, options: object = {}): Promise<Row[]> {
  const { table, connection } = store;
  if (!Array.isArray(given)) invalid('the rows must be an array.');
  const target = targetOf(table, options);
  const tenant = table.currentTenant();
  const entries = Array.from(given, (each, index): Entry => {
    const values = upsertedValuesOf(store, target, `row ${index}`, each, tenant);
    const [row, changed] = [completed(table, values, tenant), changedValuesOf(table, target, values)];
    return {
      index,
      row,
      given: table.keys.filter((key) => key in changed),
      identity: identityIn(row, target),
    };
  });
  const identities = entries.map(({ identity }) => identity);
  refuseRepeats(identities, target);
  if (entries.length === 0) return [];

  const insert = new UpsertInsert(store, target, store.bounds.tests(tenant));
  const statements = groupsOf(store, entries, insert.extraParameters).map(
    (group) => new Statement(insert, group),
  );
  const parents = [...new Set(statements.flatMap((statement) => statement.parents))];
  const sendAll = async (): Promise<Row[]> => {
    const stored = new Array<Row>(entries.length);
    for (const statement of statements) {
      const rows = await statement.send();
      statement.group.entries.forEach(({ index }, place) => (stored[index] = rows[place] as Row));
    }
    // Values that are SQL, or that the column rounds, show only now that they are the same.
    if (statements.length > 1) {
      const fields = [...new Set([...target, ...table.key])];
      const storedIdentities = stored.map((row) => identityIn(row, fields));
      refuseRepeats(storedIdentities, target);
    }
    return stored;
  };
  const rows = entries.map(({ row }) => row);
  const refusing = insert.refuseNewIdentities(rows);
  if (refusing) await refusing;
  const asOne = () => connection.transact('upsertAll', { retries: RETRIES }, sendAll) as Promise<Row[]>;
  return changeOrRefuse(store, parents, rows, asOne);
}

function refuseRepeats(identities: readonly (string | undefined)[], target: readonly Field[]): void {
  const seen = new Map<string, number>();
  for (const [index, identity] of identities.entries()) {
    if (identity === undefined) continue;
    if (seen.has(identity)) refuseRepeat(`rows ${seen.get(identity)} and ${index}`, target);
    seen.set(identity, index);
  }
}

function refuseRepeat(which: string, target: readonly Field[]): never {
  return invalid(`${which} have the same ${namesOf({ fields: target })}. Keep one of them.`);
}

/** The upsert of one group. It reads the tenants when it is made. */
class Statement {
  readonly parents: readonly Parent[];
  readonly #rows: Row[];
  readonly #conflict: Conflict & { setWhere: SQL | undefined };
  readonly #check: ParentCheck;
  readonly #hasVersion: boolean;

  constructor(
    private readonly insert: UpsertInsert,
    readonly group: Group,
  ) {
    const { store, target, bounds } = insert;
    const { table } = store;
    const { version } = table;
    const excluded = alias(table.source, 'excluded') as unknown as Row;
    const values = Object.fromEntries(group.given.map((key) => [key, excluded[key]]));
    const isCurrent =
      version && version.key in values ? sql`${version.sql} = ${values[version.key]}` : undefined;
    this.#hasVersion = !!isCurrent;
    this.#rows = group.entries.map(({ row }) => row);
    this.#conflict = { ...conflictOf(table, target, values), setWhere: within(bounds, isCurrent) };
    this.parents = [
      ...new Set([...parentsOfNew(store, this.#rows), ...parentsOfChanged(store, this.#conflict.set)]),
    ];
    const checked = this.parents.filter((parent) => !group.isCircular || !isOwnTable(parent));
    this.#check = new ParentCheck(store, checked, { identity: target, where: within(bounds, undefined) });
  }

  /** Gives a row for each of the group's. */
  send(): Promise<Row[]> {
    const unchecked = this.parents.filter((parent) => !this.#check.parents.includes(parent));
    return unchecked.length > 0
      ? checkAfterwards(this.insert.store, unchecked, () => this.#write())
      : this.#write();
  }

  async #write(): Promise<Row[]> {
    const { insert } = this;
    const stored = await this.#check
      .send((db) => insert.build(db, this.#rows).onConflictDoUpdate(this.#conflict))
      .then(undefined, (error: unknown) => refuseIfUsersFault(error, insert.target));
    if (stored.length < this.#rows.length) throw await this.#whyMissing(stored);
    return stored;
  }

  /** It names the first row that was not stored, if its values tell which that is. */
  async #whyMissing(stored: readonly Row[]): Promise<Refusal> {
    const { store, target, bounds } = this.insert;
    const back = new Set([undefined, ...stored.map((row) => identityIn(row, target))]);
    const missing = this.group.entries.find(({ identity }) => !back.has(identity));
    if (!missing) return hiddenRival(target);
    const same = target.map((field) => equal(field, missing.row[field.key]));
    const { code, message } = this.#hasVersion
      ? await staleOrHidden(store, target, conditionOf(bounds, [same]))
      : hiddenRival(target);
    return new Refusal(code, `for row ${missing.index}, ${message}`);
  }
}

function refuseIfUsersFault(error: unknown, target: readonly Field[]): never {
  const { code, routine = '' } = serverErrorIn(error) ?? {};
  // A subquery that gives two rows has this code too.
  if (code === '21000' && routine.startsWith('ExecOnConflict')) refuseRepeat('two rows', target);
  if (code !== '42P10') throw error;
  return invalid(
    `the table has no unique constraint on ${namesOf({ fields: target })}.\nAdd one, or name other columns in on.`,
  );
}
