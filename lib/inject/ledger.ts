import type { BindingIdentifier, Container, ContainerModule } from 'inversify';
import { type Problem, problemsOf } from '../errors/composite-error.js';

/** What is left of Inversify's fluent syntax once a binding has its target. */
export interface Syntax {
  getIdentifier(): BindingIdentifier;
  inTransientScope?(): unknown;
}

export interface Binding {
  readonly label: string;
  readonly syntax: Syntax;
}

/** Everything that one start or registration has put into a container, so that it can all come out again. */
export class Ledger {
  readonly bindings: Binding[] = [];
  readonly modules: ContainerModule[] = [];
  /** In the order of activation, which puts each after all that it was built from. */
  readonly started = new Set<Binding>();
  /** Run first, and last to first: scoped instances depend on singletons. */
  readonly cleanups: (() => Promise<readonly Problem[]> | undefined)[] = [];

  add<S extends Syntax>(label: string, syntax: S): Binding & { readonly syntax: S } {
    const binding = { label, syntax };
    this.bindings.push(binding);
    return binding;
  }

  /** Stops what has started, dependents first, and unbinds everything. It goes on past failures. */
  async undo(container: Container): Promise<Problem[]> {
    const problems: Problem[] = [];
    for (const cleanup of this.cleanups.splice(0).reverse()) problems.push(...((await cleanup()) ?? []));
    // Stopping one thing may start another, through a lazy proxy. That one is then among the rest.
    for (const binding of new Set([...this.started].reverse().concat(this.bindings.splice(0).reverse()))) {
      const { label, syntax } = binding;
      try {
        await container.unbindAsync(syntax.getIdentifier());
      } catch (error) {
        if (this.started.has(binding))
          problems.push(...problemsOf(error, 'CLOSE_FAILED', `${label} failed to stop`));
        await force(container, syntax);
      }
    }
    this.started.clear();
    try {
      if (this.modules.length > 0) await container.unloadAsync(...this.modules.splice(0));
    } catch (error) {
      // All that can be left here is a binding whose failure is reported above.
      if (problems.length === 0) throw error;
    }
    return problems;
  }
}

/** Inversify keeps a singleton that failed to start or stop. As a transient, it has nothing to stop. */
async function force(
  container: Container,
  syntax: Syntax & { onDeactivation?(stop: () => void): unknown },
): Promise<void> {
  if (syntax.inTransientScope) syntax.inTransientScope();
  else syntax.onDeactivation?.(() => undefined);
  await container.unbindAsync(syntax.getIdentifier()).catch(() => undefined);
}
