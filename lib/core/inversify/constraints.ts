import type { BindingConstraints } from 'inversify';
import type { Bindings } from './bindings.js';
import type { Id, Request } from './request.js';

/** Decides which requests a binding answers. */
export type Constraint = (asked: BindingConstraints) => boolean;

/** A tag whose value is a function, which the first marked constraint that sees it calls. */
const PROBE = Symbol('probe');

/** Lets `hasMarked` find a binding. */
export function marked(constraint: Constraint): Constraint {
  return (asked) => (asked.tags.has(PROBE) ? (asked.tags.get(PROBE) as () => true)() : constraint(asked));
}

/** Whether `id` has a binding with a marked constraint. `isBound` alone would say yes for anyone's catch-all. */
export function hasMarked(bindings: Bindings, id: Id): boolean {
  let isFound = false;
  bindings.isBound({ id, tags: new Map([[PROBE, () => (isFound = true)]]) });
  return isFound;
}

/** The requests that have led to this one, nearest first. */
export function ancestorsOf(asked: BindingConstraints): Request[] {
  const parent = asked.getAncestor();
  return parent ? [{ id: parent.serviceIdentifier, name: parent.name }, ...ancestorsOf(parent)] : [];
}
