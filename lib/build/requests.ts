import type { BindingConstraints } from 'inversify';
import type { Bindings } from '../inversify/bindings.js';
import type { Id, Request } from '../inversify/request.js';
import type { Offer, Reference } from '../plan/model.js';

// How our bindings are asked for, and what they answer. Most need only their identifier and name. A tag of
// ours tells apart those that share both.

/** Picks one service of those that share an identifier. */
const SERVICE = Symbol('service');
/** Asks a scoped service for a new instance. Any other request gets its proxy. */
const NEW_INSTANCE = Symbol('new instance');
/** Has the first of our bindings that sees it call its value. */
const PROBE = Symbol('probe');

type Constraint = (constraints: BindingConstraints) => boolean;

/** The request that finds this offer's service, and nothing else. */
export function requestFor(offer: Offer): Request {
  const { id, name, exposure, service } = offer;
  if (exposure === 'sole') return offer;
  return exposure === 'shared'
    ? { id, name, tags: new Map([[SERVICE, service]]) }
    : requestFor(service.primary);
}

/** A reference is asked for as the user wrote it, wherever that finds what the plan has found. */
export function requestOf(reference: Reference): Request {
  const { offer } = reference;
  return !offer || offer.exposure === 'sole' ? reference : requestFor(offer);
}

/** An unnamed binding answers no name and no tag, so that it never gets in the way of another. */
export function constraintOf({ name, service }: Offer): Constraint {
  return ({ name: asked, tags }) => {
    if (tags.has(PROBE)) return (tags.get(PROBE) as () => true)();
    if (asked !== name || tags.has(NEW_INSTANCE)) return false;
    return tags.has(SERVICE) ? tags.get(SERVICE) === service : name !== undefined || tags.size === 0;
  };
}

/** `rebind` and `unbind` take all the bindings of an identifier. So finding one of ours will do, and is quick. */
export function hasOurBindings(bindings: Bindings, id: Id): boolean {
  let isFound = false;
  bindings.isBound({ id, tags: new Map([[PROBE, () => (isFound = true)]]) });
  return isFound;
}

export function newInstanceOf(offer: Offer): { request: Request; constraint: Constraint } {
  const id = offer.exposure === 'eclipsed' ? Symbol(offer.service.label) : offer.id;
  return {
    request: { id, name: offer.name, tags: new Map([[NEW_INSTANCE, offer]]) },
    constraint: ({ tags }) => tags.get(NEW_INSTANCE) === offer,
  };
}

/** Matches every request but those that these offers answer. */
export function allBut(offers: readonly Offer[]): Constraint {
  return ({ name, tags }) =>
    !tags.has(SERVICE) && (name === undefined || !offers.some((offer) => offer.name === name));
}
