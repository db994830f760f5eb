import { Container } from 'inversify';
import type { Class, Key } from './classes.js';
import { annotatedLayersOf, standInFor } from './stand-in.js';

/** The names of a class's `@postConstruct` and `@preDestroy` methods, inherited ones too. */
interface Lifecycle {
  readonly start: Key[];
  readonly stop: Key[];
}

const lifecycles = new WeakMap<Class, Lifecycle>();

/**
 * Inversify runs `@preDestroy` on singletons alone and does not list the methods. To learn them, this
 * has it start and stop a decoy that notes what is called.
 */
export function lifecycleOf(type: Class): Lifecycle {
  let lifecycle = lifecycles.get(type);
  if (lifecycle) return lifecycle;
  const called: Key[] = [];
  lifecycle = { start: [], stop: called };
  if (annotatedLayersOf(type).length > 0) {
    const decoy = new Proxy(
      {},
      { has: () => true, get: (_, key) => (key === 'then' ? undefined : () => void called.push(key)) },
    );
    const options = { construct: () => decoy, withoutParameters: true, withoutProperties: true };
    const scratch = new Container();
    scratch.bind('decoy').to(standInFor(type, options)).inSingletonScope();
    scratch.get('decoy');
    lifecycle.start.push(...called.splice(0));
    scratch.unbind('decoy');
  }
  lifecycles.set(type, lifecycle);
  return lifecycle;
}

export function isLifecycleMethod(type: Class, key: Key): boolean {
  const { start, stop } = lifecycleOf(type);
  return start.includes(key) || stop.includes(key);
}
