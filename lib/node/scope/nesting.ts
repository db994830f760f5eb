import { AsyncLocalStorage } from 'node:async_hooks';
import type { OpenScopes } from '../../core/declare/open-scopes.js';
import { fail } from '../../core/errors/composite-error.js';
import { quote } from '../../core/errors/wording.js';

/** One request, session or tenant. */
export interface Opened {
  readonly scope: { readonly name: string };
}

/** The scopes that the running code is in, innermost first. */
export interface Nesting {
  /** A screen, which hides what is behind it, has none. */
  readonly instance: Opened | undefined;
  outer: Nesting | undefined;
  /** The start that has led to the current work. */
  readonly building: Build | undefined;
  /** Set while the running code is an interceptor's, and not the method's. */
  readonly call?: CallMark | undefined;
}

/** One interceptor's work on one call. */
export interface CallMark {
  readonly interceptor: object;
  /** The scopes that the call came in. */
  readonly home: Nesting | undefined;
}

/** One for all scopes, because each storage in use adds to the cost of every promise. */
export const storage = new AsyncLocalStorage<Nesting | undefined>();

/** The start of an object that is kept. It notes which other scopes the start has read. */
export class Build {
  isDone = false;
  #outer: Build | undefined;
  #home: Nesting | undefined;
  #read: Set<Opened> | undefined;

  constructor(
    readonly subject: { readonly label: string },
    private readonly owner?: Opened,
  ) {}

  /** What has led to this start, outermost first. */
  get path(): Build['subject'][] {
    return [...(this.#outer?.path ?? []), ...(this.isDone ? [] : [this.subject])];
  }

  /** Of the scopes in `nesting`, those that outlast the object that is being built. */
  static homeIn(nesting: Nesting | undefined): Nesting | undefined {
    let build = nesting?.building;
    while (build?.isDone) build = build.#outer;
    return build ? build.#home : nesting;
  }

  run<T>(nesting: Nesting | undefined, create: () => T): T {
    this.#outer = nesting?.building;
    this.#home = this.owner ? nestingOf(this.owner.scope, nesting) : nesting;
    return storage.run({ instance: nesting?.instance, outer: nesting?.outer, building: this }, create);
  }

  noteRead(instance: Opened): void {
    if (!this.isDone && instance !== this.owner) (this.#read ??= new Set()).add(instance);
    this.#outer?.noteRead(instance);
  }

  /** Which of two scopes lasts longer does not show in how they nest. It shows when the object is used again. */
  refuseIfForeign(): void {
    for (const instance of this.#read ?? []) {
      if ((currentOf(instance.scope) ?? instance) === instance) continue;
      fail(
        'OUT_OF_SCOPE',
        `${this.subject.label} was built from the values of another ${quote(instance.scope.name)}, and has outlived it.\n` +
          'Use them in a method, not in a constructor or @postConstruct.',
      );
    }
  }
}

export function nestingOf(scope: object, innermost: Nesting | undefined): Nesting | undefined {
  let nesting = innermost;
  while (nesting && nesting.instance?.scope !== scope) nesting = nesting.outer;
  return nesting;
}

/** The instance of `scope` that the running code is in. It may have ended. */
export function currentOf(scope: object, innermost = storage.getStore()): Opened | undefined {
  const instance = nestingOf(scope, innermost)?.instance;
  if (instance) innermost?.building?.noteRead(instance);
  return instance;
}

/** The current scopes, with `instance` in the place of any other of its scope. */
export function nestingWith(instance: Opened, around = storage.getStore()): Nesting {
  return { instance, outer: without(instance.scope, around), building: undefined, call: around?.call };
}

/** A job that schedules its own next run would otherwise keep a chain of all its earlier instances. */
function without(scope: object, nesting: Nesting | undefined): Nesting | undefined {
  if (!nesting || nesting.instance?.scope === scope) return nesting?.outer;
  if (!nesting.instance) return without(scope, nesting.outer);
  return { instance: nesting.instance, outer: without(scope, nesting.outer), building: undefined };
}

/** The screens that `hide` has put up, and `show` has not taken down yet, with what each hides. */
const screens = new Map<Nesting | undefined, Nesting>();

/** An error has come between `hide` and `show`. Whoever handles it is behind the screen, and needs the scopes. */
function seeThrough(screen: Nesting | undefined): void {
  const hidden = screens.get(screen);
  if (!screen || !hidden) return;
  screens.delete(screen);
  screen.outer = hidden;
  seeThrough(hidden);
}

export const tracker: OpenScopes = {
  outside(work) {
    const nesting = storage.getStore();
    try {
      return nesting ? storage.run(undefined, work) : work();
    } catch (error) {
      seeThrough(nesting);
      throw error;
    }
  },
  hide() {
    const hidden = storage.getStore();
    if (!hidden) return;
    const screen = { instance: undefined, outer: undefined, building: undefined };
    screens.set(screen, hidden);
    queueMicrotask(() => {
      seeThrough(screen);
    });
    storage.enterWith(screen);
  },
  show() {
    const screen = storage.getStore();
    const hidden = screens.get(screen);
    if (screens.delete(screen)) storage.enterWith(hidden);
  },
  isHiding: () => screens.size > 0 && screens.has(storage.getStore()),
  aside(work) {
    const nesting = storage.getStore();
    return nesting?.building ? storage.run({ ...nesting, building: undefined }, work) : work();
  },
  ofHolder: () => Build.homeIn(storage.getStore()),
  keep(scopes, label, create) {
    const home = scopes as Nesting | undefined;
    const build = new Build({ label });
    const value = home ? build.run(home, create) : this.outside(create);
    build.isDone = true;
    return () => {
      build.refuseIfForeign();
      return value;
    };
  },
};
