import type { BindingIdentifier, Container, ContainerModule } from 'inversify';
import type { Unit } from '../plan/model.js';
import type { HandMade } from './hand-made.js';

/** What is left of Inversify's fluent syntax once a binding has its target. */
export interface Syntax {
  getIdentifier(): BindingIdentifier;
  inTransientScope?(): unknown;
  onDeactivation?(stop: () => void): unknown;
}

/** Everything that one start or registration has put into a container, so that it can all come out again. */
export class Ledger {
  /** Each with all its bindings. The first is the one that holds a singleton. */
  readonly units = new Map<Unit, Syntax[]>();
  /** The bindings that belong to no unit. */
  readonly others: Syntax[] = [];
  readonly handMade: HandMade[] = [];
  readonly modules: ContainerModule[] = [];
}

/** Unbinds, and so stops a singleton. If that throws, the binding is gone all the same. */
export async function release(container: Container, syntax: Syntax): Promise<void> {
  try {
    await container.unbindAsync(syntax.getIdentifier());
  } catch (error) {
    // Inversify keeps a singleton that failed to start or stop. As a transient, it has nothing to stop.
    if (syntax.inTransientScope) syntax.inTransientScope();
    else syntax.onDeactivation?.(() => undefined);
    await container.unbindAsync(syntax.getIdentifier()).catch(() => undefined);
    throw error;
  }
}
