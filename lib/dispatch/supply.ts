import {
  type Class,
  descriptorOf,
  type Key,
  lineageOf,
  sourceOf,
  type Members,
  type Method,
} from '../declare/classes.js';
import type { Link } from '../plan/model.js';
import { instanceOf, NO_ARGUMENTS, type Roster } from './roster.js';
import type { Switchboard } from './switchboard.js';

/** How a composite gets hold of the fragment of one contract. */
export interface Supply {
  /** The fragment, when it is the same for every call. */
  readonly fixed?: object;
  /** Set when a key from the call chooses. */
  readonly keyed?: Keyed | undefined;
  pick(args: readonly unknown[]): object;
  /** Whether a member is a method. If not, it is read and written live. */
  isMethod(key: Key): boolean;
}

export interface Keyed {
  readonly select: Method;
  readonly roster: Roster;
}

export class FixedSupply implements Supply {
  constructor(
    private readonly link: Link,
    readonly fixed: object,
    private readonly board: Switchboard,
  ) {}

  pick(): object {
    return (this.board.patched && this.board.replacement(this.link.id, this.link.name)) || this.fixed;
  }

  isMethod(key: Key): boolean {
    return holdsFunction(this.fixed, key);
  }
}

/** For a fragment in another scope. Until there is an instance, only its class can be looked at. */
export function scopedSupply(
  { id, name }: Link,
  current: () => object,
  prototype: object,
  board: Switchboard,
): Supply {
  return {
    pick: () => (board.patched && board.replacement(id, name)) || current(),
    isMethod: (key) => holdsFunction(prototype, key) || setsArrow(prototype.constructor as Class, key),
  };
}

/** For a route that chooses on each call. `samples` are candidates, or their prototypes. */
export function selectingSupply(
  select: NonNullable<Link['select']>,
  roster: Roster,
  samples: readonly object[],
): Supply {
  return {
    keyed: typeof select === 'function' ? { select, roster } : undefined,
    pick:
      typeof select === 'function'
        ? (args) => instanceOf(roster.namedOrFallback(select(...args)), NO_ARGUMENTS)
        : (args) => roster.firstThat((fragment) => select.accepts(fragment, ...args)),
    isMethod: (key) =>
      !samples.some((sample) => key in sample) || samples.some((sample) => holdsFunction(sample, key)),
  };
}

/** `name = () =>`, also with the wrapper in which esbuild keeps a function's name. */
const ARROW_FIELD =
  /([\w$]+)\s*=\s*(?:(?:\/\* @__PURE__ \*\/ )?__name\()?(?:async\s*)?(?:\([^()]*\)|[\w$]+)\s*=>/g;

function setsArrow(type: Class, key: Key): boolean {
  return [...lineageOf(type).map(sourceOf).join().matchAll(ARROW_FIELD)].some(([, name]) => name === key);
}

function holdsFunction(object: object, key: Key): boolean {
  const descriptor = descriptorOf(object, key);
  return typeof (descriptor ? descriptor.value : (object as Members)[key]) === 'function';
}
