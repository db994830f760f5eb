import type { Id } from '../declare/classes.js';
import {
  DRIVER,
  type Resident,
  type Scope,
  type ScopeDriver,
  type ScopeHandle,
  type ScopeValues,
} from '../declare/scope.js';
import { fail } from '../errors/composite-error.js';
import { nameOf, quote } from '../errors/wording.js';
import { ready } from '../inject/failures.js';
import { isPromise } from '../inject/steps.js';
import { Frame, type Nesting, storage } from './frame.js';

const NOT_GIVEN = Symbol('not given');

/**
 * Makes a lifetime, such as a request or a tenant, to give as the `scope` of a class. `provides` lists
 * the identifiers whose values come with each `run` or `open`.
 */
export function createScope(
  name: string,
  { provides = [] }: { readonly provides?: readonly Id[] } = {},
): Scope {
  const residents = new Set<Resident>();
  const called = `the scope ${quote(name)}`;

  function frameFor(what: Id | Resident): Frame {
    let nesting = storage.getStore();
    while (nesting && nesting.scope !== scope) nesting = nesting.outer;
    if (nesting?.frame.isOpen) return nesting.frame;
    const label = typeof what === 'object' ? what.label : nameOf(what);
    return fail(
      'OUT_OF_SCOPE',
      nesting
        ? `${label} was used after ${called} had ended.\nAwait the work inside scope.run(...).`
        : `${label} was used outside ${called}.\nWrap the call in scope.run(...).`,
    );
  }

  function openFrame(values: ScopeValues = []): Frame {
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
    return new Frame(name, given);
  }

  const enter = <T>(frame: Frame, fn: () => T): T =>
    storage.run({ scope, frame, outer: without(scope, storage.getStore()), building: undefined }, fn);

  function value(id: Id): unknown {
    const found = frameFor(id).values[provides.indexOf(id)];
    if (found !== NOT_GIVEN) return found;
    return fail(
      'MISSING_DEPENDENCY',
      `${nameOf(id)} has no value in ${called}.\nPass [[${nameOf(id)}, value]] to run or open.`,
    );
  }

  /** A scope may serve several applications. The one that has used this frame is the one that is meant. */
  function residentFor(id: Id): Resident {
    const { instances } = frameFor(id);
    const all = [...residents].filter(({ ids }) => ids.includes(id));
    const owners = [...instances.keys()].map(({ owner }) => owner);
    const [resident, other] = all.length > 1 ? all.filter(({ owner }) => owners.includes(owner)) : all;
    if (resident && !other) return resident;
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
    instance: (resident, create) => frameFor(resident).instance(resident, create),
    admit(resident) {
      residents.add(resident);
      return () => residents.delete(resident);
    },
  };

  const scope: Scope & { [DRIVER]: ScopeDriver } = {
    [DRIVER]: driver,
    name,
    run(fn, values) {
      const frame = openFrame(values);
      return enter(frame, () => runToEnd(frame, fn));
    },
    open(values): ScopeHandle {
      const frame = openFrame(values);
      let closing: Promise<void> | undefined;
      const close = (): Promise<void> =>
        closing?.catch(() => undefined) ?? (closing = enter(frame, async () => frame.end()));
      return {
        run: (fn) =>
          closing
            ? fail('OUT_OF_SCOPE', `A closed handle of ${called} was used.\nOpen another.`)
            : enter(frame, fn),
        close,
        [Symbol.asyncDispose]: close,
      };
    },
    get: <T>(id: Id<T>) =>
      (provides.includes(id)
        ? value(id)
        : ready(residentFor(id).get(), nameOf(id), 'Use scope.getAsync.')) as T,
    getAsync: async <T>(id: Id<T>) =>
      (await (provides.includes(id) ? value(id) : residentFor(id).get())) as T,
  };
  return scope;
}

/** A job that schedules its own next run would otherwise keep a chain of all its earlier frames. */
function without(scope: object, nesting: Nesting | undefined): Nesting | undefined {
  if (!nesting || nesting.scope === scope) return nesting?.outer;
  return {
    scope: nesting.scope,
    frame: nesting.frame,
    outer: without(scope, nesting.outer),
    building: undefined,
  };
}

function runToEnd<T>(frame: Frame, fn: () => T): T {
  let result: T;
  try {
    result = fn();
  } catch (error) {
    void endQuietly(frame);
    throw error;
  }
  if (!isPromise(result)) {
    frame.end()?.catch(warn);
    return result;
  }
  return Promise.resolve(result).then(
    (value) => frame.end()?.then(() => value) ?? value,
    async (error: unknown) => {
      await endQuietly(frame);
      throw error;
    },
  ) as T;
}

/** The error of the work itself must reach the caller, so a failure to stop becomes a warning. */
async function endQuietly(frame: Frame): Promise<void> {
  try {
    await frame.end();
  } catch (error) {
    warn(error);
  }
}

function warn(error: unknown): void {
  process.emitWarning(error as Error);
}
