import { openScopes } from '../declare/open-scopes.js';
import type { Token } from '../declare/tokens.js';
import { deferred, isDeferred } from '../dispatch/deferred.js';
import { fail } from '../errors/composite-error.js';
import { nameOf, nameWith } from '../errors/wording.js';
import type { Id, Request, Resolver } from '../inversify/request.js';
import { howToMakeTransient } from '../plan/lookup.js';
import { isScoped, isTransient } from '../plan/model.js';
import { usedMeanwhile } from './failures.js';
import type { Finder } from './finder.js';
import { binderOf } from './scoped.js';

interface Use {
  readonly resolver: Resolver;
  readonly name: Request['name'];
  /** Words for who gets the value. */
  readonly holder: string;
}

/** The value of a token that means the same to everyone, such as `lazy(X)` or `configValue(path)`. */
export function valueOf(finder: Finder, token: Token, use: Use): unknown {
  if (token.kind === 'config') return finder.runtime.configValues.get(token);
  if (!('target' in token)) {
    const fix = 'Register the class with one of the decorators of inversify-composite instead.';
    fail(
      'INVALID_DECLARATION',
      `A class that is bound by hand injects Host, Entry or an @assisted() argument.\n${fix}`,
    );
  }
  const request = { id: token.target() as Id, name: use.name };
  if (token.kind === 'locator') return finder.candidatesOf(request.id, use.resolver).locator();
  return token.kind === 'lazy' ? lazyProxy(finder, request, use) : factory(finder, request, use.resolver);
}

/**
 * Keeps what it resolves, until the service behind it is unregistered, and so builds that in the scopes of its
 * holder. It keeps nothing that is scoped, and no failure.
 */
function lazyProxy(finder: Finder, request: Request, { resolver, holder }: Use): object {
  const { runtime } = finder;
  const label = `lazy(${nameWith(request.id, request.name)})`;
  const scopes = openScopes.ofHolder();
  let version = runtime.replacements.version;
  let offer = finder.offerFor(request);
  let kept: (() => object) | undefined;
  if (offer) binderOf(offer)?.holdProxy(runtime, offer.service, holder);

  const peek = (): object | undefined => {
    if (version !== runtime.replacements.version) {
      const answer = finder.offerFor(request);
      if (answer !== offer || (!answer && !runtime.bindings.isBound(request))) kept = undefined;
      offer = answer;
      version = runtime.replacements.version;
    }
    return offer && isScoped(offer.service) ? runtime.lookupOf(offer).get(resolver) : kept?.();
  };
  const resolve = (): unknown => {
    const known = peek();
    if (known || kept || (offer && isScoped(offer.service))) return known;
    if (!offer && finder.isHidden(request)) usedMeanwhile(label);
    const lookup = offer ? runtime.lookupOf(offer) : runtime.lookupFor(request, label);
    kept = openScopes.keep(scopes, label, () => lookup.get(resolver));
    return kept();
  };
  // A provider may have handed on a scoped proxy.
  const isInScope = (): boolean => isDeferred(peek()) || (!!offer && isScoped(offer.service));
  return deferred(request.id, resolve, { peek, isScoped: isInScope, warn: runtime.warn });
}

function factory(finder: Finder, request: Request, resolver: Resolver): unknown {
  const offer = finder.offerFor(request);
  if (!offer || !isTransient(offer.service)) {
    const name = nameOf(request.id);
    const fix = howToMakeTransient(request.id);
    fail(
      'MISSING_DEPENDENCY',
      `factoryOf(${name}) has no transient component or composite to build.\n${fix}`,
    );
  }
  const lookup = finder.runtime.lookupOf(offer);
  return Object.assign((...args: unknown[]) => lookup.get(resolver, args), {
    async: async (...args: unknown[]) => await lookup.getOrPromise(resolver, args),
  });
}
