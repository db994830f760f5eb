import type { Id } from '../inversify/request.js';
import {
  DRIVER,
  type ScopedService,
  type Scope,
  type ScopeDriver,
  type ScopeHandle,
  type ScopeValues,
} from '../declare/scope.js';
import { fail } from '../errors/composite-error.js';
import { nameOf, quote } from '../errors/wording.js';
import { ready } from '../build/failures.js';
import { isPromise } from '../build/steps.js';
import { ScopeInstance, type Nesting, storage } from './scope-instance.js';

const NOT_GIVEN = Symbol('not given');

/**
 * Makes a lifetime, such as a request or a tenant, to give as the `scope` of a class. `provides` lists
 * the identifiers whose values come with each `run` or `open`.
 */
export function createScope(
  name: string,
  { provides = [] }: { readonly provides?: readonly Id[] } = {},
): Scope {
  const services = new Set<ScopedService>();
  const called = `the scope ${quote(name)}`;

  function currentFor(what: Id | ScopedService): ScopeInstance {
    let nesting = storage.getStore();
    while (nesting && nesting.scope !== scope) nesting = nesting.outer;
    if (nesting?.instance.isOpen) return nesting.instance;
    const label = typeof what === 'object' ? what.label : nameOf(what);
    return fail(
      'OUT_OF_SCOPE',
      nesting
        ? `${label} was used after ${called} had ended.\nAwait the work inside scope.run(...).`
        : `${label} was used outside ${called}.\nWrap the call in scope.run(...).`,
    );
  }

  function open(values: ScopeValues = []): ScopeInstance {
    const given = provides.map(() => NOT_GIVEN as unknown);
    for (const entry of values) {
      const index = provides.indexOf(entry[0]);
      if (index < 0) {
        fail(
          'INVALID_ARGUMENT',
          `${nameOf(entry[0])} has a value, but ${called} does not provide it.\nAdd it to provides.`,
        );
      }
      given[index] = entry[1];
    }
    return new ScopeInstance(name, given);
  }

  const enter = <T>(instance: ScopeInstance, fn: () => T): T =>
    storage.run({ scope, instance, outer: without(scope, storage.getStore()), building: undefined }, fn);

  function value(id: Id): unknown {
    const found = currentFor(id).values[provides.indexOf(id)];
    if (found !== NOT_GIVEN) return found;
    return fail(
      'MISSING_DEPENDENCY',
      `${nameOf(id)} has no value in ${called}.\nPass [[${nameOf(id)}, value]] to run or open.`,
    );
  }

  /** A scope may serve several applications. The one that has used this instance is the one that is meant. */
  function serviceFor(id: Id): ScopedService {
    const owners = currentFor(id).owners();
    const all = [...services].filter(({ ids }) => ids.includes(id));
    const [service, other] = all.length > 1 ? all.filter(({ owner }) => owners.includes(owner)) : all;
    if (service && !other) return service;
    return all.length > 1
      ? fail(
          'AMBIGUOUS_FRAGMENT',
          `${nameOf(id)} is in ${called} of several applications.\nUse app.get, or close the others.`,
        )
      : fail(
          'MISSING_DEPENDENCY',
          `${nameOf(id)} is not in ${called} of any application.\nGive it that scope, and start with bootstrap.`,
        );
  }

  const driver: ScopeDriver = {
    provides,
    value,
    instance: (service, create) => currentFor(service).get(service, create),
    onEnd: (service, stop) => currentFor(service).onEnd(service, stop),
    admit(service) {
      services.add(service);
      return () => services.delete(service);
    },
  };

  const scope: Scope & { [DRIVER]: ScopeDriver } = {
    [DRIVER]: driver,
    name,
    run(fn, values) {
      const instance = open(values);
      return enter(instance, () => runToEnd(instance, fn));
    },
    open(values): ScopeHandle {
      const instance = open(values);
      let closing: Promise<void> | undefined;
      const close = (): Promise<void> =>
        closing?.catch(() => undefined) ?? (closing = enter(instance, async () => instance.end()));
      return {
        run: (fn) =>
          closing
            ? fail('OUT_OF_SCOPE', `A closed handle of ${called} was used.\nOpen another.`)
            : enter(instance, fn),
        close,
        [Symbol.asyncDispose]: close,
      };
    },
    get: <T>(id: Id<T>) =>
      (provides.includes(id)
        ? value(id)
        : ready(serviceFor(id).get(), nameOf(id), 'Use scope.getAsync.')) as T,
    getAsync: async <T>(id: Id<T>) => (await (provides.includes(id) ? value(id) : serviceFor(id).get())) as T,
  };
  return scope;
}

/** A job that schedules its own next run would otherwise keep a chain of all its earlier instances. */
function without(scope: object, nesting: Nesting | undefined): Nesting | undefined {
  if (!nesting || nesting.scope === scope) return nesting?.outer;
  return {
    scope: nesting.scope,
    instance: nesting.instance,
    outer: without(scope, nesting.outer),
    building: undefined,
  };
}

function runToEnd<T>(instance: ScopeInstance, fn: () => T): T {
  let result: T;
  try {
    result = fn();
  } catch (error) {
    void endQuietly(instance);
    throw error;
  }
  if (!isPromise(result)) {
    instance.end()?.catch(warn);
    return result;
  }
  return Promise.resolve(result).then(
    (value) => instance.end()?.then(() => value) ?? value,
    async (error: unknown) => {
      await endQuietly(instance);
      throw error;
    },
  ) as T;
}

/** The error of the work itself must reach the caller, so a failure to stop becomes a warning. */
async function endQuietly(instance: ScopeInstance): Promise<void> {
  try {
    await instance.end();
  } catch (error) {
    warn(error);
  }
}

function warn(error: unknown): void {
  process.emitWarning(error as Error);
}
