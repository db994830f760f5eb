import { count, sql } from 'drizzle-orm';
import { invalid, Refusal } from '../error.js';
import { Batch, type Wishes } from '../repository/batch.js';
import { type Row, selectionOf } from '../repository/selects.js';
import { columnsOf, within } from '../table/conditions.js';
import type { Field } from '../table/field.js';
import { oneOf } from '../table/operators.js';
import { groupBy, identityOf, type Keys, keysOf } from './grouping.js';
import type { Hop } from './model.js';
import type { Load } from './plan.js';
import { leadsTo, reachedBy } from './some.js';

/** The related rows, by the identity of the key that leads to them. */
type Groups = ReadonlyMap<string | undefined, readonly Row[]>;

const COUNT = '~count';

/** Copies of `rows` that have these relations. An interceptor may have kept the rows themselves. */
export async function withRelations(
  rows: readonly Row[],
  loads: readonly Load[],
  columns?: readonly Field[],
): Promise<Row[]> {
  const values = await Promise.all(loads.map((load) => valuesOf(load, rows)));
  return rows.map((row, index) => {
    const copy = columns ? Object.fromEntries(columns.map(({ key }) => [key, row[key]])) : copyOf(row);
    for (const [place, { name }] of loads.entries()) copy[name] = values[place]?.[index];
    return copy;
  });
}

/** An override may have made its rows instances of a class. */
export function copyOf(row: Row): Row {
  const prototype = Reflect.getPrototypeOf(row);
  return prototype === Object.prototype ? { ...row } : (Object.setPrototypeOf({ ...row }, prototype) as Row);
}

/** What each of `rows` gets for one relation. */
async function valuesOf(load: Load, rows: readonly Row[]): Promise<unknown[]> {
  const [near, far] = load.route.hops();
  const keys = keysOf(near.from, rows);
  if (load.isCount) {
    const counts = await countsOf(near, far, keys);
    return keys.identities.map((identity) => counts.get(identity) ?? 0);
  }
  const groups = await (far ? linked(load, near, far, keys) : related(load, near, keys));
  const { nested, columns, limit } = load;
  const chosen = keys.identities.map((identity) => groups.get(identity)?.slice(0, limit) ?? []);
  if (nested.length === 0 && !columns) return chosen.map((found) => valueOf(load, found));
  const distinct = [...new Set(chosen.flat())];
  const copies = await withRelations(distinct, nested, columns);
  const copyFor = new Map(distinct.map((row, index) => [row, copies[index] as Row]));
  return chosen.map((found) =>
    valueOf(
      load,
      found.map((row) => copyFor.get(row) as Row),
    ),
  );
}

function valueOf({ route: { kind, label, isRequired } }: Load, found: Row[]): unknown {
  if (kind === 'hasMany' || kind === 'manyToMany') return found;
  if (found.length > 1) throw new Refusal('NOT_UNIQUE', `more than one row matches ${label}.`);
  if (found[0] || !isRequired) return found[0];
  throw new Refusal('FOREIGN_KEY', `${label} is required, but the parent of a row did not come back.`);
}

async function related(load: Load, hop: Hop, keys: Keys): Promise<Groups> {
  return groupBy(hop.to, await findTargets(load, hop, keys, load.limit));
}

async function linked(load: Load, near: Hop, far: Hop, keys: Keys): Promise<Groups> {
  const { limit, where, orders } = load;
  const ranking = limit === undefined ? undefined : { from: far.from, to: reachedBy(far, where), orders };
  const fields = [...near.to.fields, ...far.from.fields];
  const links = await findAll(near, keys, { fields, limit, ranking });
  const wanted = keysOf(far.from, links);
  const targets = await findTargets(load, far, wanted, undefined);
  // An override of their `findAll` has left some out, so rows from beyond the limit move up.
  if (ranking && targets.length < wanted.distinct.length) {
    return linked({ ...load, limit: undefined }, near, far, keys);
  }

  const owners = new Map<string | undefined, Set<string | undefined>>();
  for (const [index, link] of links.entries()) {
    const target = wanted.identities[index];
    owners.set(target, (owners.get(target) ?? new Set<string | undefined>()).add(identityOf(near.to, link)));
  }
  const groups = new Map<string | undefined, Row[]>(keys.identities.map((identity) => [identity, []]));
  for (const target of targets) {
    for (const owner of owners.get(identityOf(far.to, target)) ?? []) groups.get(owner)?.push(target);
  }
  return groups;
}

function findTargets(load: Load, hop: Hop, keys: Keys, limit: number | undefined): Promise<Row[]> {
  const { columns, nested, orders, where } = load;
  const fields = columns && [
    ...columns,
    ...hop.to.fields,
    ...nested.flatMap(({ route }) => route.hops()[0].from.fields),
  ];
  return findAll(hop, keys, { orders, limit, fields }, where);
}

/** One call of the other repository's `findAll`, however many keys there are. */
async function findAll(
  { to, target }: Hop,
  keys: Keys,
  wishes: Wishes,
  where?: Load['where'],
): Promise<Row[]> {
  if (keys.distinct.length === 0) return [];
  const fields = target.side().needsWholeRows ? undefined : wishes.fields;
  const sort = Object.fromEntries(wishes.orders?.map(({ field, direction }) => [field.key, direction]) ?? []);
  return await target.findAll(new Batch(to, keys.distinct, { ...wishes, fields }).and(where), { sort });
}

async function countsOf(
  near: Hop,
  far: Hop | undefined,
  keys: Keys,
): Promise<Map<string | undefined, number>> {
  if (keys.distinct.length === 0) return new Map();
  const { table, fields } = near.to;
  const { bounds, connection, name } = near.target.side();
  if (!connection) invalid(`a count reads the database, but a test has replaced the rows of ${name}.`);
  const where = within([...bounds.tests(), oneOf(table, fields, keys.distinct)], far && leadsTo(far));
  const total = far ? sql`count(distinct (${columnsOf(far.from.fields)}))`.mapWith(Number) : count();
  const rows: Row[] = await connection.read((db) =>
    db
      .select({ ...selectionOf(fields), [COUNT]: total })
      .from(table.source)
      .where(where)
      .groupBy(columnsOf(fields)),
  );
  return new Map(rows.map((row) => [identityOf(near.to, row), row[COUNT] as number]));
}
