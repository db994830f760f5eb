import type { ResolutionContext } from 'inversify';
import type { Request } from '../declare/blueprint.js';
import type { Id } from '../declare/classes.js';
import { driverOf, type Resident } from '../declare/scope.js';
import type { ConfigToken, Entry, Host } from '../declare/tokens.js';
import type { Wiring } from '../dispatch/link.js';
import { Switchboard } from '../dispatch/switchboard.js';
import { fail } from '../errors/composite-error.js';
import { Directory } from '../plan/directory.js';
import type { Outside } from '../plan/draft.js';
import type { Unit } from '../plan/model.js';
import type { Box } from './box.js';
import { ready, translate, translated, usedTooEarly } from './failures.js';
import type { HandMade } from './hand-made.js';
import { isPromise } from './steps.js';

export type Resolver = Pick<ResolutionContext, 'get' | 'getActivations'>;

/** What an object is built with, besides its injections. */
export interface Order {
  /** A child container may have asked. What the object looks up later goes back to the same one. */
  readonly resolver: Resolver;
  readonly unit?: Unit;
  readonly args?: readonly unknown[] | undefined;
  readonly host?: Host;
  readonly entry?: Entry | undefined;
  readonly wiring?: Wiring;
  readonly adopted?: object;
}

/** The container's identifiers for one unit, and what is known about its instances. */
export interface Keys {
  /** Gives what an injection gets: the instance, or a proxy to the current one. */
  readonly face: Id;
  /** Gives a box with a new instance, or with the promise of one. */
  boxed?: Id;
  /** Gives the current instance of a scoped unit. */
  current?: Id;
  resident?: Resident;
  /** Stops the instances in scopes that are still open. */
  evict?: () => Promise<void>;
  /** From the time that `bootstrap` has built it, while the container has it. */
  singleton?: object | undefined;
  /** Builds an instance without the container, if it can. */
  shortcut?: ((order: Order) => object | undefined) | undefined;
}

/** The state of one application, which its bindings share. */
export class Runtime {
  readonly board = new Switchboard();
  readonly directory = new Directory();
  readonly keys = new Map<Unit, Keys>();
  readonly configValues = new WeakMap<ConfigToken, unknown>();
  /** What modules and registrars have bound. The container cannot list it. */
  readonly handMade = new Map<Id, HandMade[]>();
  /** In the order of activation, which puts each after all that it was built from. */
  readonly started = new Set<Unit | HandMade>();
  /** The singleton for which start is waiting. */
  starting: Unit | undefined;
  /** The identifier of the current `Order`. */
  readonly orderKey = Symbol('order');
  /** Units that the container has while they start or stop, and that lookups must not find there. */
  unpublished: readonly Unit[] = [];
  /** Ranks the scoped units in start order. */
  rank = 0;
  #order: Order | undefined;
  readonly #resolving: Unit[] = [];

  constructor(
    readonly outside: Outside,
    /** The application's container. `compositeModule` never sees one. */
    readonly container?: Resolver,
    /** Like `ask`, but it never leaves a promise that nobody handles. */
    readonly settled?: (request: Request, label: string) => object,
  ) {}

  /** Inversify reads a constructor's arguments in one synchronous pass, so one slot serves all builds. */
  currentOrder(context: Resolver): Order {
    return this.#order ?? { resolver: this.container ?? context };
  }

  /** Whether the container's answer to a request is still starting, or stopping, and so not for `viewer`. */
  isUnpublished({ id, name }: Request, viewer: Directory): boolean {
    return (
      !!this.handMade
        .get(id)
        ?.some((made) => made.name === name && made.seenBy !== 'all' && made.seenBy !== viewer) ||
      this.unpublished.some(({ offers }) =>
        offers.some((offer) => offer.id === id && offer.name === name && offer.exposure !== 'private'),
      )
    );
  }

  keysOf(unit: Unit): Keys {
    return (
      this.keys.get(unit) ?? fail('CLOSED', `${unit.label} is no longer registered.\nStop using it first.`)
    );
  }

  forget(unit: Unit): void {
    // A factory holds on to the keys.
    Object.assign(this.keys.get(unit) ?? {}, { shortcut: undefined });
    this.keys.delete(unit);
    this.started.delete(unit);
  }

  /** A new instance, or the promise of one. */
  make(order: Order & { readonly unit: Unit }, keys = this.keysOf(order.unit)): unknown {
    return keys.shortcut?.(order) ?? this.unbox(order, keys.boxed as Id);
  }

  /** Has the container fill the box `key` for an order. */
  unbox(order: Order & { readonly unit: Unit }, key: Id): unknown {
    if (this.starting) this.#refuseDeadlock(order.unit, this.starting);
    const outer = this.#order;
    this.#order = order;
    try {
      const { result } = order.resolver.get(key) as Box;
      return isPromise(result) ? translated(result, order.unit.label) : result;
    } catch (error) {
      this.keysOf(order.unit); // A factory may outlive its registration.
      throw translate(error, order.unit.label);
    } finally {
      this.#order = outer;
    }
  }

  /** The current instance of a scoped unit, or the promise of it. */
  current(unit: Unit, resolver: Resolver, keys = this.keysOf(unit)): unknown {
    const driver = driverOf(unit.scope as never);
    const { resident } = keys;
    if (!resident) return driver.value(unit.offers[0]?.id as Id);
    return driver.instance(resident, () => this.#guarded(unit, () => this.make({ resolver, unit }, keys)));
  }

  /** The instance that a lookup gets now: the singleton, the current scoped one, or a new transient. */
  instance(unit: Unit, resolver: Resolver, args?: readonly unknown[]): object {
    const { scope, label, kind } = unit;
    if (scope === 'composite') {
      fail('INVALID_ARGUMENT', `${label} has the scope "composite".\nGet a composite, and use fragmentOf.`);
    }
    if (scope === 'transient') {
      return ready(
        this.make({ resolver, unit, args }),
        label,
        'Build it with the async method of its factory.',
      );
    }
    if (scope !== 'singleton') {
      const current = this.current(unit, resolver);
      return kind === 'value'
        ? (current as object)
        : ready(current, label, 'First await scope.getAsync(...) for it.');
    }
    return (
      this.keysOf(unit).singleton ??
      this.#guarded(unit, () => this.ask(resolver, label, this.keysOf(unit).face))
    );
  }

  ask(resolver: Resolver, label: string, id: Id, name?: string | number | symbol): object {
    try {
      return resolver.get(id, name === undefined ? undefined : { name }) as object;
    } catch (error) {
      throw translate(error, label);
    }
  }

  /** A product that needs the singleton whose `@postConstruct` asks for it would wait for it for ever. */
  #refuseDeadlock(product: Unit, starting: Unit): void {
    const paths = new Map([[product, product.label]]);
    for (const [unit, path] of paths) {
      for (const { to, kind } of unit.edges) {
        if (kind !== 'build' || paths.has(to) || this.keysOf(to).singleton) continue;
        if (to === starting) usedTooEarly(to, `${to.label} -> ${path} -> ${to.label}`);
        paths.set(to, `${path} -> ${to.label}`);
      }
    }
  }

  /** The plan cannot see a constructor that uses a lazy proxy or a locator straight away. */
  #guarded<T>(unit: Unit, build: () => T): T {
    const path = this.#resolving;
    if (path.includes(unit)) {
      usedTooEarly(unit, [...path.slice(path.indexOf(unit)), unit].map(({ label }) => label).join(' -> '));
    }
    path.push(unit);
    try {
      return build();
    } finally {
      path.pop();
    }
  }
}
