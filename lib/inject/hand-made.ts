import { type Bind, ContainerModule, type ContainerModuleLoadOptions } from 'inversify';
import { blueprintOf, type Request } from '../declare/blueprint.js';
import { type Id, isClass, isObject, type Members, type Method } from '../declare/classes.js';
import { append, type Directory } from '../plan/directory.js';
import type { Ledger, Syntax } from './ledger.js';
import type { Runtime } from './runtime.js';

/** A binding that a `ContainerModule` or a registrar has made. */
export interface HandMade {
  readonly id: Id;
  /** What it injects, as far as the binding shows. */
  injects: readonly Id[];
  /** Whether it is a function that gets the container, and so may use anything. */
  opaque?: boolean;
  name?: Request['name'];
  /** Whether it answers only some askers. */
  constrained?: boolean;
  syntax?: Syntax;
  /** Who may find it: nobody, its own registration while that starts, and then everybody. */
  seenBy?: Directory | 'all' | undefined;
}

/** Wraps what a module or registrar binds with, to learn what it binds and when each of those starts. */
export function watched(
  load: (options: ContainerModuleLoadOptions) => unknown,
  runtime: Runtime,
  ledger: Ledger,
): ContainerModule {
  return new ContainerModule((options) => {
    const bind: Bind = (id) => {
      const made: HandMade = { id, injects: [] };
      ledger.handMade.push(made);
      append(runtime.handMade, id, made);
      return watch(options.bind(id), made, runtime);
    };
    const dropped = (id: Id): void => {
      for (const made of [...(runtime.handMade.get(id) ?? [])]) drop(made, runtime, ledger);
    };
    const unbind: ContainerModuleLoadOptions['unbind'] = (id) => {
      options.unbind(id);
      dropped(id as Id);
    };
    const unbindAsync: ContainerModuleLoadOptions['unbindAsync'] = async (id) => {
      await options.unbindAsync(id);
      dropped(id as Id);
    };
    const rebind: Bind = (id) => {
      unbind(id);
      return bind(id);
    };
    const rebindAsync: ContainerModuleLoadOptions['rebindAsync'] = (id) =>
      unbindAsync(id).then(() => bind(id));
    return load({ ...options, bind, unbind, unbindAsync, rebind, rebindAsync }) as Promise<void> | undefined;
  });
}

/** Forgets a binding that is no longer in the container. */
export function drop(made: HandMade, runtime: Runtime, ledger: Ledger): void {
  const left = runtime.handMade.get(made.id)?.filter((other) => other !== made);
  if (left?.length) runtime.handMade.set(made.id, left);
  else runtime.handMade.delete(made.id);
  runtime.started.delete(made);
  const index = ledger.handMade.lastIndexOf(made);
  if (index >= 0) ledger.handMade.splice(index, 1);
}

function watch<S extends object>(syntax: S, made: HandMade, runtime: Runtime): S {
  const started = (_: unknown, instance: unknown): unknown => {
    runtime.started.add(made);
    return instance;
  };
  const call = (method: string, [first, second]: unknown[]): unknown => {
    const chained = (context: unknown, instance: unknown): unknown =>
      (first as Method)(context, started(context, instance));
    const result = ((syntax as Members)[method] as Method)(
      method === 'onActivation' ? chained : first,
      second,
    );
    note(made, method, first, second);
    if (!isObject(result) || method === 'getIdentifier') return result;
    if (!made.syntax) {
      made.syntax = result as unknown as Syntax;
      (result.onActivation as Method)(started);
    }
    return watch(result, made, runtime);
  };
  return new Proxy(syntax, {
    get: (target, key) =>
      typeof key === 'string' && key in target ? (...args: unknown[]) => call(key, args) : undefined,
  });
}

function note(made: HandMade, method: string, first: unknown, second: unknown): void {
  const type = method === 'toSelf' ? made.id : method === 'to' && first;
  if (isClass(type)) made.injects = blueprintOf(type).injections.map(({ id }) => id);
  else if (method === 'toService') made.injects = [first as Id];
  else if (method === 'toResolvedValue') {
    made.injects = ((second ?? []) as Id[]).map(
      (need) => (isObject(need) && (need.serviceIdentifier as Id | undefined)) || need,
    );
  } else if (method === 'toDynamicValue' || method === 'toFactory') {
    made.opaque = (first as Method).length > 0;
  } else if (method === 'whenNamed') made.name = first as string;
  else if (method.startsWith('when') && method !== 'whenDefault') made.constrained = true;
}
