import type { Token } from '../declare/tokens.js';
import { deferred } from '../dispatch/deferred.js';
import { fail } from '../errors/composite-error.js';
import { nameOf, nameWith } from '../errors/wording.js';
import type { Id, Request, Resolver } from '../inversify/request.js';
import { howToMakeTransient } from '../plan/lookup.js';
import { isScoped, isTransient, type Offer } from '../plan/model.js';
import type { Finder } from './finder.js';

/** The value of a token that means the same to everyone, such as `lazy(X)` or `configValue(path)`. */
export function valueOf(finder: Finder, token: Token, resolver: Resolver, name?: Request['name']): unknown {
  if (token.kind === 'config') return finder.runtime.configValues.get(token);
  if (!('target' in token)) {
    const fix = 'Register the class with one of the decorators of inversify-composite instead.';
    fail(
      'INVALID_DECLARATION',
      `A class that is bound by hand injects Host, Entry or an @assisted() argument.\n${fix}`,
    );
  }
  const id = token.target() as Id;
  if (token.kind === 'locator') return finder.candidatesOf(id, resolver).locator();
  return (token.kind === 'lazy' ? lazyProxy : factory)(finder, { id, name }, resolver);
}

/** Keeps what it resolves, until the service behind it is unregistered. A failure is not kept. */
function lazyProxy(finder: Finder, request: Request, resolver: Resolver): object {
  const { runtime } = finder;
  let version = -1;
  let offer: Offer | undefined;
  let instance: object | undefined;
  return deferred(request.id, () => {
    if (version !== runtime.replacements.version) {
      const answer = finder.offerFor(request);
      if (answer !== offer || (!answer && !runtime.bindings.isBound(request))) instance = undefined;
      offer = answer;
      version = runtime.replacements.version;
    }
    if (offer && isScoped(offer.service)) return runtime.lookupOf(offer).get(resolver);
    if (instance) return instance;
    if (offer) return (instance = runtime.lookupOf(offer).get(resolver));
    const label = `lazy(${nameWith(request.id, request.name)})`;
    if (finder.isHidden(request)) {
      fail('MISSING_DEPENDENCY', `${label} is starting or stopping.\nAwait register first.`);
    }
    return (instance = runtime.lookupFor(request, label).get(resolver));
  });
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
