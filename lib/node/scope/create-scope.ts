import { isPromise } from '../../core/declare/classes.js';
import { trackOpenScopes } from '../../core/declare/open-scopes.js';
import {
  DRIVER,
  type HttpMessage,
  type Scope,
  type ScopeHandle,
  type ScopeValues,
} from '../../core/declare/scope.js';
import { fail } from '../../core/errors/composite-error.js';
import { nameOf, quote } from '../../core/errors/wording.js';
import { ready } from '../../core/instances/failures.js';
import type { ScopeBinder } from '../../core/instances/scoped.js';
import type { Id } from '../../core/inversify/request.js';
import { NONE } from '../../core/plan/model.js';
import { bindScoped } from './bind.js';
import { callTracker } from './calls.js';
import type { ScopeDriver, ScopedService } from './driver.js';
import { emitWithin, messageOf, whenClosed } from './http.js';
import { holdProxy, unwrapperOf } from './inputs.js';
import { Build, currentOf, type Nesting, nestingOf, nestingWith, storage, tracker } from './nesting.js';
import { isConstructing, ScopeInstance } from './scope-instance.js';
import { GivenValues, NOT_GIVEN, Provided } from './values.js';
import { endQuietly, runToEnd } from './work.js';

/**
 * Makes a lifetime, such as a request or a tenant, to give as the `scope` of a class. `provides` lists
 * the identifiers whose values come with each `run` or `open`, or later with `set`.
 */
export function createScope(
  name: string,
  { provides = [] }: { readonly provides?: readonly Id[] } = {},
): Scope {
  trackOpenScopes(tracker, callTracker);
  const services = new Set<ScopedService>();
  const called = `the scope ${quote(name)}`;
  const provided = new Provided(called, provides);

  function currentFor(what: Id | ScopedService, nesting = storage.getStore()): ScopeInstance {
    const instance = currentOf(scope, nesting) as ScopeInstance | undefined;
    if (instance?.isOpen) return instance;
    const label = typeof what === 'object' ? what.label : nameOf(what);
    return fail(
      'OUT_OF_SCOPE',
      instance
        ? `${label} was used after ${called} had ended.\nAwait the work inside scope.run(...).`
        : `${label} was used outside ${called}.\nWrap the call in scope.run(...). In what outlives the scope, ` +
            'use it in a method, not in a constructor or @postConstruct.',
    );
  }

  function givenValue(id: Id): unknown {
    const nesting = storage.getStore();
    return currentFor(id, nesting).values.get(id, isConstructing(nesting));
  }

  function value(id: Id): unknown {
    const found = givenValue(id);
    if (found !== NOT_GIVEN) return found;
    return fail(
      'MISSING_DEPENDENCY',
      `${nameOf(id)} has no value in ${called}.\nPass [[${nameOf(id)}, value]] to run or open, or call scope.set first.`,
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

  const isOpenIn = (nesting: Nesting | undefined): boolean =>
    !!(nestingOf(scope, nesting)?.instance as ScopeInstance | undefined)?.isOpen;
  const open = (values: ScopeValues = NONE): ScopeInstance =>
    new ScopeInstance(scope, new GivenValues(provided, values));

  const driver: ScopeDriver & ScopeBinder = {
    bind: bindScoped,
    unwrapperOf,
    holdProxy,
    provides,
    value,
    instance(service, create) {
      const nesting = storage.getStore();
      return currentFor(service, nesting).get(service, create, nesting as Nesting);
    },
    onEnd: (service, stop) => currentFor(service).onEnd(service, stop),
    admit(service) {
      services.add(service);
      return () => services.delete(service);
    },
    isAround: () => isOpenIn(Build.homeIn(storage.getStore())),
    valueOr(proxy, id, holder) {
      // A proxy is no reading of the scope, but a value is.
      const { values } = nestingOf(scope, storage.getStore())?.instance as ScopeInstance;
      const found = values.valueOr(proxy, id, holder);
      return found === proxy ? proxy : value(id);
    },
    hold: provided.hold.bind(provided),
    hasBeenPlain: provided.hasBeenPlain.bind(provided),
    checkHeld: provided.checkHeld.bind(provided),
  };

  const scope: Scope & { [DRIVER]: ScopeDriver } = {
    [DRIVER]: driver,
    name,
    run(fn: () => unknown, values?: ScopeValues): never {
      const instance = open(values);
      return storage.run(nestingWith(instance), runToEnd, fn, instance) as never;
    },
    runRequest(
      request: HttpMessage,
      response: HttpMessage,
      next: () => unknown,
      values?: ScopeValues,
    ): never {
      const [incoming, outgoing] = [messageOf(request), messageOf(response)];
      const instance = open(values);
      const nesting = nestingWith(instance);
      emitWithin(incoming, nesting);
      emitWithin(outgoing, nesting);
      let unfinished = 1;
      const finish = (): void => {
        if (--unfinished === 0) void storage.run(nesting, endQuietly, instance);
      };
      whenClosed(incoming, outgoing, finish);
      const result = storage.run(nesting, next);
      if (!isPromise(result)) return result as never;
      unfinished++;
      // The caller gets the new promise, so a rejection that it ignores is still an unhandled one.
      return storage.run(nesting, () => Promise.resolve(result).finally(finish)) as never;
    },
    open: (values) => handleOf(open(values), called),
    get: <T>(id: Id<T>) =>
      (provides.includes(id)
        ? value(id)
        : ready(serviceFor(id).get(), nameOf(id), 'Use scope.getAsync.')) as T,
    getAsync: async <T>(id: Id<T>) => (await (provides.includes(id) ? value(id) : serviceFor(id).get())) as T,
    find<T>(id: Id<T>): T | undefined {
      if (!isOpenIn(storage.getStore())) return undefined;
      return provides.includes(id) && givenValue(id) === NOT_GIVEN ? undefined : scope.get(id);
    },
    set(id, given) {
      currentFor(id).values.set(id, given);
    },
  };
  return scope;
}

function handleOf(instance: ScopeInstance, called: string): ScopeHandle {
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> =>
    closing?.catch(() => undefined) ??
    (closing = storage.run(nestingWith(instance), async () => instance.end()));
  return {
    run(fn: () => unknown): never {
      if (closing) fail('OUT_OF_SCOPE', `A closed handle of ${called} was used.\nOpen another.`);
      return storage.run(nestingWith(instance), runToEnd, fn) as never;
    },
    close,
    [Symbol.asyncDispose]: close,
  };
}
