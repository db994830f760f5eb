import type { Bind, BindInWhenOnFluentSyntax } from 'inversify';
import type { Id } from '../declare/classes.js';
import type { Scope } from '../declare/scope.js';
import { factoryOf, locatorOf, tokenOf } from '../declare/tokens.js';
import { deferred } from '../dispatch/deferred.js';
import { verified } from '../plan/members.js';
import type { Offer, Unit } from '../plan/model.js';
import type { Plan } from '../plan/plan.js';
import { boxFor } from './box.js';
import { builderOf } from './builder.js';
import { recipeFor } from './composite.js';
import { destroy } from './destroy.js';
import type { Ledger, Syntax } from './ledger.js';
import { valueOf, type View } from './lookups.js';
import { admit } from './resident.js';
import type { Keys, Resolver, Runtime } from './runtime.js';
import { shortcutFor } from './shortcut.js';

type Fluent = BindInWhenOnFluentSyntax<unknown>;

/** Turns a plan into Inversify bindings, and notes each in a ledger. */
export class Binder implements View {
  readonly directory;

  constructor(
    readonly runtime: Runtime,
    private readonly plan: Plan,
    private readonly bind: Bind,
    private readonly ledger: Ledger,
  ) {
    this.directory = plan.directory;
  }

  bindAll(): void {
    const { runtime, plan, ledger, bind } = this;
    if (!runtime.outside.isBoundLocally({ id: runtime.orderKey })) {
      transient(
        ledger.others,
        bind(runtime.orderKey).toDynamicValue((context) => runtime.currentOrder(context)),
      );
    }
    for (const unit of plan.units) {
      const current = typeof unit.scope === 'object' ? Symbol(unit.label) : undefined;
      runtime.keys.set(unit, {
        face: unit.offers.find(isPrimary)?.id ?? Symbol(unit.label),
        current,
        singleton: undefined,
      });
    }
    // Our own classes are handed their tokens. These are for bindings made by hand, and for `container.get`.
    const tokens = new Set(ledger.handMade.flatMap(({ injects }) => injects));
    for (const unit of plan.units) {
      this.#bindUnit(unit);
      for (const { id, name, exposure } of unit.offers) {
        if (exposure === 'private') continue;
        if (name !== undefined || exposure === 'shared') tokens.add(locatorOf(id));
        else if (unit.scope === 'transient' && id === unit.type) tokens.add(factoryOf(unit.type));
      }
    }
    for (const id of tokens) this.#bindToken(id);
  }

  #bindUnit(unit: Unit): void {
    const { runtime, bind } = this;
    const { label, scope } = unit;
    const keys = runtime.keysOf(unit);
    const { face } = keys;
    const bindings: Syntax[] = [];
    if (unit.kind !== 'value') {
      const key = typeof scope === 'object' ? Symbol(label) : face;
      const syntax = this.#bindBuilder(unit, key, bindings);
      if (key === face && unit.offers.some(isPrimary)) syntax.whenDefault();
      if (scope === 'singleton') bindings.unshift(this.#singleton(unit, keys, syntax));
      else {
        transient(bindings, syntax);
        if (unit.unverified) syntax.onActivation((_, instance) => verified(unit, instance));
        keys.boxed = this.#bindBox(label, key, bindings);
        keys.shortcut = shortcutFor(this, unit);
      }
    }
    if (typeof scope === 'object') this.#bindScoped(unit, keys, scope, bindings);

    for (const offer of unit.offers) {
      if (offer.exposure === 'private' || (offer.id === face && isPrimary(offer))) continue;
      const alias = bind(offer.id).toResolvedValue((instance: unknown) => instance, [face]);
      if (offer.name === undefined) alias.whenDefault();
      else alias.whenNamed(offer.name);
      transient(bindings, alias);
    }
    // A copy has no room to spare, and there is one for every unit.
    this.ledger.units.set(unit, bindings.slice());
  }

  #bindBuilder(unit: Unit, key: Id, bindings: Syntax[]): Fluent {
    const { composition, blueprint, label } = unit;
    if (!composition) return this.bind(key).to(builderOf(this, unit));
    let body: Id | undefined;
    if (blueprint.annotated) {
      const inner = Symbol(label);
      transient(bindings, this.bind(inner).to(builderOf(this, unit)));
      body = this.#bindBox(label, inner, bindings);
    }
    const { build, requests } = recipeFor(this, unit, composition, body);
    return this.bind(key).toResolvedValue(build, requests);
  }

  #singleton(unit: Unit, keys: Keys, syntax: Fluent): Syntax {
    const { started } = this.runtime;
    syntax.inSingletonScope();
    syntax.onActivation((_, instance) => {
      started.add(unit);
      return instance;
    });
    syntax.onDeactivation((instance) => {
      keys.singleton = undefined;
      return unit.composition && destroy(unit, instance as object);
    });
    return syntax;
  }

  #bindScoped(unit: Unit, keys: Keys, scope: Scope, bindings: Syntax[]): void {
    const { runtime, bind } = this;
    const { kind, type, offers } = unit;
    const id = kind === 'value' ? (offers[0]?.id as Id) : type;
    const proxies = new WeakMap<Resolver, object>();
    const face = bind(keys.face).toDynamicValue((context) => {
      const resolver = runtime.container ?? context;
      const proxy = proxies.get(resolver) ?? deferred(id, () => runtime.instance(unit, resolver));
      proxies.set(resolver, proxy);
      return proxy;
    });
    if (offers.some(isPrimary)) face.whenDefault();
    transient(bindings, face);
    const current = (context: Resolver): unknown => runtime.current(unit, runtime.container ?? context);
    transient(bindings, bind(keys.current as Id).toDynamicValue(current));
    if (kind !== 'value') admit(runtime, unit, keys, scope);
  }

  #bindBox(label: string, key: Id, bindings: Syntax[]): Id {
    const boxed = Symbol(label);
    transient(bindings, this.bind(boxed).to(boxFor(key)));
    return boxed;
  }

  #bindToken(id: Id): void {
    const { runtime } = this;
    const token = tokenOf(id);
    if (!token || runtime.outside.isBoundLocally({ id })) return;
    const value = (context: Resolver): unknown =>
      valueOf(this, token, { resolver: runtime.container ?? context });
    transient(this.ledger.others, this.bind(id).toDynamicValue(value));
  }
}

/** Says so outright, because a container may have another default scope. */
function transient(bindings: Syntax[], syntax: Fluent): void {
  syntax.inTransientScope();
  bindings.push(syntax);
}

/** A unit is bound straight to such an offer. Each other offer is an alias. */
function isPrimary({ name, exposure }: Offer): boolean {
  return name === undefined && exposure === 'sole';
}
