import type { Surroundings } from '../../index.js';
import type { Route, Side } from './model.js';

/** Warns of a relation that works, but probably not as its author thinks. It needs the other repositories built. */
export function warnOfRoute(route: Route, own: Side, warn: Surroundings['warn']): void {
  const hops = route.hops();
  const [{ target, from }] = hops;
  const [parent, child] = route.kind === 'belongsTo' ? [target.side(), own] : [own, target.side()];
  // A shared row may well have an optional pointer to a tenant's.
  const isChild = route.kind !== 'belongsTo' || from.fields.every(({ column }) => column?.notNull);
  // A test's double has no fields, and no rows of its own to share.
  if (isChild && child.connection && parent.bounds.hasTenant && !child.bounds.hasTenant) {
    warn({
      code: 'SHARED_CHILDREN',
      message:
        `${parent.name} has a tenant, but ${child.name} has none, so it shows every tenant the rows that belong to ${parent.name}.\n` +
        `Give ${child.name} a tenant, or a field belongsTo(() => ${parent.name}, { required: true }).`,
    });
  }
  for (const { table, fields } of hops.map(({ from }) => from)) {
    for (const { key } of fields.filter(({ isRounded }) => isRounded)) {
      warn({
        code: 'INEXACT_KEY',
        message:
          `${route.label} goes through ${table.name}.${key}, and will miss a row whose time has microseconds, which a Date has not.\n` +
          "Give both columns { mode: 'string' }, or { precision: 3 }.",
      });
    }
  }
}
