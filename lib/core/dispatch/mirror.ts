import type { Method } from '../declare/classes.js';

const INTRINSIC: readonly unknown[] = ['prototype', 'arguments', 'caller'];

/**
 * Makes a wrapper look like the method inside it: name, length, own properties and reflect metadata. Express
 * counts parameters, and role decorators keep their values on the function.
 */
export function mirror(wrapper: Method, method: object): Method {
  for (const key of Reflect.ownKeys(method)) {
    if (INTRINSIC.includes(key)) continue;
    Reflect.defineProperty(wrapper, key, {
      ...Reflect.getOwnPropertyDescriptor(method, key),
      configurable: true,
    });
  }
  for (const key of Reflect.getOwnMetadataKeys(method)) {
    Reflect.defineMetadata(key, Reflect.getOwnMetadata(key, method), wrapper);
  }
  return wrapper;
}
