import { type GetOptions, inject, type MetadataName, named, type Newable, optional, tagged } from 'inversify';
import type { Binding, Bindings } from './bindings.js';
import { ASKER } from './errors.js';
import { type Asking, leaveArguments } from './recipes.js';
import type { Id, Request, Resolver } from './request.js';

/** Asks a container for one value, and gives it, or the promise of it. */
export type Lookup = (resolver: Resolver, asking?: Asking, options?: GetOptions) => unknown;

/**
 * `get` throws at a promise and drops it, so that its rejection ends the process. `getAsync` hides an error
 * that came at once. An injected setter is handed the result as it is, so each lookup is a binding of this.
 */
class Box {
  #content: unknown;

  /** Inversify looks whether it has set a promise. */
  get content(): unknown {
    return undefined;
  }

  set content(value: unknown) {
    this.#content = value;
  }

  take(): unknown {
    const content = this.#content;
    this.#content = undefined;
    return content;
  }
}

const box = new Box();

interface Known {
  readonly request: Request;
  readonly lookup: Lookup;
  readonly binding: Binding;
}

/** The one way in which the library asks a container for something at run time. */
export class Lookups {
  readonly #known = new Map<Id, Map<MetadataName | undefined, Known[]>>();

  constructor(private readonly bindings: Bindings) {}

  of(request: Request): Lookup {
    const known = this.#listFor(request).find((other) => isAlike(other.request, request));
    if (known) return known.lookup;

    const id = Symbol(ASKER);
    const bind = (): void => {
      const binding = this.bindings.bindPrivate(id).to(boxClassFor(request)).inTransientScope();
      // With `jitless: false`, only a binding that has a handler sets its properties without awaiting them.
      binding.onActivation((_, filled) => filled);
      this.#listFor(request).push({ request, lookup, binding });
    };
    const lookup: Lookup = (resolver, asking, options) => {
      leaveArguments(asking);
      try {
        resolver.get(id, options);
      } catch (error) {
        if (this.bindings.isBound({ id })) throw error;
        // `restore`, `unbindAll` or `forget` has taken the binding away.
        bind();
        resolver.get(id, options);
      } finally {
        leaveArguments(undefined);
      }
      return box.take();
    };
    bind();
    return lookup;
  }

  /** Unbinds the lookups of these identifiers, or else all of them. */
  forget(ids: Iterable<Id> = this.#known.keys()): void {
    for (const id of ids) {
      for (const { binding } of [...(this.#known.get(id)?.values() ?? [])].flat()) {
        this.bindings.unbind(binding);
      }
      this.#known.delete(id);
    }
  }

  #listFor({ id, name }: Request): Known[] {
    const byName = this.#known.get(id) ?? new Map<MetadataName | undefined, Known[]>();
    const list = byName.get(name) ?? [];
    this.#known.set(id, byName.set(name, list));
    return list;
  }
}

function isAlike(one: Request, other: Request): boolean {
  if (!one.optional !== !other.optional || one.tags?.size !== other.tags?.size) return false;
  return [...(one.tags ?? [])].every(([key, value]) => other.tags?.has(key) && other.tags.get(key) === value);
}

function boxClassFor(request: Request): Newable {
  const constructor = function (): Box {
    return box;
  };
  const decorators = [inject(request.id), ...[...(request.tags ?? [])].map((tag) => tagged(...tag))];
  if (request.name !== undefined) decorators.push(named(request.name));
  if (request.optional) decorators.push(optional());
  for (const decorator of decorators) decorator({ constructor }, 'content');
  return constructor as never;
}
