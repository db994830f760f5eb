import type { Surroundings } from '../../index.js';
import type { Route, Side } from './model.js';

/** Warns of a relation that works, but probably not as its author thinks. It needs the other repositories built. */
export function warnOfRoute(route: Route, own: Side, warn: Surroundings['warn']): void {
  const hops = route.hops();
  const [{ target: children }] = hops;
  if (route.kind !== 'belongsTo' && own.bounds.hasTenant && !children.side().bounds.hasTenant) {
    warn({
      code: 'SHARED_CHILDREN',
      message:
        `${own.name} has a tenant, but ${children.name} has none, so through it every tenant can reach the rows of ${route.label}.\n` +
        `Give ${children.name} a tenant, or a field belongsTo(() => ${own.name}, { required: true }).`,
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
