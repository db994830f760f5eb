import { type Class, isClass, isObject } from '../declare/classes.js';
import { fail, failIfAny } from '../errors/composite-error.js';
import { nameOf, quote } from '../errors/wording.js';
import { bindService } from '../instances/bind.js';
import type { BoundKey } from '../instances/requests.js';
import type { ServiceView } from '../instances/service-view.js';
import type { Steps } from '../instances/steps.js';
import type { Resolver } from '../inversify/request.js';
import { planAutowiring } from '../plan/plan.js';
import { Planner, type PlanOptions } from '../plan/planner.js';
import { ServiceIndex } from '../plan/service-index.js';
import { configUsesOf, readConfigValues } from './config-values.js';

/** Injects into objects that others have made. Their class is bound as a transient that is handed the object. */
export class Autowirer {
  readonly #bound = new Map<Class, BoundKey>();

  constructor(
    private readonly view: ServiceView,
    private readonly options: PlanOptions,
  ) {}

  *autowire(object: object): Steps<void> {
    const type = isObject(object) ? Reflect.getPrototypeOf(object)?.constructor : undefined;
    if (!isClass(type)) {
      fail('INVALID_ARGUMENT', `autowire was given ${quote(object)}.\nPass an instance of a class.`);
    }
    const { runtime } = this.view;
    const { key } = this.#bound.get(type) ?? (yield* this.#bind(type));
    yield runtime.lookupOf(key).getOrPromise(runtime.resolver as Resolver, [object]);
  }

  /** What was planned before a registration, or its removal, is out of date. */
  clear(): void {
    const { bindings, lookups } = this.view.runtime;
    for (const { key, binding } of this.#bound.values()) {
      bindings.unbind(binding);
      lookups.forget([key.id]);
    }
    this.#bound.clear();
  }

  *#bind(type: Class): Steps<BoundKey> {
    const { view, options } = this;
    const { bindings, configValues } = view.runtime;
    const planner = new Planner(new ServiceIndex(view.index), bindings, options);
    const service = planAutowiring(planner, type);
    const invalid = yield* readConfigValues(options.config ?? {}, configUsesOf([service], []), configValues);
    failIfAny([...planner.problems(), ...invalid], `Cannot autowire ${nameOf(type)}`);
    // Another call may have bound it while a schema was awaited.
    const known = this.#bound.get(type);
    if (known) return known;
    const [bound] = bindService(view, service) as [BoundKey];
    this.#bound.set(type, bound);
    return bound;
  }
}
