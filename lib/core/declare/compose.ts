import type { Class, Instance, Key, Same } from './classes.js';
import { isClass, prototypeOf, writtenOn } from './classes.js';
import { bodiesOf, declarationOf, declare, familyOf } from './declaration.js';

/** Infers from a parameter position, so the width of a composite costs the compiler no depth. */
type Intersection<Parts extends readonly unknown[]> = {
  [Index in keyof Parts]: (part: Instance<Parts[Index]>) => void;
}[number] extends (part: infer All) => void
  ? All
  : never;

/** A part's `~first` leaves out the methods that give way. So a call means another part's method of that name. */
type Firsts<Parts extends readonly Class[]> = Parts['length'] extends 1
  ? Parts
  : { [I in keyof Parts]: '~first' extends keyof Parts[I] ? First<Parts[I]> : Parts[I] };

/** A subclass inherits `~first`, which lacks its overrides. So that counts only for the type that it was made for. */
type First<Part> = Part extends { '~first'?: [infer Whole, infer Rest] }
  ? Same<Whole, Instance<Part>> extends true
    ? Rest
    : Part
  : Part;

/** The base class that `Compose` returns. */
export type Composed<T, Derives = unknown> = (abstract new () => T) & {
  /** Exists in the type alone. It tells `@Contract` and `@Fragment` which members are inherited. */
  readonly '~inherited': keyof T;
  /** Exists in the type alone. It tells `@Contract` whether a part looks like a contract of patterns. */
  readonly '~derives': Derives;
};

/** A pattern leaves no trace in a type, so this is true of a part with no members, and of what composes one. */
type HasPatterns<Part> = Part extends { readonly '~derives': true }
  ? true
  : keyof Instance<Part> extends never
    ? true
    : false;

/** `~extension` names the methods that the composites of a contract inherit through `extendContract`. */
export type InheritedKeys<C> = C extends { readonly '~inherited': infer Keys }
  ? Keys
  : NonNullable<C['~extension' & keyof C]>;

let pending: { readonly type: Class; readonly link: (blank: object) => object } | undefined;

/**
 * `extends` for many contracts or composites.
 *
 * @example
 * abstract class UserService extends Compose(Find<User>, Save<User>) {}
 */
export function Compose<const Parts extends readonly Class[]>(
  ...parts: Parts
): Composed<
  Intersection<Firsts<Parts>> & Intersection<Parts> & object,
  true extends HasPatterns<Parts[number]> ? true : false
> {
  // Returning the linked composite from the base makes it the `this` of every subclass's constructor,
  // so fields, `#private` ones too, land on the Proxy itself.
  // eslint-disable-next-line @typescript-eslint/no-extraneous-class
  class ComposedBase {
    constructor() {
      if (pending?.type !== new.target) return;
      const { link } = pending;
      pending = undefined;
      return link(this);
    }
  }
  declare(ComposedBase).parts = parts;
  const inherit = (from: Class, key: Key): void => {
    const descriptor = Object.getOwnPropertyDescriptor(prototypeOf(from), key);
    Object.defineProperty(ComposedBase.prototype, key, { ...descriptor, configurable: true });
  };
  const family = familyOf(ComposedBase);
  const isListed = (key: Key): boolean =>
    [...family]
      .map(declarationOf)
      .some(
        ({ members, patterns }) =>
          members?.has(key) || patterns?.some((pattern) => pattern.test(String(key))),
      );
  for (const part of family) {
    if (!declarationOf(part).extension) continue;
    for (const key of writtenOn(part)) if (!isListed(key)) inherit(part, key);
  }
  // This is what lets a composite call a nested composite's method through `super`.
  for (const body of [...bodiesOf(parts.filter(isClass))].reverse()) {
    for (const key of writtenOn(body)) inherit(body, key);
  }
  return ComposedBase as never;
}

/** Runs the constructor of `type`. If it extends `Compose(...)`, its `this` is what `link` returns. */
export function constructLinked(type: Class, args: unknown[], link: (blank: object) => object): object {
  const outer = pending;
  pending = { type, link };
  try {
    return Reflect.construct(type, args) as object;
  } finally {
    pending = outer;
  }
}
