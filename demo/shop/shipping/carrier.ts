import { inject } from 'inversify';
import { Component, Entry } from 'inversify-composite';
import { z } from 'zod';
import { Price } from '../http/parse.js';

const Rates = z.strictObject({ baseCents: Price, perItemCents: Price });

/** There is one for each entry under `carriers` in application.yaml. */
@Component({ forEach: 'carriers' })
export class Carrier {
  readonly #rates: z.infer<typeof Rates>;

  constructor(@inject(Entry) entry: Entry) {
    this.#rates = Rates.parse(entry.value);
  }

  quoteCents(quantity: number): number {
    return this.#rates.baseCents + this.#rates.perItemCents * quantity;
  }
}
