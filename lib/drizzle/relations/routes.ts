import type { Surroundings } from '../../index.js';
import { checkKeys, invalid } from '../error.js';
import { ordersOf } from '../repository/paging.js';
import type { Parent } from '../table/bounds.js';
import type { ForeignKey } from '../table/foreign-keys.js';
import type { Table } from '../table/table.js';
import type { Declaration } from './declarations.js';
import { farKey, keyBetween } from './keys.js';
import type { Hop, Kind, Route, Target } from './model.js';
import { targetOf } from './targets.js';

const OPTIONS: Record<Kind, readonly string[]> = {
  belongsTo: ['on', 'required'],
  hasOne: ['on'],
  hasMany: ['on', 'sort'],
  manyToMany: ['through', 'on', 'sort'],
};

/** Where a relation is declared. */
interface Place {
  readonly label: string;
  readonly table: Table;
  readonly surroundings: Surroundings;
}

/** Checks a declaration as far as that can be done without building another repository. */
export function routeOf({ written }: Declaration, place: Place): { route: Route; parent?: Parent } {
  const { kind, options } = written;
  const { label, table, surroundings } = place;
  checkKeys('its second argument', options, OPTIONS[kind]);
  const { on, sort = {}, required: isRequired = false } = options;
  if (typeof isRequired !== 'boolean') invalid('required must be true or false.');
  const target = targetOf(written.target, table, surroundings);
  ordersOf(target.table, sort, []);
  const facts = { label, kind, isRequired, target, sort };

  if (kind === 'belongsTo') {
    const key = keyBetween(table, target.table, on);
    if (isRequired) refuseNulls(key);
    const hops = [upwards(key, target)] as const;
    const parent = { label, type: target.type, key, isRequired, bounds: () => target.side().bounds };
    return { route: { ...facts, hops: () => hops }, parent };
  }
  if (kind !== 'manyToMany') {
    const hops = [downwards(keyBetween(target.table, table, on), target)] as const;
    return { route: { ...facts, hops: () => hops } };
  }
  if (options.through === undefined) {
    invalid('it needs the repository of its links.\nAdd { through: () => Links }.');
  }
  const links = targetOf(options.through, table, surroundings);
  const near = downwards(keyBetween(links.table, table, on), links);
  const far = farKey(links, near.to, target);
  return { route: { ...facts, hops: () => [near, upwards(far(), target)] } };
}

function upwards({ child, parent }: ForeignKey, target: Target): Hop {
  return { from: child, to: parent, leadsToParent: true, target };
}

function downwards({ child, parent }: ForeignKey, target: Target): Hop {
  return { from: parent, to: child, leadsToParent: false, target };
}

function refuseNulls({ child }: ForeignKey): void {
  const nullable = child.fields.find(({ column }) => column?.notNull === false);
  if (!nullable) return;
  invalid(
    `it is required, but ${nullable.key} may be null.\nMake that column .notNull(), or take required off.`,
  );
}
