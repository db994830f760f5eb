import type { Binding, Bindings } from './bindings.js';
import type { Request, Resolver } from './request.js';

// Inversify resolves the requests of a binding in their order, each to its end, before it waits for any.
// So a request of ours at the front runs before all that the binding needs, and one at the back after it.

/** The arguments of `toResolvedValue`: Inversify resolves the requests, and `build` gets their values. */
export interface Recipe {
  readonly requests: readonly Request[];
  readonly build: (...values: unknown[]) => unknown;
}

/** Who asks for an object, and with which arguments. */
export interface Asking {
  /** It may be a child container. What the object looks up later goes back to the same one. */
  readonly resolver: Resolver;
  /** The service that was looked up, and so the one that `args` are for. */
  readonly service?: object | undefined;
  readonly args?: readonly unknown[] | undefined;
}

type Hook = (resolver: Resolver) => unknown;

const slot: { asking: Asking | undefined } = { asking: undefined };

/** Inversify's `get` takes no arguments, so they wait here for the first recipe that asks. */
export function leaveArguments(asking: Asking | undefined): void {
  slot.asking = asking;
}

function takeArguments(resolver: Resolver): Asking {
  const { asking } = slot;
  slot.asking = undefined;
  return asking ?? { resolver };
}

/** Makes the recipes that run code of ours while Inversify resolves their requests. */
export class Recipes {
  readonly #hooks = new Map<Hook, { request: Request; binding: Binding }>();

  constructor(private readonly bindings: Bindings) {}

  /** `make` also learns who asks. Arguments that were left for another service never reach it. */
  withAsking(
    service: object,
    requests: readonly Request[],
    make: (values: unknown[], asking: Asking) => unknown,
  ): Recipe {
    const build = (asking: Asking, ...values: unknown[]): unknown =>
      make(values, asking.service === service ? asking : { resolver: asking.resolver });
    return { requests: [this.#requestFor(takeArguments), ...requests], build: build as Recipe['build'] };
  }

  /** All that Inversify builds for `recipe` begins after `before` has run, and before `after` does. */
  between(before: () => void, { requests, build }: Recipe, after: () => void): Recipe {
    return {
      requests: [this.#requestFor(before), ...requests, this.#requestFor(after)],
      build: (...values) => build(...values.slice(1, -1)),
    };
  }

  /** Unbinds what the recipes need. */
  forget(): void {
    for (const { binding } of this.#hooks.values()) this.bindings.unbind(binding);
    this.#hooks.clear();
  }

  #requestFor(hook: Hook): Request {
    const known = this.#hooks.get(hook);
    if (known) return known.request;
    const request = { id: Symbol('hook') };
    const binding = this.bindings.bindPrivate(request.id).toDynamicValue(hook).inTransientScope();
    this.#hooks.set(hook, { request, binding });
    return request;
  }
}
