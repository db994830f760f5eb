import type { Bind, BindInWhenOnFluentSyntax } from 'inversify';
import type { Id } from '../declare/classes.js';
import { driverOf, type Scope } from '../declare/scope.js';
import { factoryOf, locatorOf, tokenOf } from '../declare/tokens.js';
import { deferred } from '../dispatch/deferred.js';
import { type Problem, problemsOf } from '../errors/composite-error.js';
import { assertFragment } from '../plan/members.js';
import type { Offer, Unit } from '../plan/model.js';
import type { Plan } from '../plan/plan.js';
import { boxFor, builderOf } from './builder.js';
import { recipeFor } from './composite.js';
import { destroy, needsDestroying } from './destroy.js';
import type { Ledger } from './ledger.js';
import { valueOf, type View } from './lookups.js';
import type { Keys, Resolver, Runtime } from './runtime.js';
import { shortcutFor } from './shortcut.js';

type Syntax = BindInWhenOnFluentSyntax<unknown>;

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

  /** `tokens` are those that bindings made by hand inject. Our own classes are handed theirs. */
  bindAll(tokens: Iterable<Id> = []): void {
    const { runtime, plan } = this;
    const wanted = new Set(tokens);
    if (!runtime.outside.isBoundLocally({ id: runtime.orderKey })) {
      this.#transient(
        'order',
        this.bind(runtime.orderKey).toDynamicValue((context) => runtime.currentOrder(context)),
      );
    }
    for (const unit of plan.units) {
      const current = typeof unit.scope === 'object' ? Symbol(unit.label) : undefined;
      runtime.keys.set(unit, { face: unit.offers.find(isPrimary)?.id ?? Symbol(unit.label), current });
    }
    for (const unit of plan.units) {
      this.#bindUnit(unit);
      for (const { id, name, exposure } of unit.offers) {
        if (exposure === 'private') continue;
        if (name !== undefined || exposure === 'shared') wanted.add(locatorOf(id));
        else if (unit.scope === 'transient' && id === unit.type) wanted.add(factoryOf(unit.type));
      }
    }
    for (const id of wanted) this.#bindToken(id);
  }

  #bindUnit(unit: Unit): void {
    const { runtime, bind } = this;
    const { label, scope } = unit;
    const keys = runtime.keysOf(unit);
    const { face } = keys;
    const isScoped = typeof scope === 'object';
    if (unit.kind !== 'value') {
      const key = isScoped ? Symbol(label) : face;
      const syntax = this.#bindBuilder(unit, key);
      if (key === face && unit.offers.some(isPrimary)) syntax.whenDefault();
      if (scope === 'singleton') this.#singleton(unit, keys, syntax);
      else {
        this.#transient(label, syntax);
        if (unit.unverified) syntax.onActivation((_, instance) => verified(unit, instance));
        keys.boxed = this.#bindBox(label, key);
        keys.shortcut = shortcutFor(this, unit);
      }
    }
    if (isScoped) this.#bindScoped(unit, scope);

    for (const offer of unit.offers) {
      if (offer.exposure === 'private' || (offer.id === face && isPrimary(offer))) continue;
      const alias = bind(offer.id).toResolvedValue((instance: unknown) => instance, [face]);
      if (offer.name === undefined) alias.whenDefault();
      else alias.whenNamed(offer.name);
      this.#transient(label, alias);
    }
  }

  #bindBuilder(unit: Unit, key: Id): Syntax {
    const { composition, blueprint, label } = unit;
    if (!composition) return this.bind(key).to(builderOf(this, unit));
    let body: Id | undefined;
    if (blueprint.annotated) {
      const inner = Symbol(label);
      this.#transient(label, this.bind(inner).to(builderOf(this, unit)));
      body = this.#bindBox(label, inner);
    }
    const { build, requests } = recipeFor(this, unit, composition, body);
    return this.bind(key).toResolvedValue(build, requests);
  }

  #singleton(unit: Unit, keys: Keys, syntax: Syntax): void {
    const { ledger } = this;
    const binding = ledger.add(unit.label, syntax);
    syntax.inSingletonScope();
    syntax.onActivation((_, instance) => {
      keys.singleton = verified(unit, instance);
      ledger.started.add(binding);
      return instance;
    });
    syntax.onDeactivation((instance) => {
      keys.singleton = undefined;
      return unit.composition && destroy(unit, instance as object);
    });
  }

  #bindScoped(unit: Unit, scope: Scope): void {
    const { runtime, bind } = this;
    const { label, offers } = unit;
    const keys = runtime.keysOf(unit);
    const resolverOf = (context: Resolver): Resolver => runtime.container ?? context;
    const id = unit.kind === 'value' ? (offers[0]?.id as Id) : unit.type;
    const proxies = new WeakMap<Resolver, object>();
    const face = bind(keys.face).toDynamicValue((context) => {
      const resolver = resolverOf(context);
      if (!proxies.has(resolver))
        proxies.set(
          resolver,
          deferred(id, () => runtime.instance(unit, resolver)),
        );
      return proxies.get(resolver);
    });
    if (offers.some(isPrimary)) face.whenDefault();
    this.#transient(label, face);
    this.#transient(
      label,
      bind(keys.current as Id).toDynamicValue((context) => runtime.current(unit, resolverOf(context))),
    );
    if (unit.kind !== 'value') this.#admit(unit, scope);
  }

  /** Makes a scoped unit known to its scope, and stops its instances if they outlast the application. */
  #admit(unit: Unit, scope: Scope): void {
    const { runtime } = this;
    const { container } = runtime;
    const live = new Set<object>();
    const stop = (instance: object): unknown => live.delete(instance) && destroy(unit, instance);
    const resident = {
      label: unit.label,
      ids: unit.offers
        .filter(({ name, exposure }) => name === undefined && exposure !== 'shared')
        .map(({ id }) => id),
      owner: runtime,
      rank: runtime.rank++,
      get: () => runtime.current(unit, container as Resolver),
      track: needsDestroying(unit) ? { started: (instance: object) => live.add(instance), stop } : undefined,
    };
    runtime.keysOf(unit).resident = resident;
    if (!container) return;
    const dismiss = driverOf(scope).admit(resident);
    this.ledger.cleanups.push(async () => {
      dismiss();
      const problems: Problem[] = [];
      for (const instance of live) {
        try {
          await stop(instance);
        } catch (error) {
          problems.push(...problemsOf(error, 'CLOSE_FAILED', unit.label));
        }
      }
      return problems;
    });
  }

  #bindBox(label: string, key: Id): Id {
    const boxed = Symbol(label);
    this.#transient(label, this.bind(boxed).to(boxFor(key)));
    return boxed;
  }

  #bindToken(id: Id): void {
    const { runtime } = this;
    const token = tokenOf(id);
    if (!token || runtime.outside.isBoundLocally({ id })) return;
    const value = (context: Resolver): unknown =>
      valueOf(this, token, { resolver: runtime.container ?? context });
    this.#transient('token', this.bind(id).toDynamicValue(value));
  }

  /** Says so outright, because a container may have another default scope. */
  #transient(label: string, syntax: Syntax): void {
    this.ledger.add(label, syntax).syntax.inTransientScope();
  }
}

/** A unit is bound straight to such an offer. Each other offer is an alias. */
function isPrimary({ name, exposure }: Offer): boolean {
  return name === undefined && exposure === 'sole';
}

function verified({ label, unverified = [] }: Unit, instance: unknown): object {
  for (const contract of unverified) assertFragment(label, instance, contract);
  return instance as object;
}
