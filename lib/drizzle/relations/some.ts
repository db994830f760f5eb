import { type SQL, sql, type SQLWrapper } from 'drizzle-orm';
import {
  checkCondition,
  columnsOf,
  isAmong,
  PLAIN,
  type Selection,
  type Style,
  within,
} from '../table/conditions.js';
import { portableStyle } from '../table/portable.js';
import type { Hop, Route, Side } from './model.js';

/** The condition that a row of `own` has a related row which is visible and meets `where`. */
export function some(route: Route, own: Side, where: unknown, alias: unknown): SQL {
  checkCondition(where);
  const [near, far] = route.hops();
  const db = () => own.connection?.root;
  const outer = portableStyle({ method: `${route.label}.some`, table: near.from.table, alias, db });
  const inner: Style = { ...outer, column: (field) => PLAIN.column(field) };
  const related = reachedBy(near, far ? leadsTo(far, where, inner) : where, inner);
  return sql`(${isAmong(columnsOf(near.from.fields, outer), related)})`;
}

/** The visible rows at the end of a hop that meet `where`. */
export function reachedBy(hop: Hop, where: SQLWrapper | undefined, style = PLAIN): Selection {
  const { bounds } = hop.target.side();
  const tests = hop.leadsToParent ? bounds.testsAsParentOf(hop.from.table) : bounds.tests();
  return { ...hop.to, where: within(tests, where, style) };
}

/** The condition that a row at the start of a hop has such a row at its end. */
export function leadsTo(hop: Hop, where?: SQLWrapper, style = PLAIN): SQL {
  return isAmong(columnsOf(hop.from.fields), reachedBy(hop, where, style));
}
