import { driverOf, type Resident, type Scope, type Within } from '../declare/scope.js';
import { failIfAny, type Problem, problemsOf } from '../errors/composite-error.js';
import type { Unit } from '../plan/model.js';
import { destroy, needsDestroying } from './destroy.js';
import type { Keys, Resolver, Runtime } from './runtime.js';

/** Makes a scoped unit known to its scope, with a way to stop the instances that outlast the application. */
export function admit(runtime: Runtime, unit: Unit, keys: Keys, scope: Scope): void {
  const { container } = runtime;
  const live = new Map<object, Within>();
  const stop = (instance: object): unknown => live.delete(instance) && destroy(unit, instance);
  const resident: Resident = {
    label: unit.label,
    ids: unit.offers
      .filter(({ name, exposure }) => name === undefined && exposure !== 'shared')
      .map(({ id }) => id),
    owner: runtime,
    rank: runtime.rank++,
    mayWait: !keys.shortcut,
    get: () => runtime.current(unit, container as Resolver),
    track: needsDestroying(unit)
      ? { started: (instance, within) => live.set(instance, within), stop }
      : undefined,
  };
  keys.resident = resident;
  if (!container) return;

  const dismiss = driverOf(scope).admit(resident);
  keys.evict = async () => {
    const problems: Problem[] = [];
    for (const [instance, within] of live) {
      try {
        await within(() => stop(instance));
      } catch (error) {
        problems.push(...problemsOf(error, 'CLOSE_FAILED', unit.label));
      }
    }
    dismiss();
    failIfAny(problems, `Cannot close ${unit.label}`);
  };
}
