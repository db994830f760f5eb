import type { Newable } from 'inversify';
import type { Id } from '../declare/classes.js';
import { constructorOf, rewire } from '../declare/stand-in.js';

/**
 * Holds what an identifier resolves to. `get` throws at a promise and loses it, and `getAsync` makes one
 * every time; an injected setter is handed the result as it is.
 */
export class Box {
  result: unknown;

  set content(value: unknown) {
    this.result = value;
  }
}

/** A class to bind, whose instances are boxes for `id`. */
export function boxFor(id: Id): Newable<object> {
  const box = constructorOf('box', () => new Box());
  rewire(box, 'content', id);
  return box;
}
