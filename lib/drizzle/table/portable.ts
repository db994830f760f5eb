import { Column, getTableName, is, SQL, sql, type SQLWrapper } from 'drizzle-orm';
import type { Drizzle } from '../versions.js';
import { explained } from '../database/failures.js';
import { currentRendering } from '../database/rendering.js';
import { invalid } from '../error.js';
import { PLAIN, sealed, type Style } from './conditions.js';
import type { Field } from './field.js';
import type { Table } from './table.js';
import { termOf } from './terms.js';

// `visible` and `some` hand a condition to the user, who may put it into any query, and run that at any time.
// This is how such a condition writes its columns and its tenant, so that it still means the same there.

type Columns = Record<string, unknown>;

interface Use {
  /** Such as `orders.visible`, for errors. */
  readonly method: string;
  readonly table: Table;
  /** What the user has passed as an alias of the table. */
  readonly alias: unknown;
  readonly db: () => Drizzle | undefined;
  /** Called when a query takes the condition to be about the table under its own name. */
  readonly onOwnName?: (() => void) | undefined;
}

export function portableStyle(use: Use): Style {
  const { method, table, alias } = use;
  const isItself = alias === undefined || alias === table.source;
  return {
    ...PLAIN,
    column: isItself ? (field) => nearest(field, use) : columnsOfAlias(table, Object(alias) as Columns),
    tenant: (owner, tenant) => sealed(() => tenantFor(method, owner, tenant)),
  };
}

/** An alias and a view show their columns through a Proxy. This is the table behind it. */
export function tableOf(column: Column): unknown {
  return Object.getOwnPropertyDescriptor(column, 'table')?.value;
}

/** Whether a column is that of `field`, under any name of its table. */
export function isColumnOf({ column }: Field, given: unknown): given is Column {
  return !!column && is(given, Column) && given.name === column.name && tableOf(given) === tableOf(column);
}

function columnsOfAlias(table: Table, alias: Columns): Style['column'] {
  const refuse = (): never =>
    invalid(`the second argument is no alias of ${table.name}.\nPass what alias(table, 'name') gives.`);
  if (!table.fields.some((field) => isColumnOf(field, alias[field.key]))) refuse();
  return (field) => {
    const column = alias[field.key];
    return isColumnOf(field, column) ? sealed(() => sql`${column}`) : refuse();
  };
}

/**
 * `db.query` gives every column in `where` and `extras` the alias of its own table, even in a subquery on another
 * table. For that it maps the chunks of each `Aliased`, which tells us that alias. If it is the table's name, it is
 * right anywhere. If not, the column goes by its name alone, which PostgreSQL looks for in the nearest FROM.
 * Every other query asks `getSQL`.
 */
function nearest({ sql: field, column }: Field, { db, onOwnName }: Use): SQLWrapper {
  if (!column) return field;
  const bare = sealed(() => bareNameOf(column, db()));
  const map = (withAlias: (column: Column) => Column): SQLWrapper[] => {
    const aliased = withAlias(column);
    return [
      getTableName(aliased.table) === getTableName(column.table) ? sealed(() => sql`${aliased}`) : bare,
    ];
  };
  const elsewhere = sealed(() => {
    onOwnName?.();
    return sql`${column}`;
  });
  const inDbQuery = new SQL(Object.assign([bare], { map }));
  return Object.assign(new SQL.Aliased(inDbQuery, undefined as never), elsewhere);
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
  const [value, rendering] = [termOf(field, madeFor).value, currentRendering()];
  if (rendering?.purpose === 'toSQL') return sql`${PLAIN.value(value)}`;
  const isItsOwn = (tenant: unknown): boolean => field.identityOf(tenant) === field.identityOf(madeFor);
  if (rendering && !rendering.tenants.has(table)) rendering.tenants.set(table, findTenant(table) ?? madeFor);
  if (rendering && !is(value, SQL) && isItsOwn(rendering.tenants.get(table))) {
    return sql`${whenRun(method, () => termOf(field, table.currentTenant()).value)}`;
  }
  // A lazy query that has left its scope is rendered and run with no tenant. A prepared one was rendered with one.
  const hasLeftScope = !rendering && findTenant(table) === undefined;
  const checked = (result: unknown): SQLWrapper =>
    whenRun(method, () => {
      const now = hasLeftScope ? (findTenant(table) ?? madeFor) : table.currentTenant();
      if (isItsOwn(now)) return result;
      return invalid('this condition was made for another tenant.\nMake it anew for each query.');
    });
  // SQL is no parameter, so it gets the check as a second condition.
  return is(value, SQL) ? sql`(${value}) and ${checked(true)}` : sql`${checked(value)}`;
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
  // `inlineParams` leaves a placeholder as it is, but writes the value of a parameter.
  return sql.param(
    Object.assign(parameter, { toPostgres: value, toJSON: value, toString: () => String(value()) }),
  );
}
