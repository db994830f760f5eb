import { Column, getTableName, is, isSQLWrapper, SQL, sql } from 'drizzle-orm';
import { explained } from '../database/failures.js';
import { invalid } from '../error.js';
import { piecesOf, within } from '../table/conditions.js';
import { isColumnOf, portableStyle, tableOf } from '../table/portable.js';
import type { Table } from '../table/table.js';
import type { Store } from './store.js';

type Visible = (where: unknown, alias?: unknown) => SQL;

/** What the latest call of any fragment's `visible` was given. */
let latestAlias: unknown;

export function visibleOf(store: Store): Visible {
  const { table, connection } = store;
  const method = `${table.name}.visible`;
  // Its `length` stays 1, which a wrapper that curries or memoises may go by.
  const visible: Visible = (where, ...[second]) =>
    explained(method, () => {
      const alias = (latestAlias = aliasIn(second));
      const isSuspect = alias === undefined && namesOnlyAlias(table, where);
      const onOwnName = isSuspect
        ? () => {
            warnOfAlias(store, method);
          }
        : undefined;
      const style = portableStyle({ method, table, alias, db: () => connection.root, onOwnName });
      return sql`(${within(store.bounds.tests(), where, style) ?? sql`true`})`;
    });
  return visible;
}

/** `conditions.map(repository.visible)` passes a number, and an interceptor may pass an object of its own. */
function aliasIn(second: unknown): unknown {
  return typeof second === 'string' || hasColumns(second) ? second : undefined;
}

function hasColumns(given: unknown): boolean {
  if (typeof given !== 'object' || !given) return false;
  // A subquery and a view show their columns only to who asks for them by name.
  return isSQLWrapper(given) ? !is(given, SQL) : Object.values(given).some((value) => is(value, Column));
}

/** An override may take `where` alone. It would then hold the table, and let the alias show anything. */
export function checkAliasIsPassedOn(
  { table, bounds }: Store,
  alias: unknown,
  override: () => unknown,
): unknown {
  latestAlias = undefined;
  const condition = override();
  if (latestAlias === alias || alias === table.source || !hasColumns(alias) || !bounds.canHide) {
    return condition;
  }
  return invalid('its override has dropped the alias.\nPass that on: super.visible(where, alias).');
}

function namesOnlyAlias({ fields, name }: Table, where: unknown): boolean {
  const isOwn = (piece: unknown): piece is Column => fields.some((field) => isColumnOf(field, piece));
  const isAliased = (column: Column): boolean =>
    column.table !== tableOf(column) && getTableName(column.table) !== name;
  const columns = piecesOf(where).filter(isOwn);
  return columns.length > 0 && columns.every(isAliased);
}

function warnOfAlias({ table, warn }: Store, method: string): void {
  warn?.({
    code: 'UNCHECKED_ALIAS',
    message:
      `${method} was given a condition on an alias of ${table.name}, but it checks the table itself.\n` +
      'For the rows of the alias, write visible(where, alias). If you mean the table, pass the table there.',
  });
}
