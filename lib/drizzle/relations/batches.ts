import type { Row } from '../repository/selects.js';
import type { Found } from './load.js';

/** Reads the batch that follows a cursor, or the first. */
export type Reading = (after: string | undefined) => Promise<Found & { readonly next: string | undefined }>;

/** What `stream` gives. It is no generator: a scope would keep one to itself, whoever reads it. */
export class Batches implements AsyncIterable<Row> {
  readonly #read: Reading;

  constructor(read: Reading) {
    this.#read = read;
  }

  /** The same list, with other rows for each batch. */
  mapBatches(change: (found: Found) => Promise<readonly Row[]>): Batches {
    return new Batches(async (after) => {
      const batch = await this.#read(after);
      return { ...batch, rows: await change(batch) };
    });
  }

  [Symbol.asyncIterator](): AsyncIterator<Row> {
    return new Reader(this.#read);
  }
}

/** One pass through the batches. A row that is at hand costs one promise, where a generator would make several. */
class Reader implements AsyncIterator<Row> {
  #rows: readonly Row[] = [];
  #place = 0;
  #after: string | undefined;
  #hasMore = true;
  #filling: Promise<void> | undefined;

  constructor(private readonly read: Reading) {}

  next(): Promise<IteratorResult<Row>> {
    const value = this.#rows[this.#place];
    if (this.#place < this.#rows.length) {
      this.#place++;
      return Promise.resolve({ done: false, value: value as Row });
    }
    if (!this.#hasMore) return Promise.resolve({ done: true, value: undefined });
    this.#filling ??= this.#fill().finally(() => (this.#filling = undefined));
    return this.#filling.then(() => this.next());
  }

  async #fill(): Promise<void> {
    const { rows, next } = await this.read(this.#after);
    [this.#rows, this.#place, this.#after, this.#hasMore] = [rows, 0, next, !!next];
  }
}
