import {
  type Class,
  descriptorOf,
  type Key,
  lineageOf,
  type Members,
  type Method,
} from '../declare/classes.js';
import { functionFieldsOf } from '../declare/source-text.js';
import type { Link } from '../plan/model.js';
import { instanceOf, NO_ARGUMENTS, type Candidates } from './candidates.js';
import { isFunction } from './deferred.js';
import type { Replacements } from './replacements.js';

/** How a composite gets hold of the fragment of one contract. */
export interface FragmentSource {
  /** The fragment, when it is the same for every call. */
  readonly fixed?: object;
  /** Set when a key from the call chooses. */
  readonly keyed?: Keyed | undefined;
  pick(args: readonly unknown[]): object;
  /** Each fragment that `pick` may give, as far as they can be listed. */
  all(): readonly object[];
  /** Whether a member is a method. If not, it is read and written live. */
  isMethod(key: Key): boolean;
  /** The fragments that may serve, or their prototypes. */
  readonly samples: readonly object[];
}

export interface Keyed {
  readonly select: Method;
  readonly candidates: Candidates;
}

export class FixedSource implements FragmentSource {
  constructor(
    private readonly link: Link,
    readonly fixed: object,
    private readonly replacements: Replacements,
  ) {}

  pick(): object {
    return (
      (this.replacements.patched && this.replacements.replacement(this.link.id, this.link.name)) || this.fixed
    );
  }

  all(): readonly object[] {
    return [this.pick()];
  }

  get samples(): readonly object[] {
    return [this.fixed];
  }

  isMethod(key: Key): boolean {
    return holdsFunction(this.fixed, key);
  }
}

/** For a fragment in another scope. Until there is an instance, only its class can be looked at. */
export function scopedSource(
  { id, name }: Link,
  current: () => object,
  prototype: object,
  replacements: Replacements,
): FragmentSource {
  return {
    samples: [prototype],
    all: () => [],
    pick: () => (replacements.patched && replacements.replacement(id, name)) || current(),
    isMethod: (key) =>
      holdsFunction(prototype, key) ||
      lineageOf(prototype.constructor as Class).some((type) =>
        functionFieldsOf(type).includes(key as string),
      ),
  };
}

/** For a route that chooses on each call. `samples` are candidates, or their prototypes. */
export function selectingSource(
  select: NonNullable<Link['select']>,
  candidates: Candidates,
  samples: readonly object[],
): FragmentSource {
  return {
    samples,
    all: () => candidates.locator().all(),
    keyed: typeof select === 'function' ? { select, candidates } : undefined,
    pick:
      typeof select === 'function'
        ? (args) => instanceOf(candidates.namedOrFallback(select(...args)), NO_ARGUMENTS)
        : (args) => candidates.firstThat((fragment) => select.accepts(fragment, ...args)),
    isMethod: (key) =>
      !samples.some((sample) => key in sample) || samples.some((sample) => holdsFunction(sample, key)),
  };
}

function holdsFunction(object: object, key: Key): boolean {
  const descriptor = descriptorOf(object, key);
  return isFunction(descriptor ? descriptor.value : (object as Members)[key]);
}
