import type { Newable } from 'inversify';
import type { Id, Members } from '../declare/classes.js';
import type { Interceptor } from '../declare/intercept.js';
import { standInFor } from '../declare/stand-in.js';
import { arrowsOf, interceptMethod, type Interceptors } from '../dispatch/intercept.js';
import { createComposite, type Wiring } from '../dispatch/link.js';
import { fail } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import { isAcrossScopes, type Need, type Reference, type Unit } from '../plan/model.js';
import { valueOf, type View } from './lookups.js';
import type { Order, Runtime } from './runtime.js';

const NO_INTERCEPTORS: Interceptors = new Map();

/** Makes an instance from its constructor's injected arguments and the values of its prerequisites. */
type Construct = (args: unknown[], order: Order, prerequisites: readonly unknown[]) => object;

/** The class that Inversify builds for a unit: the user's own, unless the library has a part to play. */
export function builderOf(view: View, unit: Unit): Newable<object> {
  const { runtime } = view;
  const { type, kind, needs, blueprint } = unit;
  const prerequisites = kind === 'composite' ? [] : unit.prerequisites;
  const changed = needs.filter((need) => need.token ?? (need.unit && !isPlain(unit, need, need.unit)));
  if (isOrdinary(unit) && blueprint.selfContained && changed.length + prerequisites.length === 0) {
    return type as Newable<object>;
  }

  const rewired = new Map(
    changed.map((need) => [need.place, need.token ? undefined : keyFor(runtime, unit, need)]),
  );
  // The order and the prerequisites ride along as extra constructor arguments.
  const count = blueprint.parameterCount;
  const extras = [runtime.orderKey, ...prerequisites.map((reference) => keyFor(runtime, unit, reference))];
  extras.forEach((id, index) => rewired.set(count + index, id));

  const construct = constructFor(view, unit);
  return standInFor(type, {
    rewired,
    withoutParameters: kind === 'adopted',
    construct(args) {
      // The order in the slot may be that of whatever is injecting this unit.
      const given = args[count] as Order;
      const order = given.unit === unit ? given : { resolver: given.resolver };
      return construct(args.slice(0, count), order, args.slice(count + 1));
    },
  });
}

export function constructFor(view: View, unit: Unit): Construct {
  const { type, needs, intercepted, onArrows } = unit;
  const assisted = needs
    .filter(({ token }) => token?.kind === 'assisted')
    .map(({ place }) => place as number);
  const supplied = needs.filter(({ token }) => token && token.kind !== 'assisted');
  const parameters = supplied.filter(({ place }) => typeof place === 'number');
  const properties = supplied.filter(({ place }) => typeof place !== 'number');
  const supply = ({ token, name }: Need, order: Order): unknown =>
    token?.kind === 'entry' && unit.entry ? unit.entry : token && valueOf(view, token, order, name);

  return (args, order, prerequisites) => {
    for (let index = 0; index < assisted.length; index++) {
      args[assisted[index] as number] = argumentsOf(unit, order)[index];
    }
    for (const need of parameters) args[need.place as number] = supply(need, order);
    const instance = isOrdinary(unit)
      ? new (type as Newable<object>)(...args)
      : (order.adopted ?? createComposite(order.wiring as Wiring, args));
    if (intercepted) {
      const interceptors = interceptorsOf(unit, prerequisites);
      for (const [key, interception] of intercepted) {
        interceptMethod(instance, key, interception, interceptors);
      }
      if (onArrows) {
        for (const key of arrowsOf(instance, args)) interceptMethod(instance, key, onArrows, interceptors);
      }
    }
    for (const need of properties) (instance as Members)[need.place] = supply(need, order);
    return instance;
  };
}

export function isOrdinary({ kind }: Unit): boolean {
  return kind === 'fragment' || kind === 'component';
}

/** The identifier through which `asker` gets what a reference stands for. */
export function keyFor(runtime: Runtime, asker: Unit, { id, unit }: Reference): Id {
  if (!unit) return id;
  const { face, current } = runtime.keysOf(unit);
  return current && !isAcrossScopes(asker, unit) ? current : face;
}

/** `values` are those of the unit's prerequisites, in order. */
export function interceptorsOf({ prerequisites }: Unit, values: readonly unknown[]): Interceptors {
  if (prerequisites.length === 0) return NO_INTERCEPTORS;
  return new Map(prerequisites.map(({ id }, index) => [id, values[index] as Interceptor]));
}

/** Whether the container, asked as the class asks, gives the right thing. */
function isPlain(asker: Unit, { id, name }: Need, target: Unit): boolean {
  if (name !== undefined || (typeof target.scope === 'object' && target.scope === asker.scope)) return false;
  return target.offers.some(
    (offer) => offer.id === id && offer.name === undefined && offer.exposure === 'sole',
  );
}

function argumentsOf({ label, type }: Unit, { args }: Order): readonly unknown[] {
  if (args) return args;
  const fix = `Build it with factoryOf(${nameOf(type)}).`;
  return fail('INVALID_ARGUMENT', `${label} takes @assisted() arguments, and got none.\n${fix}`);
}
