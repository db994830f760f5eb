import { openScopes } from '../declare/open-scopes.js';
import type { Token } from '../declare/tokens.js';
import { deferred, isDeferred } from '../dispatch/deferred.js';
import { fail } from '../errors/composite-error.js';
import { nameOf, nameWith } from '../errors/wording.js';
import type { Id, Request, Resolver } from '../inversify/request.js';
import { howToMakeTransient } from '../plan/lookup.js';
import { isScoped, isTransient } from '../plan/model.js';
import { usedMeanwhile } from './failures.js';
import { binderOf } from './scoped.js';
import type { ServiceView } from './service-view.js';

interface Use {
  readonly resolver: Resolver;
  readonly name: Request['name'];
  /** Words for who gets the value. */
  readonly holder: string;
}

/** The value of a token that means the same to everyone, such as `lazy(X)` or `configValue(path)`. */
export function valueOf(view: ServiceView, token: Token, use: Use): unknown {
  if (token.kind === 'config') return view.runtime.configValues.get(token);
  if (!('target' in token)) {
    const fix = 'Register the class with one of the decorators of inversify-composite instead.';
    fail(
      'INVALID_DECLARATION',
      `A class that is bound by hand injects Host, Entry or an @assisted() argument.\n${fix}`,
    );
  }
  const request = { id: token.target() as Id, name: use.name };
  if (token.kind === 'locator') return view.candidatesOf(request.id, use.resolver).locator();
  return token.kind === 'lazy' ? lazyProxy(view, request, use) : factory(view, request, use.resolver);
}

/**
 * Keeps what it resolves, until the service behind it is unregistered, and so builds that in the scopes of its
 * holder. It keeps nothing that is scoped, and no failure.
 */
function lazyProxy(view: ServiceView, request: Request, { resolver, holder }: Use): object {
  const { runtime } = view;
  const label = `lazy(${nameWith(request.id, request.name)})`;
  const scopes = openScopes.ofHolder();
  let version = runtime.replacements.version;
  let key = view.keyFor(request);
  let kept: (() => object) | undefined;
  if (key) binderOf(key)?.holdProxy(runtime, key.service, holder);

  const peek = (): object | undefined => {
    if (version !== runtime.replacements.version) {
      const answer = view.keyFor(request);
      if (answer !== key || (!answer && !runtime.bindings.isBound(request))) kept = undefined;
      key = answer;
      version = runtime.replacements.version;
    }
    return key && isScoped(key.service) ? runtime.lookupOf(key).get(resolver) : kept?.();
  };
  const resolve = (): unknown => {
    const known = peek();
    if (known || kept || (key && isScoped(key.service))) return known;
    if (!key && view.isHidden(request)) usedMeanwhile(label);
    const lookup = key ? runtime.lookupOf(key) : runtime.lookupFor(request, label);
    kept = openScopes.keep(scopes, label, () => lookup.get(resolver));
    return kept();
  };
  // A provider may have handed on a scoped proxy.
  const isInScope = (): boolean => isDeferred(peek()) || (!!key && isScoped(key.service));
  return deferred(request.id, resolve, { peek, isScoped: isInScope, warn: runtime.warn });
}

function factory(view: ServiceView, request: Request, resolver: Resolver): unknown {
  const key = view.keyFor(request);
  if (!key || !isTransient(key.service)) {
    const name = nameOf(request.id);
    const fix = howToMakeTransient(request.id);
    fail(
      'MISSING_DEPENDENCY',
      `factoryOf(${name}) has no transient component or composite to build.\n${fix}`,
    );
  }
  const lookup = view.runtime.lookupOf(key);
  return Object.assign((...args: unknown[]) => lookup.get(resolver, args), {
    async: async (...args: unknown[]) => await lookup.getOrPromise(resolver, args),
  });
}
