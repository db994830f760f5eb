interface Waiter {
  readonly resolve: () => void;
  /** One that has none is never turned away. */
  readonly reject?: (error: Error) => void;
}

/** Lets one piece of work run at a time, in the order in which they came. */
export class Turns {
  #isTaken = false;
  readonly #waiting = new Set<Waiter>();

  async take<T>(work: () => PromiseLike<T> | T): Promise<T> {
    if (this.#isTaken) await new Promise<void>((resolve, reject) => this.#waiting.add({ resolve, reject }));
    this.#isTaken = true;
    try {
      return await work();
    } finally {
      this.#passOn();
    }
  }

  /** Waits for all the work that has come so far. It cannot fail. */
  async finish(): Promise<void> {
    if (!this.#isTaken) return;
    await new Promise<void>((resolve) => this.#waiting.add({ resolve }));
    this.#passOn();
  }

  /** Fails the work that is waiting for its turn. */
  turnAway(error: Error): void {
    for (const waiter of this.#waiting) {
      if (!waiter.reject) continue;
      this.#waiting.delete(waiter);
      waiter.reject(error);
    }
  }

  #passOn(): void {
    const [next] = this.#waiting;
    this.#isTaken = !!next && this.#waiting.delete(next);
    next?.resolve();
  }
}
