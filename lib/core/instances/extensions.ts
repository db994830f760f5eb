import type { Surroundings } from '../declare/extension.js';
import { createComposite } from '../dispatch/link.js';
import type { Wiring } from '../dispatch/wiring.js';
import type { CompositeError } from '../errors/composite-error.js';
import type { Id, Resolver } from '../inversify/request.js';
import type { ServiceDefinition } from '../plan/model.js';
import type { ServiceView } from './service-view.js';

/** Constructs a composite inside the extensions of its contracts. */
export function constructComposite(
  view: ServiceView,
  service: ServiceDefinition,
  wiring: Wiring,
  args: unknown[],
  resolver: Resolver,
): object {
  const { extensions, members } = wiring.composition;
  if (extensions.length === 0) return createComposite(wiring, args);
  const { lifecycle, bindings, warn } = view.runtime;
  const surroundings: Surroundings = {
    has: (id) => !!view.keyFor({ id }) || bindings.isBound({ id }),
    get: (id) => getEarly(view, id, resolver) as never,
    peek(id) {
      const key = view.keyFor({ id });
      return (key && lifecycle.earliestOf(key.service)) as never;
    },
    member: (name) => members.get(name) ?? { written: false, interceptors: [] },
    warn,
    whenStarted: lifecycle.whenStarted.bind(lifecycle),
  };
  const composite = extensions.reduce(
    (inner, extension) => () => extension.construct(inner, surroundings),
    () => createComposite(wiring, args),
  )();
  lifecycle.constructed(service, composite);
  return composite;
}

/** The container would wait for a singleton that is in its `@postConstruct`, or would build a second one. */
function getEarly(view: ServiceView, id: Id, resolver: Resolver): object {
  const { runtime } = view;
  const { lifecycle } = runtime;
  const key = view.keyFor({ id });
  if (!key) return runtime.lookupFor({ id }).get(resolver);
  const starting = (): object | undefined =>
    lifecycle.isRunning(key.service) ? undefined : lifecycle.earliestOf(key.service);
  try {
    if (!lifecycle.earliestOf(key.service)) lifecycle.refuseDeadlock(key.service);
    return starting() ?? runtime.lookupOf(key).get(resolver);
  } catch (error) {
    const constructed = (error as Partial<CompositeError>).code === 'ASYNC_DEPENDENCY' && starting();
    if (constructed) return constructed;
    throw error;
  }
}
