import { Column, is, SQL, sql, type SQLWrapper } from 'drizzle-orm';
import { type Drizzle, explained } from '../database/drivers.js';
import { purposeOfRendering } from '../database/rendering.js';
import { invalid } from '../error.js';
import { PLAIN, sealed, type Style } from './conditions.js';
import type { Field } from './field.js';
import type { Table } from './table.js';

// `visible` and `some` hand a condition to the user, who may put it into any query, and run that at any time.
// This is how such a condition writes its columns and its tenant, so that it still means the same there.

interface Use {
  /** Such as `orders.visible`, for errors. */
  readonly method: string;
  readonly table: Table;
  /** What the user has passed as an alias of the table. */
  readonly alias: unknown;
  readonly db: () => Drizzle | undefined;
}

export function portableStyle({ method, table, alias, db }: Use): Style {
  return {
    ...PLAIN,
    column: isAlias(table, alias) ? columnsOfAlias(table, alias) : (field) => nearest(field, db),
    tenant: (owner, tenant) => sealed(() => tenantFor(method, owner, tenant)),
  };
}

/** `conditions.map(repository.visible)` passes a number. */
export function isAlias({ source }: Table, alias: unknown): alias is Record<string, unknown> {
  return typeof alias === 'object' && alias !== source;
}

/** Whether a column is that of `field`, under any name of its table. An alias shows its columns through a Proxy. */
export function isColumnOf({ column }: Field, given: unknown): given is Column {
  const tableOf = (one: Column): unknown => Object.getOwnPropertyDescriptor(one, 'table')?.value;
  return !!column && is(given, Column) && given.name === column.name && tableOf(given) === tableOf(column);
}

function columnsOfAlias(table: Table, alias: Record<string, unknown> | null): Style['column'] {
  const refuse = (): never =>
    invalid(`the second argument is no alias of ${table.name}.\nPass what alias(table, 'name') gives.`);
  if (!table.fields.some((field) => isColumnOf(field, alias?.[field.key]))) refuse();
  return (field) => {
    const column = alias?.[field.key];
    return isColumnOf(field, column) ? sealed(() => sql`${column}`) : refuse();
  };
}

/**
 * `db.query` gives every column in `where` and `extras` the alias of its own table, even in a subquery on another
 * table. For that it copies each `Aliased` from its `sql`. Here that is the column's name alone, which PostgreSQL
 * looks for in the nearest FROM. Every other query asks `getSQL`, and gets the table's name too.
 */
function nearest({ sql: field, column }: Field, db: Use['db']): SQLWrapper {
  if (!column) return field;
  const inDbQuery = sql`${sealed(() => bareNameOf(column, db()))}`;
  const parts = { getSQL: () => sql`${column}`, shouldOmitSQLParens: () => true };
  return Object.assign(new SQL.Aliased(inDbQuery, undefined as never), parts);
}

/** Only a database knows the name, which depends on its `casing`. */
function bareNameOf(column: Column, db: Drizzle | undefined): SQL {
  if (!db) return sql`${sql.identifier(column.name)}`;
  const query = db.select({ name: sql`${column}` }).from(sql``);
  return sql.raw(query.toSQL().sql.slice('select '.length, -' from '.length));
}

/** A query that `Database` prepares reads the tenant each time that it runs. Any other runs only for `madeFor`. */
function tenantFor(method: string, table: Table, madeFor: unknown): SQL {
  const field = table.tenant as Field;
  const [value, purpose] = [field.encode(madeFor), purposeOfRendering()];
  if (purpose === 'toSQL') return sql`${PLAIN.value(value)}`;
  if (purpose === 'prepare' && !is(value, SQL)) {
    return sql`${whenRun(method, () => field.encode(table.currentTenant()))}`;
  }
  // A lazy query that has left its scope is rendered and run with no tenant. A prepared one was rendered with one.
  const hasLeftScope = purpose === undefined && findTenant(table) === undefined;
  const checked = (result: unknown): SQLWrapper =>
    whenRun(method, () => {
      const now = hasLeftScope ? (findTenant(table) ?? madeFor) : table.currentTenant();
      if (field.identityOf(now) === field.identityOf(madeFor)) return result;
      return invalid('this condition was made for another tenant.\nMake it anew for each query.');
    });
  return is(value, SQL) ? sql`(case when ${checked(true)} then ${value} end)` : sql`${checked(value)}`;
}

function findTenant(table: Table): unknown {
  try {
    return table.currentTenant();
  } catch {
    return undefined;
  }
}

/**
 * A parameter whose value is read when the query runs. It is a placeholder that nobody has to fill, since every object
 * has a `valueOf`. Who takes the parameters out of Drizzle, and sends them, gets the value through the other three.
 */
function whenRun(method: string, read: () => unknown): SQLWrapper {
  const value = (): unknown => explained(method, read);
  const parameter = sql.param(sql.placeholder('valueOf'), { mapToDriverValue: value });
  return Object.assign(parameter, { toPostgres: value, toJSON: value, toString: () => String(value()) });
}
