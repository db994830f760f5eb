import { descriptorOf, type Key, type Members } from '../declare/classes.js';
import type { Link } from '../plan/model.js';
import { instanceOf, NO_ARGUMENTS, type Roster } from './roster.js';
import type { Switchboard } from './switchboard.js';

/** How a composite gets hold of the fragment of one contract. */
export interface Supply {
  /** The fragment, when it is the same for every call. */
  readonly fixed?: object;
  readonly pick: (args: readonly unknown[]) => object;
  /** Whether a member is a method. If not, it is read and written live. */
  readonly isMethod: (key: Key) => boolean;
}

export function fixedSupply({ id, name }: Link, fixed: object, board: Switchboard): Supply {
  return {
    fixed,
    pick: () => (board.patched && board.replacement(id, name)) || fixed,
    isMethod: (key) => holdsFunction(fixed, key),
  };
}

/** For a fragment in another scope. Until there is an instance, only its prototype can be looked at. */
export function scopedSupply(
  { id, name }: Link,
  current: () => object,
  prototype: object,
  board: Switchboard,
): Supply {
  return {
    pick: () => (board.patched && board.replacement(id, name)) || current(),
    isMethod: (key) => holdsFunction(prototype, key),
  };
}

/** For a route that chooses on each call. `samples` are candidates, or their prototypes. */
export function selectingSupply(
  select: NonNullable<Link['select']>,
  roster: Roster,
  samples: readonly object[],
): Supply {
  return {
    pick:
      typeof select === 'function'
        ? (args) => instanceOf(roster.namedOrFallback(select(...args)), NO_ARGUMENTS)
        : (args) => roster.firstThat((fragment) => select.accepts(fragment, ...args)),
    isMethod: (key) =>
      !samples.some((sample) => key in sample) || samples.some((sample) => holdsFunction(sample, key)),
  };
}

function holdsFunction(object: object, key: Key): boolean {
  const descriptor = descriptorOf(object, key);
  return typeof (descriptor ? descriptor.value : (object as Members)[key]) === 'function';
}
