import { lifecycleOf } from '../declare/lifecycle.js';
import { isAcrossScopes, type Need, type Unit } from '../plan/model.js';
import { constructFor, isOrdinary } from './builder.js';
import type { View } from './lookups.js';
import type { Keys, Order } from './runtime.js';
import { isPromise } from './steps.js';

/**
 * For a class that is built often and leaves Inversify nothing to do: all that it injects is in its
 * constructor and exists already. A trip through the container would cost several times the `new`. The
 * shortcut gives nothing whenever that is not so, and the container builds the instance after all.
 */
export function shortcutFor(view: View, unit: Unit): Keys['shortcut'] {
  const { runtime } = view;
  const { container } = runtime;
  const { needs, prerequisites, unverified, blueprint, type } = unit;
  const injected = needs.filter(({ token }) => !token);
  const isSimple = ({ place, unit: target }: Need): boolean =>
    typeof place === 'number' &&
    !!target &&
    (target.scope === 'singleton' || (typeof target.scope === 'object' && !isAcrossScopes(unit, target)));
  if (!container || !isOrdinary(unit) || unverified || prerequisites.length > 0) return undefined;
  if (!injected.every(isSimple) || lifecycleOf(type).start.length > 0) return undefined;

  const { face } = runtime.keysOf(unit);
  const targets = injected.map(({ place, unit: target }) => ({
    place: place as number,
    target: target as Unit,
    keys: runtime.keysOf(target as Unit),
  }));
  const construct = constructFor(view, unit);
  return (order: Order) => {
    if (unit.scope === 'transient' && container.getActivations(face)) return undefined;
    const args = new Array<unknown>(blueprint.parameterCount);
    for (const { place, target, keys } of targets) {
      const value = keys.current ? runtime.current(target, container, keys) : keys.singleton;
      if (keys.current ? isPromise(value) : !value) return undefined;
      args[place] = value;
    }
    return construct(args, order, prerequisites);
  };
}
