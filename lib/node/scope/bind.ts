import { deferred } from '../../core/dispatch/deferred.js';
import { failIfAny, type Problem, problemsOf } from '../../core/errors/composite-error.js';
import { AWAIT_SCOPE, ready } from '../../core/instances/failures.js';
import { type BoundKey, NEW_INSTANCE } from '../../core/instances/requests.js';
import type { Runtime } from '../../core/instances/runtime.js';
import { andThen } from '../../core/instances/steps.js';
import { needsStopping, stopInstance } from '../../core/instances/stop.js';
import { skipActivations } from '../../core/inversify/planning.js';
import type { Recipe } from '../../core/inversify/recipes.js';
import { type Id, injectOptionsOf, type Resolver } from '../../core/inversify/request.js';
import { isTransient, type ServiceKey, type ServiceDefinition } from '../../core/plan/model.js';
import { driverFor, idOf, type ScopedService } from './driver.js';
import { holdProxy } from './inputs.js';

/** The current instance for whoever asks, or a promise while it starts. */
type Current = (resolver: Resolver) => unknown;

let nextRank = 0;
const waiting = new WeakSet<ServiceDefinition>();

/**
 * A scoped class has two bindings under its identifier. The ordinary one gives a proxy, which finds the current
 * instance. The other builds that instance, once in each scope.
 */
export function bindScoped(runtime: Runtime, key: ServiceKey, recipe: Recipe): BoundKey {
  const { service } = key;
  const id = idOf(service);
  const driver = driverFor(service);
  const instances = service.kind === 'value' ? undefined : bindInstances(runtime, key, recipe);
  const standsFor = instances && !service.provider ? service.type : id;
  return {
    key,
    binding: bindProxy(runtime, key, standsFor, instances?.current ?? (() => driver.value(id))),
    async evict() {
      holdProxy(runtime, service);
      await instances?.evict();
    },
  };
}

function bindProxy(
  { bindings, warn }: Runtime,
  key: ServiceKey,
  standsFor: Id,
  current: Current,
): BoundKey['binding'] {
  const { label, kind } = key.service;
  const settle = (result: unknown): unknown =>
    kind === 'value' ? result : ready(result, label, AWAIT_SCOPE);
  const proxies = new WeakMap<Resolver, object>();
  const proxyFor = (resolver: Resolver): object => {
    const start = (): unknown => current(resolver);
    const resolve = (): unknown => settle(start());
    const proxy = deferred(standsFor, resolve, { start, peek: resolve, isScoped: () => true, warn });
    proxies.set(resolver, proxy);
    return proxy;
  };
  const binding = bindings.bind(key.id).toDynamicValue((resolver) => {
    // The container's handlers are for the instances.
    if (kind !== 'value') skipActivations(resolver, key.id);
    return proxies.get(resolver) ?? proxyFor(resolver);
  });
  return binding.inTransientScope();
}

function bindInstances(
  runtime: Runtime,
  key: ServiceKey,
  recipe: Recipe,
): { current: Current; evict: () => Promise<void> } {
  const { service } = key;
  const driver = driverFor(service);
  const id = key.exposure === 'alsoBoundByHand' ? Symbol(service.label) : key.id;
  const request = { id, name: key.name, tags: new Map([[NEW_INSTANCE, key]]) };
  const binding = runtime.bindings
    .bind(request.id)
    .toResolvedValue(
      key === service.primary && (needsStopping(service) || service.provider) ? buildAndTrack : recipe.build,
      recipe.requests.map(injectOptionsOf),
    );
  binding.inTransientScope().when(({ tags }) => tags.get(NEW_INSTANCE) === key);

  const lookup = runtime.lookupFor(request, service.label, service);
  const current: Current = (resolver) => {
    runtime.lifecycle.refuseIfStopped(service);
    return driver.instance(scoped, () => lookup.getOrPromise(resolver));
  };
  if (mayWait(service)) waiting.add(service);
  const scoped: ScopedService = {
    label: service.label,
    ids: idsOf(key),
    owner: runtime,
    rank: nextRank++,
    mayWait: waiting.has(service),
    get: () => current(runtime.resolver as Resolver),
  };
  const dismiss = runtime.resolver && driver.admit(scoped);

  /** Each stops one instance, in its own scope. */
  const live = new Set<() => unknown>();
  function buildAndTrack(...values: unknown[]): unknown {
    return andThen(recipe.build(...values), (instance) => {
      if (needsStopping(service)) {
        const stop = driver.onEnd(
          scoped,
          () => live.delete(stop) && stopInstance(service, instance as object),
        );
        live.add(stop);
      }
      driver.checkHeld(idOf(service), instance);
      return instance;
    });
  }

  async function evict(): Promise<void> {
    const problems: Problem[] = [];
    for (const stop of live) {
      try {
        await stop();
      } catch (error) {
        problems.push(...problemsOf(error, 'CLOSE_FAILED', service.label));
      }
    }
    dismiss?.();
    runtime.bindings.unbind(binding);
    failIfAny(problems, `Cannot close ${service.label}`);
  }
  return { current, evict };
}

/** The primary key also answers for those that are not bound. */
function idsOf(key: ServiceKey): Id[] {
  const { keys, primary } = key.service;
  return keys
    .filter((other) => (other.exposure === 'private' ? key === primary : other === key))
    .filter(({ name, exposure }) => name === undefined && exposure !== 'shared')
    .map(({ id }) => id);
}

/** Services are bound in the order of their start, so those that this one injects are known. */
function mayWait({ metadata, composition, provider, dependencies, edges }: ServiceDefinition): boolean {
  if (metadata.postConstruct.length > 0 || composition || provider) return true;
  return (
    dependencies.some(({ token, key }) => !token && !key) ||
    edges.some(({ to }) => isTransient(to) || waiting.has(to))
  );
}
