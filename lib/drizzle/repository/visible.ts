import { type SQL, sql } from 'drizzle-orm';
import { explained } from '../database/drivers.js';
import { invalid } from '../error.js';
import { piecesOf, within } from '../table/conditions.js';
import { isAlias, isColumnOf, portableStyle } from '../table/portable.js';
import type { Table } from '../table/table.js';
import type { Store } from './store.js';

type Visible = (where: unknown, alias?: unknown) => SQL;

/** What the latest call of any fragment's `visible` was given. */
let latestAlias: unknown;

export function visibleOf(store: Store): Visible {
  const { table, connection } = store;
  const method = `${table.name}.visible`;
  // Its `length` stays 1, which a wrapper that curries or memoises may go by.
  return (where, ...[alias]) =>
    explained(method, () => {
      latestAlias = alias;
      const tests = store.bounds.tests();
      if (alias === undefined && tests.length > 0 && namesOnlyAlias(table, where)) warnOfAlias(store, method);
      const style = portableStyle({ method, table, alias, db: () => connection.root });
      return sql`(${within(tests, where, style) ?? sql`true`})`;
    });
}

/** An override may take `where` alone. It would then hold the table, and let the alias show anything. */
export function checkAliasIsPassedOn(table: Table, alias: unknown, override: () => unknown): unknown {
  latestAlias = undefined;
  const condition = override();
  if (latestAlias === alias || !isAlias(table, alias)) return condition;
  return invalid('its override has dropped the alias.\nPass that on: super.visible(where, alias).');
}

function namesOnlyAlias({ fields, source }: Table, where: unknown): boolean {
  const columns = piecesOf(where).flatMap((piece) => {
    const field = fields.find((each) => isColumnOf(each, piece));
    return field ? { isAliased: (piece as { table: unknown }).table !== source } : [];
  });
  return columns.length > 0 && columns.every(({ isAliased }) => isAliased);
}

function warnOfAlias({ table, warn }: Store, method: string): void {
  warn?.({
    code: 'UNCHECKED_ALIAS',
    message:
      `${method} was given a condition on an alias of ${table.name}, but it checks the table itself.\n` +
      'For the rows of the alias, write visible(where, alias). If you mean the table, pass the table there.',
  });
}
