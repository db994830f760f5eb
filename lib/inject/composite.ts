import type { ResolvedValueInjectOptions } from 'inversify';
import { type Class, type Id, prototypeOf } from '../declare/classes.js';
import type { Host } from '../declare/tokens.js';
import { behind, deferred, isDeferred } from '../dispatch/deferred.js';
import { createComposite } from '../dispatch/link.js';
import { FixedSupply, scopedSupply, selectingSupply, type Supply } from '../dispatch/supply.js';
import { CompositeError, fail, problemsOf } from '../errors/composite-error.js';
import { nameWith } from '../errors/wording.js';
import { assertFragment } from '../plan/members.js';
import { type Composition, isAcrossScopes, type Link, type Unit } from '../plan/model.js';
import { interceptorsOf, keyFor } from './builder.js';
import { destroyAll, hostedBy } from './destroy.js';
import { rosterOf, type View } from './lookups.js';
import type { Order } from './runtime.js';
import { run, type Steps } from './steps.js';

/** The arguments of `toResolvedValue` that build a composite. */
interface Recipe {
  readonly build: (...values: unknown[]) => unknown;
  readonly requests: ResolvedValueInjectOptions<unknown>[];
}

/** `body` gives a box with the composite's class built by Inversify, if it has Inversify's decorators. */
export function recipeFor(view: View, unit: Unit, composition: Composition, body: Id | undefined): Recipe {
  const { runtime } = view;
  const injected = [...composition.links.values()].filter(
    (link) => !link.select && link.unit?.scope !== 'composite' && !isElsewhere(unit, link),
  );
  const requests = [...unit.prerequisites, ...injected].map((reference) =>
    reference.unit || reference.name === undefined
      ? keyFor(runtime, unit, reference)
      : { serviceIdentifier: reference.id, name: reference.name },
  );

  function* assemble(given: Order, values: unknown[]): Steps<object> {
    const { resolver } = given;
    const args = given.unit === unit ? given.args : undefined;
    const fragments = values.splice(unit.prerequisites.length);
    const hosted = new Map<Unit, object>();
    let service: object | undefined;
    try {
      let host: Host | undefined;
      for (const fragment of composition.hosted) {
        host ??= hostOf(unit, composition, () => service);
        hosted.set(
          fragment,
          (yield runtime.make({ resolver, unit: fragment, args, host, entry: unit.entry })) as object,
        );
      }
      const supplies = new Map<Class, Supply>();
      let next = 0;
      for (const [contract, link] of composition.links) {
        const fragment = injected[next] === link ? fragments[next++] : link.unit && hosted.get(link.unit);
        supplies.set(contract, supplyFor(view, unit, link, given, hosted, fragment));
      }
      const interceptors = interceptorsOf(unit, values);
      const wiring = { type: unit.type, composition, supplies, interceptors, board: runtime.board };
      service = body
        ? ((yield runtime.unbox({ resolver, unit, args, wiring }, body)) as object)
        : createComposite(wiring, []);
    } catch (error) {
      const [first, ...others] = yield* destroyAll(hosted);
      if (!first) throw error;
      const failure = problemsOf(error, 'START_FAILED', `${unit.label} failed to start`);
      throw new CompositeError([...failure, first, ...others] as never, `Cannot build ${unit.label}`);
    }
    if (hosted.size > 0) hostedBy.set(service, hosted);
    return service;
  }

  return {
    requests: [runtime.orderKey, ...requests],
    build: (order, ...values) => run(assemble(order as Order, values)),
  };
}

function isElsewhere(unit: Unit, link: Link): link is Link & { unit: Unit } {
  return !!link.unit && isAcrossScopes(unit, link.unit);
}

function supplyFor(
  view: View,
  unit: Unit,
  link: Link,
  { resolver }: Order,
  hosted: ReadonlyMap<Unit, object>,
  fragment: unknown,
): Supply {
  const { runtime, directory } = view;
  if (link.select) {
    const samples = directory
      .offers(link.id)
      .map(
        (offer) =>
          hosted.get(offer.unit) ?? runtime.keysOf(offer.unit).singleton ?? prototypeOf(offer.unit.type),
      );
    return selectingSupply(link.select, rosterOf(view, link.id, resolver, hosted), samples);
  }
  if (isElsewhere(unit, link)) {
    const current = (): object => runtime.instance(link.unit, resolver);
    return scopedSupply(link, current, prototypeOf(link.unit.type), runtime.board);
  }
  if (isDeferred(fragment)) {
    return scopedSupply(
      link,
      () => behind(fragment),
      Object.getPrototypeOf(fragment) as object,
      runtime.board,
    );
  }
  if (!link.unit || fragment !== runtime.keysOf(link.unit).singleton) {
    assertFragment(`The fragment for ${nameWith(link.id, link.name)} in ${unit.label}`, fragment, link.id);
  }
  return new FixedSupply(link, fragment as object, runtime.board);
}

function hostOf({ type, label }: Unit, { settings }: Composition, built: () => object | undefined): Host {
  const what = `host.service was used while ${label} was still being built.`;
  const service = (): object =>
    built() ?? fail('CYCLE', `${what}\nUse it in a method, not in a constructor or @postConstruct.`);
  let early: object | undefined;
  return {
    type,
    settings,
    get service(): object {
      return built() ?? (early ??= deferred(type, service));
    },
  };
}
