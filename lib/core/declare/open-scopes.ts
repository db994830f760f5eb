/** What the core can do about all the scopes that the running code is in. */
export interface OpenScopes {
  /** Runs `work` with none of them in sight. */
  outside<T>(work: () => T): T;
  /** The same for code that is not ours to call: from here until `show`. */
  hide(): void;
  show(): void;
  isHiding(): boolean;
  /** Runs `work` in them, but not as a part of the start that is under way. */
  aside<T>(work: () => T): T;
  /** Those that outlast the object that is being built. */
  ofHolder(): unknown;
  /** Makes a value in those scopes. The function that this returns gives it, but never to another of their kind. */
  keep<T>(scopes: unknown, label: string, create: () => T): () => T;
}

/** Keeps the rest of an intercepted call in that call's scopes. These enter and leave, and so add no stack frame. */
export interface CallScopes {
  current(): unknown;
  /** Marks what runs from here on as the work of an interceptor on one call, and gives that mark. */
  enterInterceptor(interceptor: object): unknown;
  /** Enters the scopes that the marked call came in, and those that its interceptor has opened. */
  enterRest(mark: unknown): void;
  /** Takes what `current` gave. */
  returnTo(scopes: unknown): void;
}

/** Until the first `createScope`, there are none. */
export let openScopes: OpenScopes = {
  outside: (work) => work(),
  hide: () => undefined,
  show: () => undefined,
  isHiding: () => false,
  aside: (work) => work(),
  ofHolder: () => undefined,
  keep(_, __, create) {
    const value = create();
    return () => value;
  },
};

export let callScopes: CallScopes | undefined;

export function trackOpenScopes(tracker: OpenScopes, ofCalls: CallScopes): void {
  openScopes = tracker;
  callScopes = ofCalls;
}
