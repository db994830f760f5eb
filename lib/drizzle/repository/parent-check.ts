import { type SQL, sql } from 'drizzle-orm';
import type { SelectedFieldsFlat } from 'drizzle-orm/pg-core';
import type { Drizzle } from '../versions.js';
import { serverErrorIn } from '../database/failures.js';
import { Refusal } from '../error.js';
import { hasVisible, type Parent } from '../table/bounds.js';
import { columnsOf, isAmong, PLAIN, within } from '../table/conditions.js';
import type { Field } from '../table/field.js';
import { isSameTable, namesOf } from '../table/foreign-keys.js';
import { oneOf } from '../table/among.js';
import { type Row, selectExists, selectionOf } from './selects.js';
import type { Store } from './store.js';

// No write may give a row a parent that is hidden. The check stands in the statement's RETURNING, which sees each
// value as it is stored, even one from SQL or a default. To fail there undoes the statement, and comes before
// PostgreSQL's own check. So a parent that is hidden and one that is missing give the same error.

const CHECK = '~check';
const MARK = 'no such parent: ';

/** How a statement that changes rows finds them as they were. Its subqueries still see those. */
export interface Before {
  /** The fields by which a changed row is still known. There may be none. */
  readonly identity: readonly Field[];
  readonly where: SQL | undefined;
}

/** The parents that can be hidden, and to which one of these new rows may point. */
export function parentsOfNew({ bounds }: Store, rows: readonly Row[]): Parent[] {
  const mayHaveValue = (row: Row, { key, column }: Field): boolean =>
    key in row ? row[key] !== null : !!(column?.hasDefault || column?.generated);
  return bounds.parents.filter(
    (parent) =>
      rows.some((row) => parent.key.child.fields.every((field) => mayHaveValue(row, field))) &&
      parent.bounds().canHide,
  );
}

/** The parents that can be hidden, and to which these changes may make a row point. */
export function parentsOfChanged({ bounds }: Store, changes: Row): Parent[] {
  return bounds.parents.filter((parent) => {
    const { fields } = parent.key.child;
    const isCleared = fields.some(({ key }) => changes[key] === null);
    return !isCleared && fields.some((field) => isChanged(field, changes)) && parent.bounds().canHide;
  });
}

export function isChanged({ key, column }: Field, changes: Row): boolean {
  return key in changes || !!(column?.onUpdateFn ?? column?.generated);
}

export function isOwnTable({ key }: Parent): boolean {
  return isSameTable(key.child.table.source, key.parent.table.source);
}

/** A write, up to its RETURNING. */
export interface Write {
  returning(fields?: SelectedFieldsFlat): PromiseLike<Row[]>;
}

/** Sends writes that give no row one of some parents, unless that is visible. */
export class ParentCheck {
  readonly #check: SQL | undefined;

  constructor(
    private readonly store: Store,
    readonly parents: readonly Parent[],
    before?: Before,
  ) {
    const cases = parents.map(
      (parent, index) =>
        sql` when (${isAllowed(parent, before)}) is not true then ${sql.raw(`'${MARK}${index}'`)}`,
    );
    // SQL has no way to raise an error, except through a value that is wrong.
    this.#check = cases.length > 0 ? sql`(case${sql.join(cases)} end)::int` : undefined;
  }

  get isNeeded(): boolean {
    return !!this.#check;
  }

  /** Gives `fields` of each row that has been written. */
  send(write: (db: Drizzle) => Write, fields?: readonly Field[]): PromiseLike<Row[]> {
    const { connection, table } = this.store;
    const check = this.#check;
    if (!check) return connection.write((db) => write(db).returning());
    const returning = { ...selectionOf(fields ?? table.fields), [CHECK]: check } as SelectedFieldsFlat;
    return connection
      .write((db) => write(db).returning(returning))
      .then(
        (rows) => {
          for (const row of rows) Reflect.deleteProperty(row, CHECK);
          return rows;
        },
        (error: unknown) => {
          throw this.#explain(error);
        },
      );
  }

  #explain(cause: unknown): unknown {
    const [, index] = new RegExp(`${MARK}(\\d+)`).exec(serverErrorIn(cause)?.message ?? '') ?? [];
    const parent = index && this.parents[Number(index)];
    return parent ? noSuchParent(parent, cause) : cause;
  }
}

export function noSuchParent({ key: { child, parent, constraint } }: Parent, cause?: unknown): Refusal {
  const reason = `${namesOf(child)} would point to no row of ${parent.table.name}.`;
  return new Refusal('FOREIGN_KEY', reason, { cause, constraint });
}

function isAllowed(parent: Parent, before: Before | undefined): SQL {
  const { child, parent: referenced } = parent.key;
  const columns = columnsOf(child.fields);
  const reasons = [sql`not ((${columns}) is not null)`, hasVisible(parent).toSql(PLAIN)];
  if (before) reasons.push(isKept(parent, before));
  if (isOwnTable(parent)) {
    const isItself = sql`(${columns}) = (${columnsOf(referenced.fields)})`;
    reasons.push(sql`(${parent.bounds().around(isItself)})`);
  }
  return sql.join(reasons, sql` or `);
}

/** With no identity, a row is known to have kept its parent only if all the changed rows had that one. */
function isKept({ key: { child } }: Parent, { identity, where }: Before): SQL {
  const fields = [...child.fields, ...identity];
  const hadIt = isAmong(columnsOf(fields), { table: child.table, fields, where });
  if (identity.length > 0) return hadIt;
  const parents = sql`select count(distinct row(${columnsOf(child.fields)})) from ${child.table.source}`;
  return sql`(${hadIt} and (${parents} where ${where}) = 1)`;
}

/**
 * For new rows that may be each other's parents, which no RETURNING sees: stores them all, and then checks them.
 * PostgreSQL's own check comes first here, so both failures get words that name no key.
 */
export async function checkAfterwards(
  { connection, table }: Store,
  parents: readonly Parent[],
  insert: () => Promise<Row[]>,
): Promise<Row[]> {
  const refusal = (cause?: unknown): Refusal =>
    new Refusal('FOREIGN_KEY', 'one of the rows would point to a row that is not there.', { cause });
  const tests = parents.map(hasVisible);
  const stored = await insert().catch((error: unknown) => {
    throw serverErrorIn(error)?.code === '23503' ? refusal(error) : error;
  });
  const exists = selectExists(table.source);
  for (const [index, { key }] of parents.entries()) {
    const { fields } = key.child;
    const keys = stored
      .filter((row) => fields.every((field) => row[field.key] !== null))
      .map((row) => fields.map((field) => field.encode(row[field.key])));
    const orphans = within([oneOf(table, fields, keys)], sql`not ${tests[index]?.toSql(PLAIN)}`);
    if (exists.finish(await connection.readLatest((db) => exists.build(db, orphans)))) throw refusal();
  }
  return stored;
}
