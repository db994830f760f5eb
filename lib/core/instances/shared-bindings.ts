import type { Binding, Bindings } from '../inversify/bindings.js';
import type { Id, Request, Resolver } from '../inversify/request.js';

interface Shared {
  readonly name: Request['name'];
  readonly binding: Binding;
  users: number;
}

/** The bindings that belong to no service, such as a locator's. Each stays while any installation needs it. */
export class SharedBindings {
  readonly #byId = new Map<Id, Shared[]>();

  constructor(private readonly bindings: Bindings) {}

  /** Binds `value` unless the container has the request already. Returns a function that gives it up. */
  retain({ id, name }: Request, value: (resolver: Resolver) => unknown): () => void {
    const all = this.#byId.get(id) ?? [];
    let found = all.find((other) => other.name === name);
    if (!found) {
      if (this.bindings.isBoundLocally({ id, name })) return () => undefined;
      const binding = this.bindings.bind(id).toDynamicValue(value).inTransientScope();
      binding.when((asked) => asked.name === name);
      this.#byId.set(id, [...all, (found = { name, binding, users: 0 })]);
    }
    const shared = found;
    shared.users++;
    return () => {
      if (--shared.users > 0) return;
      this.bindings.unbind(shared.binding);
      const left = this.#byId.get(id)?.filter((other) => other !== shared);
      if (left?.length) this.#byId.set(id, left);
      else this.#byId.delete(id);
    };
  }
}
