interface Waiter {
  resolve(): void;
  reject(error: Error): void;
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
      const [next] = this.#waiting;
      this.#isTaken = !!next && this.#waiting.delete(next);
      next?.resolve();
    }
  }

  turnAway(error: Error): void {
    for (const waiter of this.#waiting) waiter.reject(error);
    this.#waiting.clear();
  }
}
