import { type Candidate, Candidates } from '../dispatch/candidates.js';
import { hasMarked } from '../inversify/constraints.js';
import type { Id, Request, Resolver } from '../inversify/request.js';
import type { ServiceKey, ServiceDefinition } from '../plan/model.js';
import type { ServiceIndex } from '../plan/service-index.js';
import { requestFor } from './requests.js';
import type { Runtime } from './runtime.js';
import type { ServiceLookup } from './service-lookup.js';

/** A composite's own instances of `'composite'` fragments. */
export type Hosted = ReadonlyMap<ServiceDefinition, object>;

/** Finds what is registered while the program runs. A registration finds its own services before others do. */
export class ServiceView {
  constructor(
    readonly runtime: Runtime,
    readonly index: ServiceIndex,
  ) {}

  /** The key that answers a request, if it is one of ours and the only answer. */
  keyFor({ id, name }: Request): ServiceKey | undefined {
    const [key, other] = this.index.match(id, name);
    return key && !other && !isDisplacedByHand(key) ? key : undefined;
  }

  /** Whether the container's answer is still starting, or is stopping. */
  isHidden(request: Request): boolean {
    return this.runtime.lifecycle.isHidden(request, this.index);
  }

  /** What a locator or a route can choose from. */
  candidatesOf(id: Id, resolver: Resolver, hosted?: Hosted): Candidates {
    const { bindings, replacements } = this.runtime;
    const all = (): Candidate[] => {
      const keys = this.index.candidates(id).filter((key) => hosted?.has(key.service) || this.#isBound(key));
      const serving = keys.filter((key) => key.name === undefined || !isDisplacedByHand(key));
      const names = this.index.externals(id).flatMap(({ name }) => (typeof name === 'string' ? name : []));
      const hasDefault = keys.some(({ name, exposure }) => name === undefined && exposure !== 'private');
      const external = [...new Set(names), ...(hasDefault ? [] : [undefined])].map((name) => ({ id, name }));
      return [
        ...serving.map((key) => this.#ours(key, resolver, hosted?.get(key.service))),
        ...external
          .filter((request) => bindings.isBoundExactly(request) && !this.isHidden(request))
          .map((request) => this.#external(request, resolver)),
      ];
    };
    const unlisted = (name: string): Candidate | undefined => {
      const request = { id, name };
      // A name of ours that was rebound with no constraint is still a name.
      const isKnown = this.index.match(id, name).length > 0;
      const isBound = isKnown ? bindings.isBound(request) : bindings.isBoundExactly(request);
      return isBound && !this.isHidden(request) ? this.#external(request, resolver) : undefined;
    };
    return new Candidates(id, { all, unlisted }, replacements);
  }

  /** Whether the container still has a key, or something in its place. */
  #isBound(key: ServiceKey): boolean {
    const { bindings } = this.runtime;
    const { exposure, service, id } = key;
    if (service.scope === 'composite') return false;
    if (exposure === 'sole') return hasMarked(bindings, id) || bindings.isBoundExactly(key);
    if (exposure === 'alsoBoundByHand' && !bindings.isBound(key)) return false;
    return hasMarked(bindings, requestFor(key).id);
  }

  #ours(key: ServiceKey, resolver: Resolver, hosted: object | undefined): Candidate {
    const { runtime } = this;
    const { service, name, fallback } = key;
    const candidate: Candidate = {
      name,
      isFallback: fallback && name === undefined,
      instance: hosted,
      isBound: () => this.#isBound(key),
      build: (args) => {
        const instance = runtime.lookupOf(key).get(resolver, args);
        // Our own singleton may be kept, because we hear of it when that is unbound.
        if (instance === runtime.lifecycle.instanceOf(service)) candidate.instance = instance;
        return instance;
      },
    };
    return candidate;
  }

  #external(request: { id: Id; name: string | undefined }, resolver: Resolver): Candidate {
    let lookup: ServiceLookup | undefined;
    return {
      name: request.name,
      isFallback: false,
      instance: undefined,
      isBound: () => this.runtime.bindings.isBound(request),
      build: () => (lookup ??= this.runtime.lookupFor(request)).get(resolver),
    };
  }
}

/** Of a fallback: whether a binding made by hand has taken its place. */
function isDisplacedByHand({ fallback, exposure, service }: ServiceKey): boolean {
  return fallback && exposure === 'private' && service.scope !== 'composite';
}
