import type { SQLWrapper } from 'drizzle-orm';
import { checkCount, checkKeys, invalid } from '../error.js';
import { fieldsNamed, type Order, ordersOf } from '../repository/paging.js';
import { checkCondition } from '../table/conditions.js';
import type { Field } from '../table/field.js';
import type { Route, Side } from './model.js';

/** The argument of `with` may come from a request, or may hold itself. */
const DEEPEST = 100;

/** One relation that `with` asks for. */
export interface Load {
  readonly name: string;
  readonly route: Route;
  readonly isCount: boolean;
  readonly where: SQLWrapper | undefined;
  readonly orders: readonly Order[];
  readonly limit: number | undefined;
  /** Nothing, for whole rows. */
  readonly columns: readonly Field[] | undefined;
  readonly nested: readonly Load[];
}

/** Reads the argument of `with`, and refuses what is wrong in it at any depth. `path` leads to it, for errors. */
export function planLoads(side: Side, given: unknown, path = 'with', depth = 0): Load[] {
  if (depth > DEEPEST) invalid(`with goes more than ${DEEPEST} levels deep.`);
  if (side.relations.size === 0 && Object.keys(given ?? {}).length > 0) {
    invalid(
      `${path} names a relation, but ${side.name} has none.\nDeclare one in a field, such as hasMany(() => Pets).`,
    );
  }
  checkKeys(path, given, [...side.relations.keys()]);
  return Object.entries(given as object).flatMap(([name, wanted]: [string, unknown]): Load | [] => {
    if (wanted === false || wanted === undefined) return [];
    const [route, at] = [side.relations.get(name) as Route, `${path}.${name}`];
    const { table } = route.target;
    const isMany = route.kind === 'hasMany' || route.kind === 'manyToMany';
    const { where, sort, limit, columns, with: more } = optionsOf(wanted, isMany, at);
    checkCondition(where, `${at}.where`);
    if (limit !== undefined) checkCount(`${at}.limit`, limit);
    return {
      name,
      route,
      isCount: wanted === 'count',
      where,
      orders: isMany ? ordersOf(table, sort === undefined ? route.sort : sort, table.tieBreakers()) : [],
      limit,
      columns: columns === undefined ? undefined : fieldsNamed(table, columns, `${at}.columns`),
      nested: more === undefined ? [] : planLoads(route.target.side(), more, `${at}.with`, depth + 1),
    };
  });
}

function optionsOf(wanted: unknown, isMany: boolean, at: string): Record<string, unknown> {
  if (wanted === true || (wanted === 'count' && isMany)) return {};
  if (typeof wanted !== 'object') {
    invalid(`${at} must be true, ${isMany ? "'count', " : ''}false or an object of options.`);
  }
  checkKeys(at, wanted, isMany ? ['where', 'sort', 'limit', 'columns', 'with'] : ['columns', 'with']);
  return wanted as Record<string, unknown>;
}

/** The fields that a row needs for these relations to be loaded. */
export function keysFor(loads: readonly Load[]): Field[] {
  return loads.flatMap(({ route }) => route.hops()[0].from.fields);
}
