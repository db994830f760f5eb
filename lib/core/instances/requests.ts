import type { BindWhenOnFluentSyntax } from 'inversify';
import { type Constraint, marked } from '../inversify/constraints.js';
import type { Request } from '../inversify/request.js';
import type { ServiceKey, Reference } from '../plan/model.js';

// How our bindings are asked for, and what they answer. Most need only their identifier and name. A tag of
// ours tells apart those that share both.

/** Picks one service of those that share an identifier. */
const SERVICE = Symbol('service');
/** Asks a scoped service for a new instance. Any other request gets its proxy. */
export const NEW_INSTANCE = Symbol('new instance');

/** What the container has for one key. */
export interface BoundKey {
  readonly key: ServiceKey;
  readonly binding: BindWhenOnFluentSyntax<unknown>;
  /** Of a scoped service: stops the instances in scopes that are still open. */
  readonly evict?: () => Promise<void>;
}

/** The request that finds this key's service, and nothing else. */
export function requestFor(key: ServiceKey): Request {
  const { id, name, exposure, service } = key;
  if (exposure === 'sole') return key;
  return exposure === 'shared'
    ? { id, name, tags: new Map([[SERVICE, service]]) }
    : requestFor(service.primary);
}

/** A reference is asked for as the user wrote it, wherever that finds what the plan has found. */
export function requestOf(reference: Reference): Request {
  const { key } = reference;
  return !key || key.exposure === 'sole' ? reference : requestFor(key);
}

/**
 * An unnamed binding answers no name and no tag, so that it never gets in the way of another. `rebind` and
 * `unbind` take all the bindings of an identifier, so while `hasMarked` finds one of ours, it has them all.
 */
export function constraintOf({ name, service }: ServiceKey): Constraint {
  return marked(({ name: asked, tags }) => {
    if (asked !== name || tags.has(NEW_INSTANCE)) return false;
    return tags.has(SERVICE) ? tags.get(SERVICE) === service : name !== undefined || tags.size === 0;
  });
}

/** Matches every request but those that these keys answer. */
export function allBut(keys: readonly ServiceKey[]): Constraint {
  return ({ name, tags }) =>
    !tags.has(SERVICE) && (name === undefined || !keys.some((key) => key.name === name));
}
