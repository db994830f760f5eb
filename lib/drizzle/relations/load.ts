import { count, countDistinct, sql } from 'drizzle-orm';
import { invalid, Refusal } from '../error.js';
import { Batch, type Wishes } from '../repository/batch.js';
import { openTests, type Proof, watch } from '../repository/proof.js';
import { type Row, selectionOf } from '../repository/selects.js';
import { columnsOf, within } from '../table/conditions.js';
import type { Field } from '../table/field.js';
import { oneOf } from '../table/among.js';
import { groupBy, type Groups, identityOf, type Keys, keysOf } from './grouping.js';
import type { Hop } from './model.js';
import { keysFor, type Load } from './plan.js';
import { leadsTo, reachedBy } from './some.js';

/** Rows that a call has given. */
export interface Found {
  readonly rows: readonly Row[];
  readonly proof: Proof | undefined;
}

const COUNT = '~count';

/** Copies of the rows that have these relations. An interceptor may have kept the rows themselves. */
export async function withRelations(
  found: Found,
  loads: readonly Load[],
  columns?: readonly Field[],
): Promise<Row[]> {
  const values = await Promise.all(loads.map((load) => valuesOf(load, found)));
  return found.rows.map((row, index) => {
    const copy = columns ? Object.fromEntries(columns.map(({ key }) => [key, row[key]])) : copyOf(row);
    loads.forEach(({ name }, place) => (copy[name] = values[place]?.[index]));
    return copy;
  });
}

/** An override may have made its rows instances of a class. */
export function copyOf(row: Row): Row {
  const prototype = Reflect.getPrototypeOf(row);
  // To add a property to the result of a spread takes V8 several times as long.
  const copy = Object.assign({}, row);
  return prototype === Object.prototype ? copy : (Object.setPrototypeOf(copy, prototype) as Row);
}

/** What each of the rows gets for one relation. */
async function valuesOf(load: Load, { rows, proof }: Found): Promise<unknown[]> {
  const [near, far] = load.route.hops();
  const keys = keysOf(near.from, rows, proof);
  if (load.isCount) {
    const counts = await countsOf(near, far, keys);
    return keys.identities.map((identity) => counts.get(identity) ?? 0);
  }
  const [groups, targets] = await (far ? linked(load, near, far, keys) : related(load, near, keys));
  const { nested, columns, limit } = load;
  const loaded = nested.length > 0 || columns ? await withRelations(targets, nested, columns) : targets.rows;
  return keys.identities.map((identity) => {
    const places = groups.get(identity) ?? [];
    const chosen = limit === undefined ? places : places.slice(0, limit);
    return valueOf(
      load,
      chosen.map((place) => loaded[place] as Row),
    );
  });
}

function valueOf({ route: { kind, label, isRequired } }: Load, found: Row[]): unknown {
  if (kind === 'hasMany' || kind === 'manyToMany') return found;
  if (found.length > 1) throw new Refusal('NOT_UNIQUE', `more than one row matches ${label}.`);
  if (found[0] || !isRequired) return found[0];
  throw new Refusal('FOREIGN_KEY', `${label} is required, but the parent of a row did not come back.`);
}

async function related(load: Load, hop: Hop, keys: Keys): Promise<[Groups, Found]> {
  const targets = await findTargets(load, hop, keys, load.limit);
  return [groupBy(hop.to, targets.rows), targets];
}

async function linked(load: Load, near: Hop, far: Hop, keys: Keys): Promise<[Groups, Found]> {
  const { limit, where, orders } = load;
  const ranking = limit === undefined ? undefined : { from: far.from, to: reachedBy(far, where), orders };
  const fields = [...near.to.fields, ...far.from.fields];
  const { rows: links } = await findAll(near, keys, { fields, limit, ranking });
  const wanted = keysOf(far.from, links);
  const targets = await findTargets(load, far, wanted, undefined);
  // An override of their `findAll` has left some out, so rows from beyond the limit move up.
  if (ranking && targets.rows.length < wanted.distinct.length) {
    return linked({ ...load, limit: undefined }, near, far, keys);
  }

  const owners = new Map<string | undefined, Set<string | undefined>>();
  for (const [index, link] of links.entries()) {
    const target = wanted.identities[index];
    owners.set(target, (owners.get(target) ?? new Set<string | undefined>()).add(identityOf(near.to, link)));
  }
  const groups = new Map<string | undefined, number[]>(keys.identities.map((identity) => [identity, []]));
  for (const [place, target] of targets.rows.entries()) {
    for (const owner of owners.get(identityOf(far.to, target)) ?? []) groups.get(owner)?.push(place);
  }
  return [groups, targets];
}

function findTargets(load: Load, hop: Hop, keys: Keys, limit: number | undefined): Promise<Found> {
  const { columns, nested, orders, where } = load;
  const fields = columns && [...columns, ...hop.to.fields, ...keysFor(nested)];
  return findAll(hop, keys, { where, orders, limit, fields });
}

/** One call of the other repository's `findAll`, however many keys there are. */
async function findAll({ to, target }: Hop, keys: Keys, wishes: Wishes): Promise<Found> {
  if (keys.distinct.length === 0) return { rows: [], proof: undefined };
  const fields = target.side().needsWholeRows ? undefined : wishes.fields;
  const sort = Object.fromEntries(wishes.orders?.map(({ field, direction }) => [field.key, direction]) ?? []);
  const { condition } = new Batch(to, keys, { ...wishes, fields });
  const { result, proof } = watch(() => target.findAll(condition, { sort }));
  return { rows: await result, proof };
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
  const tests = [...openTests(bounds, near.to, keys), oneOf(table, fields, keys.distinct)];
  const where = within(tests, far && leadsTo(far));
  const total = far ? countDistinct(sql`(${columnsOf(far.from.fields)})`) : count();
  const rows: Row[] = await connection.read((db) =>
    db
      .select({ ...selectionOf(fields), [COUNT]: total })
      .from(table.source)
      .where(where)
      .groupBy(columnsOf(fields)),
  );
  return new Map(rows.map((row) => [identityOf(near.to, row), row[COUNT] as number]));
}
