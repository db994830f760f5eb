import type { Members, Method } from '../declare/classes.js';
import { failIfAny, type Problem, problemsOf } from '../errors/composite-error.js';
import type { ServiceDefinition } from '../plan/model.js';
import type { Hosted } from './service-view.js';
import { run, type Steps } from './steps.js';

/** The `'composite'` fragments of each composite, in the order in which they started. */
export const hostedBy = new WeakMap<object, Hosted>();

/** Whether stopping an instance of `service` has anything to do. */
export function needsStopping({ metadata, provider, composition }: ServiceDefinition): boolean {
  return metadata.preDestroy.length > 0 || !!provider?.destroy || !!composition?.hosted.some(needsStopping);
}

/**
 * Runs `@preDestroy`, in any scope, and then that of a composite's own fragments. As Inversify does, it calls
 * the methods of what an activation handler has put in the instance's place.
 */
export function stopInstance(
  service: ServiceDefinition,
  instance: object,
  activated = instance,
): void | Promise<void> {
  return run(
    (function* (): Steps<void> {
      failIfAny(yield* stop(service, instance, activated), `Cannot close ${service.label}`);
    })(),
  );
}

/** Stops the last first, and goes on past a failure. */
export function* stopAll(instances: Hosted): Steps<Problem[]> {
  const problems: Problem[] = [];
  for (const [service, instance] of [...instances].reverse()) {
    problems.push(...(yield* stop(service, instance)));
  }
  return problems;
}

function* stop(service: ServiceDefinition, instance: object, activated = instance): Steps<Problem[]> {
  const problems: Problem[] = [];
  const { metadata, provider, label } = service;
  const calls = metadata.preDestroy.map(
    (key) => () => ((activated as Members)[key] as Method | undefined)?.call(activated),
  );
  for (const call of provider ? [() => provider.destroy?.(activated)] : calls) {
    try {
      yield call();
    } catch (error) {
      problems.push(...problemsOf(error, 'CLOSE_FAILED', `${label} failed to stop`));
    }
  }
  const hosted = hostedBy.get(instance);
  return hosted ? [...problems, ...(yield* stopAll(hosted))] : problems;
}
