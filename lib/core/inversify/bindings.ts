import {
  type BindingIdentifier,
  type BindToFluentSyntax,
  Container,
  type ContainerModuleLoadOptions,
  type IsBoundOptions,
} from 'inversify';
import { whileUnbindable } from './metadata.js';
import { checkPlan } from './planning.js';
import { getOptionsOf, type Id, injectOptionsOf, type Request } from './request.js';

/** What is left of Inversify's fluent syntax once a binding has its target. */
export interface Binding {
  getIdentifier(): BindingIdentifier;
  inTransientScope?(): unknown;
  onDeactivation?(stop: () => void): unknown;
}

const UNUSED_NAME = Symbol('unused');

/** The bindings of a container, or of the one that is loading a module. Asking about them changes nothing. */
export class Bindings {
  /** Whether the container, or a parent of it, binds a class when it is first asked for. */
  readonly autobinds: boolean;
  readonly #target: Container | ContainerModuleLoadOptions;
  readonly #container: Container | undefined;
  #hasNoPlans = false;

  constructor(target: Container | ContainerModuleLoadOptions) {
    this.#target = target;
    this.#container = 'isCurrentBound' in target ? target : undefined;
    // With an undecorated parameter, this cannot be bound. Only a container that autobinds tries.
    this.autobinds = throws(() => target.isBound(((parameter: unknown) => parameter) as never));
  }

  bind(id: Id): BindToFluentSyntax<unknown> {
    if (!this.#hasNoPlans) this.forgetPlans(id);
    return this.#target.bind(id);
  }

  /** For `work` that binds much and resolves nothing, so that the plans are dropped only once. */
  inBatch(work: () => void): void {
    this.forgetPlans();
    this.#hasNoPlans = !!this.#container;
    try {
      work();
    } finally {
      this.#hasNoPlans = false;
    }
  }

  /** For a symbol of ours, which no plan can have met yet. */
  bindPrivate(id: symbol): BindToFluentSyntax<unknown> {
    return this.#target.bind(id);
  }

  /**
   * Inversify patches its cached plans as soon as a binding has its target, before its scope and constraint are
   * set, and a child's plans too. A singleton then has several instances. With no plan, there is nothing to patch.
   * In a module, this reaches only the plans that have `id`.
   */
  forgetPlans(id?: Id): void {
    if (this.#container) this.#container.unload();
    else if (id !== undefined) this.#whileScreened(id, () => undefined);
  }

  /** For a binding that has nothing to stop. */
  unbind(binding: Binding): void {
    this.#target.unbind(binding.getIdentifier());
  }

  /** Unbinds, and so stops a singleton. If that throws, the binding is gone all the same. */
  async release(binding: Binding): Promise<void> {
    try {
      await this.#target.unbindAsync(binding.getIdentifier());
    } catch (error) {
      // Inversify keeps a singleton that failed to start or stop. As a transient, it has nothing to stop.
      if (binding.inTransientScope) binding.inTransientScope();
      else binding.onDeactivation?.(() => undefined);
      await this.#target.unbindAsync(binding.getIdentifier()).catch(() => undefined);
      throw error;
    }
  }

  isBound(request: Request): boolean {
    return this.#isBound(request.id, getOptionsOf(request));
  }

  /** Leaves out parent containers, whose bindings ours would hide. */
  isBoundLocally(request: Request): boolean {
    if (this.#container) return this.#container.isCurrentBound(request.id, getOptionsOf(request));
    // A module is not told about parents. But any local binding hides theirs, even one that answers nobody.
    return this.isBound(request) && this.#whileScreened(request.id, () => this.isBound(request));
  }

  /** A binding with no constraint answers to every name, which does not mean that it has one. */
  isBoundExactly({ id, name }: Request): boolean {
    return this.isBound({ id, name }) && (name === undefined || !this.isBound({ id, name: UNUSED_NAME }));
  }

  /** Whether a local binding of `id` answers whatever is asked, and so makes any other ambiguous. */
  hasCatchAll(id: Id): boolean {
    return this.isBoundLocally({ id, name: UNUSED_NAME });
  }

  /** Whether `id` has a binding, whatever its constraint. Inversify reads the options only if it has. */
  hasAny(id: Id): boolean {
    let wasRead = false;
    this.#isBound(id, {
      get name(): symbol {
        wasRead = true;
        return UNUSED_NAME;
      },
    });
    return wasRead;
  }

  /**
   * Whether a binding answers `request` below these ancestors, nearest first, which need not be bound yet.
   * It is taken on trust where asking is impossible, in a module, or would autobind.
   */
  answers(request: Request, ancestors: readonly Request[]): boolean {
    const parent = this.#container;
    if (!parent || this.autobinds) return true;
    const plan = (optional: boolean): void => {
      const child = new Container({ parent });
      const root = ancestors.reduce(
        (asked, ancestor) => {
          child.bind(ancestor.id).toResolvedValue((value: unknown) => value, [injectOptionsOf(asked)]);
          return ancestor;
        },
        { ...request, optional },
      );
      checkPlan(child, root);
    };
    // If it fails even when optional, there is a binding, and what that lacks may be ours and not bound yet.
    return !throws(plan, false) || throws(plan, true);
  }

  /** Gives `id` a binding that answers nobody. Since it looks at ancestors, unbinding it drops the cached plans. */
  #whileScreened<T>(id: Id, work: () => T): T {
    const screen = this.#target.bind(id).toConstantValue(undefined);
    screen.when((asked) => {
      asked.getAncestor();
      return false;
    });
    const result = work();
    this.unbind(screen);
    return result;
  }

  #isBound(id: Id, options: IsBoundOptions | undefined): boolean {
    const target = this.#target;
    if (!this.autobinds || typeof id !== 'function') return target.isBound(id, options);
    try {
      return whileUnbindable(id, () => target.isBound(id, options));
    } catch {
      return false;
    }
  }
}

function throws<Args extends unknown[]>(work: (...args: Args) => unknown, ...args: Args): boolean {
  try {
    work(...args);
    return false;
  } catch {
    return true;
  }
}
