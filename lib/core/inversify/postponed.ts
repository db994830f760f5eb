import type { Bind, ContainerModuleLoadOptions } from 'inversify';
import { nameOf } from '../errors/wording.js';
import type { Bindings } from './bindings.js';
import { type ExternalBinding, isTarget, rebinding, type Syntax, type Target } from './modules.js';
import type { Id } from './request.js';

/** Inversify cannot put back what it has unbound. So what modules do to the bindings of others waits for `commit`. */
export class Postponed {
  /** What the modules mean to unbind. All that they then do with these waits too. */
  readonly targets = new Set<Target>();
  /** What failed to stop when it was unbound. */
  readonly failures: unknown[] = [];
  readonly #changes: (() => unknown)[] = [];
  /** For each identifier, whether it had bindings before the modules first touched it. */
  readonly #wasBound = new Map<Id, boolean>();
  /** A module may keep its `bind` and `unbind`. What it does with them later need not wait. */
  #isCommitted = false;

  constructor(
    private readonly bindings: Bindings,
    private readonly own: Iterable<ExternalBinding>,
  ) {}

  /** What to hand to a module in place of `options`. */
  wrap(options: ContainerModuleLoadOptions): ContainerModuleLoadOptions {
    const postpones = (target: Target): boolean => {
      if (!this.#isForeign(target)) return false;
      this.targets.add(target);
      const unbind = (): Promise<void> => options.unbindAsync(target);
      // Inversify keeps what fails to stop. Ours stop only once, so a second try removes them.
      this.#changes.push(() =>
        unbind().catch((error: unknown) => unbind().then(() => this.failures.push(error))),
      );
      return true;
    };
    const inTurn = (method: 'onActivation' | 'onDeactivation') => (id: Id, handler: unknown) => {
      const change = options[method].bind(options, id, handler as never);
      if (this.targets.has(id)) this.#changes.push(change);
      else change();
    };
    return rebinding({
      ...options,
      bind: ((id) =>
        this.#isForeign(id) && this.targets.has(id) ? this.#tryOut(options, id) : options.bind(id)) as Bind,
      unbind(target) {
        if (!postpones(target)) options.unbind(target);
      },
      async unbindAsync(target) {
        if (!postpones(target)) await options.unbindAsync(target);
      },
      onActivation: inTurn('onActivation'),
      onDeactivation: inTurn('onDeactivation'),
    });
  }

  async commit(): Promise<void> {
    for (const change of this.#changes.splice(0)) await change();
    this.targets.clear();
    this.#isCommitted = true;
  }

  #isForeign(target: Target): boolean {
    if (this.#isCommitted) return false;
    if (typeof target === 'object') return ![...this.own].some((external) => isTarget(external, target));
    const wasBound = this.#wasBound.get(target) ?? this.bindings.hasAny(target);
    this.#wasBound.set(target, wasBound);
    return wasBound;
  }

  /** Binds under another identifier for now, so that the binding is checked with the rest, and records the calls. */
  #tryOut({ bind, unbind }: ContainerModuleLoadOptions, id: Id): unknown {
    const trialId = Symbol(nameOf(id));
    let trial = bind(trialId) as unknown as Syntax | undefined;
    let real: Syntax | undefined;
    this.#changes.push(() => {
      unbind(trialId);
      real = bind(id) as unknown as Syntax;
    });
    const call = (method: string | symbol, ...args: unknown[]): unknown => {
      const next = method === 'toSelf' ? trial?.to?.(id) : trial?.[method]?.(...args);
      if (method === 'getIdentifier') {
        return Object.defineProperty({ ...next }, 'id', { get: () => (real?.getIdentifier?.() ?? next)?.id });
      }
      this.#changes.push(() => void (real = real?.[method]?.(...args)));
      return (trial = next) && recorder;
    };
    const recorder: object = new Proxy({}, { get: (_, key) => trial?.[key] && call.bind(undefined, key) });
    return recorder;
  }
}
