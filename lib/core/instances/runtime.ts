import type { ConfigToken } from '../declare/tokens.js';
import { Replacements } from '../dispatch/replacements.js';
import { fail } from '../errors/composite-error.js';
import type { Warning } from '../errors/warning.js';
import { nameWith } from '../errors/wording.js';
import { checkAssumptions } from '../inversify/assumptions.js';
import type { Bindings } from '../inversify/bindings.js';
import { Lookups } from '../inversify/lookup.js';
import { Recipes } from '../inversify/recipes.js';
import type { Request, Resolver } from '../inversify/request.js';
import type { ServiceKey, ServiceDefinition } from '../plan/model.js';
import { Lifecycle } from './lifecycle.js';
import { requestFor } from './requests.js';
import { ServiceLookup } from './service-lookup.js';
import { SharedBindings } from './shared-bindings.js';

/** What the bindings of one application, or of one `compositeModule`, share. */
export class Runtime {
  readonly lifecycle = new Lifecycle();
  readonly replacements = new Replacements();
  readonly configValues = new WeakMap<ConfigToken, unknown>();
  readonly recipes: Recipes;
  readonly lookups: Lookups;
  readonly sharedBindings: SharedBindings;
  readonly #lookupsByKey = new WeakMap<ServiceKey, ServiceLookup>();

  constructor(
    readonly bindings: Bindings,
    readonly warn: (warning: Warning) => void,
    /** The application's container. `compositeModule` never sees one. */
    readonly resolver?: Resolver,
  ) {
    checkAssumptions();
    this.recipes = new Recipes(bindings);
    this.lookups = new Lookups(bindings, resolver);
    this.sharedBindings = new SharedBindings(bindings);
  }

  lookupOf(key: ServiceKey): ServiceLookup {
    const { service } = key;
    if (service.scope === 'composite') {
      fail(
        'INVALID_ARGUMENT',
        `${service.label} has the scope "composite".\nGet a composite, and use fragmentOf.`,
      );
    }
    this.lifecycle.refuseIfStopped(service);
    const lookup = this.#lookupsByKey.get(key) ?? this.lookupFor(requestFor(key), service.label, service);
    this.#lookupsByKey.set(key, lookup);
    return lookup;
  }

  /** With no service, it is for whatever the container has. */
  lookupFor(
    request: Request,
    label = nameWith(request.id, request.name),
    service?: ServiceDefinition,
  ): ServiceLookup {
    return new ServiceLookup(this.lookups.of(request), label, this.lifecycle, service);
  }
}
