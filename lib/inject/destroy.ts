import type { Members, Method } from '../declare/classes.js';
import { lifecycleOf } from '../declare/lifecycle.js';
import { failIfAny, type Problem, problemsOf } from '../errors/composite-error.js';
import type { Unit } from '../plan/model.js';
import { run, type Steps } from './steps.js';

/** The `'composite'` fragments of each composite, in the order in which they started. */
export const hostedBy = new WeakMap<object, ReadonlyMap<Unit, object>>();

/** Whether stopping an instance of `unit` has anything to do. */
export function needsDestroying({ type, composition }: Unit): boolean {
  return lifecycleOf(type).stop.length > 0 || !!composition?.hosted.some(needsDestroying);
}

/** Runs `@preDestroy` where Inversify does not: on scoped instances, composites and their own fragments. */
export function destroy(unit: Unit, instance: object): void | Promise<void> {
  return run(
    (function* (): Steps<void> {
      failIfAny(yield* destroyAll([[unit, instance]]), `Cannot close ${unit.label}`);
    })(),
  );
}

/** Stops the last first, and goes on past a failure. */
export function* destroyAll(instances: Iterable<readonly [Unit, object]>): Steps<Problem[]> {
  const problems: Problem[] = [];
  for (const [unit, instance] of [...instances].reverse()) {
    for (const key of lifecycleOf(unit.type).stop) {
      try {
        yield ((instance as Members)[key] as Method)();
      } catch (error) {
        problems.push(...problemsOf(error, 'CLOSE_FAILED', `${unit.label} failed to stop`));
      }
    }
    problems.push(...(yield* destroyAll(hostedBy.get(instance) ?? [])));
  }
  return problems;
}
