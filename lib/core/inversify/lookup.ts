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
  readonly boxes: Binding[];
}

/** The one way in which the library asks a container for something at run time. */
export class Lookups {
  readonly #known = new Map<Id, Map<MetadataName | undefined, Known[]>>();
  #isJitless: boolean | undefined;

  constructor(
    private readonly bindings: Bindings,
    private readonly own?: Resolver,
  ) {}

  of(request: Request): Lookup {
    const list = this.#listFor(request);
    const known = list.find((other) => isAlike(other.request, request));
    if (known) return known.lookup;

    // With `jitless: false`, only a box that has a handler is filled without awaiting. But a handler is slow.
    const quick = this.own && (this.#isJitless ??= this.#probe(this.own)) ? this.own : undefined;
    const note = (binding: Binding): void => {
      const now = this.#listFor(request);
      if (!now.includes(entry)) now.push(entry);
      entry.boxes.push(binding);
    };
    const [plain, handled] = [this.#boxFor(request, false, note), this.#boxFor(request, true, note)];
    const lookup: Lookup = (resolver, asking, options) =>
      resolver === quick ? plain(resolver, asking, options) : handled(resolver, asking, options);
    const entry: Known = { request, lookup, boxes: [] };
    list.push(entry);
    return lookup;
  }

  /** Unbinds the lookups of these identifiers, or else all of them. */
  forget(ids: Iterable<Id> = this.#known.keys()): void {
    for (const id of ids) {
      for (const { boxes } of [...(this.#known.get(id)?.values() ?? [])].flat()) {
        for (const binding of boxes.splice(0)) this.bindings.unbind(binding);
      }
      this.#known.delete(id);
    }
  }

  /** It binds the box on first use, and again if `restore`, `unbindAll` or `forget` has taken that away. */
  #boxFor(request: Request, hasHandler: boolean, onBound: (binding: Binding) => void): Lookup {
    const id = Symbol(ASKER);
    let binding: Binding | undefined;
    const bind = (): void => {
      const syntax = this.bindings.bindPrivate(id).to(boxClassFor(request)).inTransientScope();
      if (hasHandler) syntax.onActivation((_, filled) => filled);
      onBound((binding = syntax));
    };
    return (resolver, asking, options) => {
      if (!binding) bind();
      leaveArguments(asking);
      try {
        resolver.get(id, options);
      } catch (error) {
        if (this.bindings.isBound({ id })) throw error;
        bind();
        resolver.get(id, options);
      } finally {
        leaveArguments(undefined);
      }
      return box.take();
    };
  }

  /** Whether a box with no handler takes a promise. A container does not tell its options. */
  #probe(resolver: Resolver): boolean {
    const id = Symbol(ASKER);
    const made: Binding[] = [
      this.bindings
        .bindPrivate(id)
        .toDynamicValue(() => Promise.resolve())
        .inTransientScope(),
    ];
    try {
      return this.#boxFor({ id }, false, (binding) => made.push(binding))(resolver) instanceof Promise;
    } catch {
      return false;
    } finally {
      for (const binding of made) this.bindings.unbind(binding);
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
