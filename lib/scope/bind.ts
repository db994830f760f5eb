import type { BoundOffer } from '../build/bind.js';
import { AWAIT_SCOPE, ready } from '../build/failures.js';
import { NEW_INSTANCE } from '../build/requests.js';
import type { Runtime } from '../build/runtime.js';
import { andThen } from '../build/steps.js';
import { needsStopping, stopInstance } from '../build/stop.js';
import { deferred } from '../dispatch/deferred.js';
import { failIfAny, type Problem, problemsOf } from '../errors/composite-error.js';
import { skipActivations } from '../inversify/planning.js';
import type { Recipe } from '../inversify/recipes.js';
import { type Id, injectOptionsOf, type Resolver } from '../inversify/request.js';
import { isTransient, type Offer, type ServiceDefinition } from '../plan/model.js';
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
export function bindScoped(runtime: Runtime, offer: Offer, recipe: Recipe): BoundOffer {
  const { service } = offer;
  const id = idOf(service);
  const driver = driverFor(service);
  const instances = service.kind === 'value' ? undefined : bindInstances(runtime, offer, recipe);
  const standsFor = instances && !service.provider ? service.type : id;
  return {
    offer,
    binding: bindProxy(runtime, offer, standsFor, instances?.current ?? (() => driver.value(id))),
    async evict() {
      holdProxy(runtime, service);
      await instances?.evict();
    },
  };
}

function bindProxy(
  { bindings, warn }: Runtime,
  offer: Offer,
  standsFor: Id,
  current: Current,
): BoundOffer['binding'] {
  const { label, kind } = offer.service;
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
  const binding = bindings.bind(offer.id).toDynamicValue((resolver) => {
    // The container's handlers are for the instances.
    if (kind !== 'value') skipActivations(resolver, offer.id);
    return proxies.get(resolver) ?? proxyFor(resolver);
  });
  return binding.inTransientScope();
}

function bindInstances(
  runtime: Runtime,
  offer: Offer,
  recipe: Recipe,
): { current: Current; evict: () => Promise<void> } {
  const { service } = offer;
  const driver = driverFor(service);
  const id = offer.exposure === 'eclipsed' ? Symbol(service.label) : offer.id;
  const request = { id, name: offer.name, tags: new Map([[NEW_INSTANCE, offer]]) };
  const binding = runtime.bindings
    .bind(request.id)
    .toResolvedValue(
      offer === service.primary && (needsStopping(service) || service.provider)
        ? buildAndTrack
        : recipe.build,
      recipe.requests.map(injectOptionsOf),
    );
  binding.inTransientScope().when(({ tags }) => tags.get(NEW_INSTANCE) === offer);

  const lookup = runtime.lookupFor(request, service.label, service);
  const current: Current = (resolver) => {
    runtime.lifecycle.refuseIfStopped(service);
    return driver.instance(scoped, () => lookup.getOrPromise(resolver));
  };
  if (mayWait(service)) waiting.add(service);
  const scoped: ScopedService = {
    label: service.label,
    ids: idsOf(offer),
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

/** The primary offer also answers for those that are not bound. */
function idsOf(offer: Offer): Id[] {
  const { offers, primary } = offer.service;
  return offers
    .filter((other) => (other.exposure === 'private' ? offer === primary : other === offer))
    .filter(({ name, exposure }) => name === undefined && exposure !== 'shared')
    .map(({ id }) => id);
}

/** Services are bound in the order of their start, so those that this one injects are known. */
function mayWait({ metadata, composition, provider, dependencies, edges }: ServiceDefinition): boolean {
  if (metadata.postConstruct.length > 0 || composition || provider) return true;
  return (
    dependencies.some(({ token, offer }) => !token && !offer) ||
    edges.some(({ to }) => isTransient(to) || waiting.has(to))
  );
}
