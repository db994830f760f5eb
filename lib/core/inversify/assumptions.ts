import { Container } from 'inversify';
import { fail } from '../errors/composite-error.js';
import { Bindings } from './bindings.js';
import { readsBackMetadata, refusalOf, whileUnbindable } from './metadata.js';

/** What Inversify does not document, and what would go wrong in silence if it changed. */
const ASSUMPTIONS: readonly [claim: string, holds: (container: Container) => boolean][] = [
  ['keeps class metadata in a format that this release can read', readsBackMetadata],
  ['counts undecorated parameters under the metadata key that this release knows', refusesIncomplete],
  ['resolves the requests of a binding in order', resolvesInOrder],
  ['reads the options of isBound only for an identifier that has a binding', readsOptionsLate],
];

let isChecked = false;

/** Refuses an Inversify that works in another way. It looks only once in a process. */
export function checkAssumptions(): void {
  if (isChecked) return;
  const container = new Container();
  for (const [claim, holds] of ASSUMPTIONS) {
    if (holds(container)) continue;
    const fix = 'Use a version of inversify that its README lists, and one copy of reflect-metadata.';
    fail(
      'START_FAILED',
      `inversify-composite needs an Inversify that ${claim}, and this one does not.\n${fix}`,
    );
  }
  isChecked = true;
}

/** Otherwise a container that autobinds would bind each class that we only ask about. */
function refusesIncomplete(): boolean {
  class Sample {}
  return whileUnbindable(Sample, () => refusalOf(Sample)) !== undefined;
}

/** Otherwise a singleton that is built during a request would keep that request's values. */
function resolvesInOrder(container: Container): boolean {
  const order: string[] = [];
  container.bind('first').toResolvedValue(() => Promise.resolve(order.push('first')));
  container.bind('inner').toResolvedValue(() => order.push('inner'));
  container.bind<unknown>('outer').toResolvedValue((inner: unknown) => inner, ['inner']);
  container.bind('last').toResolvedValue(() => order.push('last'));
  container.bind('all').toResolvedValue((...values: unknown[]) => values, ['first', 'outer', 'last']);
  void container.getAsync('all');
  return order.join() === 'first,inner,last';
}

/** Otherwise a dependency that is missing would pass for one with a constraint, or the reverse. */
function readsOptionsLate(container: Container): boolean {
  const bindings = new Bindings(container);
  container.bind('constrained').toConstantValue(0).whenNamed('name');
  return bindings.hasAny('constrained') && !bindings.hasAny('absent');
}
