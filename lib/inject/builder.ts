import type { Newable } from 'inversify';
import type { Id, Members } from '../declare/classes.js';
import type { Interceptor } from '../declare/intercept.js';
import { constructorOf, type Place, rewire, standInFor } from '../declare/stand-in.js';
import { interceptMethod, type Interceptors } from '../dispatch/intercept.js';
import { createComposite, type Wiring } from '../dispatch/link.js';
import { fail } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import { isAcrossScopes, type Need, type Reference, type Unit } from '../plan/model.js';
import { valueOf, type View } from './lookups.js';
import type { Order, Runtime } from './runtime.js';

/** The class that Inversify builds for a unit: the user's own, unless the library has a part to play. */
export function builderOf(view: View, unit: Unit): Newable<object> {
  const { runtime } = view;
  const { type, kind, needs, blueprint, intercepted } = unit;
  const prerequisites = kind === 'composite' ? [] : unit.prerequisites;
  const supplied = needs.filter(({ token }) => token);
  const rewired = new Map<Place, Id | undefined>();
  for (const need of needs) {
    if (need.token) rewired.set(need.place, undefined);
    else if (need.unit && !isPlain(unit, need, need.unit))
      rewired.set(need.place, keyFor(runtime, unit, need));
  }
  const isOrdinary = kind === 'fragment' || kind === 'component';
  if (isOrdinary && blueprint.selfContained && rewired.size === 0 && prerequisites.length === 0) {
    return type as Newable<object>;
  }

  // The order and the prerequisites ride along as extra constructor arguments.
  const count = blueprint.parameterCount;
  const extras = [runtime.orderKey, ...prerequisites.map((reference) => keyFor(runtime, unit, reference))];
  extras.forEach((id, index) => rewired.set(count + index, id));
  const parameters = supplied.filter(({ place }) => typeof place === 'number');
  const properties = supplied.filter(({ place }) => typeof place !== 'number');

  const construct = (args: unknown[]): object => {
    const given = args[count] as Order;
    const order = given.unit === unit ? given : { resolver: given.resolver };
    const interceptors = intercepted && interceptorsOf(unit, args.slice(count + 1));
    args.length = count;
    let next = 0;
    for (const need of parameters) {
      args[need.place as number] =
        need.token?.kind === 'assisted' ? argumentsOf(unit, order)[next++] : supply(need, order);
    }
    const instance = isOrdinary
      ? new (type as Newable<object>)(...args)
      : (order.adopted ?? createComposite(order.wiring as Wiring, args));
    for (const need of properties) (instance as Members)[need.place] = supply(need, order);
    intercepted?.forEach((interception, key) => {
      interceptMethod(instance, key, interception, interceptors as Interceptors);
    });
    return instance;
  };
  const supply = ({ token, name }: Need, order: Order): unknown =>
    token?.kind === 'entry' && unit.entry ? unit.entry : token && valueOf(view, token, order, name);

  return standInFor(type, { construct, rewired, withoutParameters: kind === 'adopted' });
}

/**
 * A class whose instance holds what `id` resolves to. `get` throws at a promise and loses it, and
 * `getAsync` makes one every time; a setter is handed the result as it is.
 */
export function boxFor(id: Id): Newable<object> {
  const box = constructorOf('box', () => new Box());
  rewire(box, 'content', id);
  return box;
}

class Box {
  result: unknown;

  set content(value: unknown) {
    this.result = value;
  }
}

/** The identifier through which `asker` gets what a reference stands for. */
export function keyFor(runtime: Runtime, asker: Unit, { id, unit }: Reference): Id {
  if (!unit) return id;
  const { face, current } = runtime.keysOf(unit);
  return current && !isAcrossScopes(asker, unit) ? current : face;
}

/** `values` are those of the unit's prerequisites, in order. */
export function interceptorsOf({ prerequisites }: Unit, values: readonly unknown[]): Interceptors {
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
  const fix = `Build it with factoryOf(${nameOf(type)}).`;
  return args ?? fail('INVALID_ARGUMENT', `${label} takes @assisted() arguments, and got none.\n${fix}`);
}
