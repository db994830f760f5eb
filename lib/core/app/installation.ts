import type { ContainerModuleLoadOptions } from 'inversify';
import { type Class, isClass } from '../declare/classes.js';
import { factoryOf, locatorOf, tokenOf } from '../declare/tokens.js';
import { madeByHand, needsUs, uninterceptedClassOf } from '../dispatch/unintercepted.js';
import { failIfAny, type Problem } from '../errors/composite-error.js';
import type { Warning } from '../errors/warning.js';
import { nameOf } from '../errors/wording.js';
import { bindService } from '../instances/bind.js';
import { allBut, type BoundKey } from '../instances/requests.js';
import type { Runtime } from '../instances/runtime.js';
import { binderOf } from '../instances/scoped.js';
import { ServiceView } from '../instances/service-view.js';
import type { Steps } from '../instances/steps.js';
import { valueOf } from '../instances/tokens.js';
import { isTarget, watch } from '../inversify/modules.js';
import type { Request } from '../inversify/request.js';
import { isTransient, type ServiceDefinition } from '../plan/model.js';
import { plan } from '../plan/plan.js';
import { Planner, type PlanOptions } from '../plan/planner.js';
import type { ServiceIndex } from '../plan/service-index.js';
import type { Collected } from './collect.js';
import { configUsesOf, readConfigValues } from './config-values.js';
import { unusedAmong } from './unused.js';

export interface Options extends PlanOptions {
  readonly files: Map<Class, string>;
  readonly onWarning: (warning: Warning) => void;
}

/** What one `bootstrap`, `register` or `compositeModule` has put into a container, so that it can all come out. */
export class Installation {
  /** In the order in which they start. */
  readonly services = new Map<ServiceDefinition, readonly BoundKey[]>();
  readonly view: ServiceView;
  readonly #releases: (() => void)[] = [];

  constructor(
    private readonly runtime: Runtime,
    readonly index: ServiceIndex,
  ) {
    this.view = new ServiceView(runtime, index);
  }

  /** What to hand to a module or a registrar, so that the index learns of its bindings. */
  watch(options: ContainerModuleLoadOptions): ContainerModuleLoadOptions {
    const { index, runtime } = this;
    return watch(options, runtime.bindings, {
      bound: (external) => {
        index.addExternal(external);
      },
      unbound: (target) => {
        for (const external of index.externalBindings) {
          if (!isTarget(external, target)) continue;
          index.removeExternal(external);
          runtime.lifecycle.deactivated(external);
        }
      },
      activated: (external) => {
        runtime.lifecycle.activated(external);
      },
      // With no constraint, it would make ambiguous the names that are running.
      defaultConstraint: (id) => {
        const running = index.running?.keys(id) ?? [];
        return running.length > 0 ? allBut(running) : undefined;
      },
      narrow: (external, constraint) => runtime.lifecycle.unlessHidden(external, constraint),
    });
  }

  /** Plans and binds. It builds nothing, and binds no service unless the whole plan is sound. */
  *install({ classes, listed, scopes, problems }: Collected, options: Options, heading: string): Steps<void> {
    const { runtime, index } = this;
    const planner = new Planner(index, runtime.bindings, options);
    const services = plan(planner, classes, scopes);
    // These come first, since one may be the cause of a problem.
    for (const warning of [...planner.warnings(), ...unusedAmong(listed, index)]) runtime.warn(warning);
    // With no configuration at all, the plan has said so for each of its services.
    const uses = configUsesOf(options.config ? services : [], index.externalBindings);
    const invalid = yield* readConfigValues(options.config ?? {}, uses, runtime.configValues);
    failIfAny([...problems, ...planner.problems(), ...invalid, ...interceptionProblemsOf(index)], heading);

    // A class that is bound by hand always gets the proxy.
    for (const { id, injects } of index.externalBindings) {
      for (const key of injects.flatMap((request) => index.match(request.id, request.name))) {
        binderOf(key)?.holdProxy(runtime, key.service, nameOf(id));
      }
    }
    runtime.bindings.inBatch(() => {
      for (const service of services) this.services.set(service, bindService(this.view, service));
    });
    for (const { id, name } of this.#tokens()) {
      const token = tokenOf(id);
      if (!token) continue;
      this.#releases.push(
        runtime.sharedBindings.retain({ id, name }, (resolver) =>
          valueOf(this.view, token, { resolver, name, holder: 'a binding made by hand' }),
        ),
      );
    }
  }

  releaseTokens(): void {
    for (const release of this.#releases.splice(0)) release();
  }

  /** Makes another installation the owner of a service that both need. */
  transfer(service: ServiceDefinition, heir: Installation): void {
    heir.services.set(service, this.services.get(service) ?? []);
    heir.index.add(service);
    this.services.delete(service);
    this.index.remove(service);
  }

  /** Our own classes are handed their tokens. These are for bindings made by hand, and for `container.get`. */
  #tokens(): Request[] {
    const tokens = [...this.index.externalBindings].flatMap(({ injects }) => injects);
    for (const service of this.services.keys()) {
      for (const { id, name, exposure } of service.keys) {
        if (exposure === 'private') continue;
        if (name !== undefined || exposure !== 'sole') tokens.push({ id: locatorOf(id) });
        else if (isTransient(service) && id === service.type) tokens.push({ id: factoryOf(service.type) });
      }
    }
    return tokens;
  }
}

function interceptionProblemsOf({ externalBindings }: ServiceIndex): Problem[] {
  const types = [...externalBindings].map(({ type, constant }) =>
    isClass(type) && needsUs(type) ? type : uninterceptedClassOf(constant),
  );
  return [...new Set(types)]
    .filter(isClass)
    .map((type) => ({ code: 'INVALID_DECLARATION', message: madeByHand(type) }));
}
