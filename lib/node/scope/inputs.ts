import { isObject, isPromise } from '../../core/declare/classes.js';
import { openScopes } from '../../core/declare/open-scopes.js';
import { currentOf, isDeferred } from '../../core/dispatch/deferred.js';
import type { Runtime } from '../../core/instances/runtime.js';
import type { Unwrap } from '../../core/instances/scoped.js';
import {
  isScoped,
  isTransient,
  type Reference,
  referencesOf,
  type ServiceDefinition,
} from '../../core/plan/model.js';
import { driverFor, idOf } from './driver.js';

/**
 * The container gives a proxy for whatever is scoped. A class in the same scope gets the instance behind it, and
 * any class that the scope outlasts gets a value that is no object as it is.
 */
export function unwrapperOf(
  runtime: Runtime,
  service: ServiceDefinition,
  inputs: readonly Reference[],
): Unwrap {
  const hosted = service.composition?.hosted.flatMap(referencesOf) ?? [];
  const steps = inputs.flatMap((input, position) => {
    const target = input.key?.service;
    if (!target || !isScoped(target)) return [];
    if (target.scope === service.scope && !hosted.includes(input)) return { position, unwrap: currentOf };
    if (!mayBePlain(target) || service.prerequisites.includes(input)) return [];
    return { position, unwrap: (proxy: unknown) => valueOrProxy(runtime, target, proxy, service) };
  });
  return (values) => {
    let mustWait = false;
    for (const { position, unwrap } of steps) {
      values[position] = unwrap(values[position]);
      mustWait ||= isPromise(values[position]);
    }
    return mustWait;
  };
}

/** Tells a scope that something which outlasts it has a proxy for one of its values. */
export function holdProxy(runtime: Runtime, target: ServiceDefinition, holder?: string): void {
  if (mayBePlain(target)) driverFor(target).hold(idOf(target), runtime, holder);
}

function mayBePlain(service: ServiceDefinition): boolean {
  return isScoped(service) && (service.kind === 'value' || !!service.provider);
}

function valueOrProxy(
  runtime: Runtime,
  target: ServiceDefinition,
  proxy: unknown,
  holder: ServiceDefinition,
): unknown {
  if (!isDeferred(proxy)) return proxy;
  const driver = driverFor(target);
  if (driver.isAround()) {
    if (target.kind === 'value') return driver.valueOr(proxy, idOf(target), holder.label);
    const made = madeNow(proxy);
    if (!isPromise(made) && made !== proxy) return isObject(made) ? proxy : currentOf(proxy);
  }
  // One transient that is built out of place must not have every later request refused. Reading says what is wrong.
  if (isTransient(holder) && driver.hasBeenPlain(idOf(target))) return currentOf(proxy);
  holdProxy(runtime, target, holder.label);
  return proxy;
}

/** Only making a provider's value shows what it is. If that fails now, the proxy tries again when it is used. */
function madeNow(proxy: object): unknown {
  try {
    return openScopes.aside(() => currentOf(proxy));
  } catch {
    return proxy;
  }
}
