import { type Class, isObject, type Key, methodOf, prototypeOf, writtenOn } from './classes.js';
import { declarationOf, declare } from './declaration.js';

/** One call on its way to a method. */
export interface Call {
  readonly member: string | symbol;
  readonly args: readonly unknown[];
  /** The contract that lists the member, if one does. */
  readonly contract: Class | undefined;
  /** The object whose method will run: a fragment, a component, or a composite for its own method. */
  readonly target: object;
  /** Runs the next interceptor or the method, with the same arguments unless others are given. */
  readonly proceed: (args?: readonly unknown[]) => unknown;
}

/** Runs around a call. What `intercept` returns is the call's result. */
export interface Interceptor {
  intercept(call: Call): unknown;
}

let standardDecoratorsSeen = false;

/** Puts interceptors around every method of a composite, fragment or component, or around one method. */
export function Intercept(
  ...interceptors: Class<Interceptor>[]
): (target: object, context?: unknown, descriptor?: unknown) => void {
  return (target, context) => {
    if (typeof context === 'string' || typeof context === 'symbol') {
      const methods = (declare(target.constructor).methodInterceptors ??= new Map<Key, Class[]>());
      methods.set(context, [...interceptors, ...(methods.get(context) ?? [])]);
    } else {
      // A standard method decorator never sees its class, so it marks the method itself.
      standardDecoratorsSeen ||= isObject(context) && context.kind === 'method';
      (declare(target).interceptors ??= []).unshift(...interceptors);
    }
  };
}

/** The interceptors on single methods. An override keeps those of the method that it overrides. */
export function methodInterceptorsOf(layers: Iterable<Class>): Map<Key, Class[]> {
  const found = new Map<Key, Class[]>();
  const add = (interceptors: Class[] | undefined, key: Key): void => {
    if (interceptors) found.set(key, [...(found.get(key) ?? []), ...interceptors]);
  };
  for (const layer of layers) {
    declarationOf(layer).methodInterceptors?.forEach(add);
    if (!standardDecoratorsSeen) continue;
    for (const key of writtenOn(layer)) {
      add(declarationOf(methodOf(prototypeOf(layer), key)).interceptors, key);
    }
  }
  return found;
}
