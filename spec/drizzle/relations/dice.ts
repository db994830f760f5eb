import fc from 'fast-check';

/** Choices that fast-check makes one at a time, so that each can depend on those before it. */
export class Dice {
  readonly #generate: fc.GeneratorValue;

  constructor(generate: fc.GeneratorValue) {
    this.#generate = generate;
  }

  /** A whole number from 0 to `end - 1`. */
  below(end: number): number {
    return this.#generate(fc.nat, end - 1);
  }

  chance(percent: number): boolean {
    return this.below(100) < percent;
  }

  pick<const Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)] as Item;
  }

  /** Each item has this chance to stay. */
  some<Item>(percent: number, items: readonly Item[]): Item[] {
    return items.filter(() => this.chance(percent));
  }

  maybe<Value>(percent: number, make: () => Value): Value | undefined {
    return this.chance(percent) ? make() : undefined;
  }
}
