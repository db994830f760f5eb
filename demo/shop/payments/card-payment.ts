import { setImmediate } from 'node:timers/promises';
import { inject } from 'inversify';
import { configValue, Fragment } from 'inversify-composite';
import { Cents } from '../http/parse.js';
import { Refusal } from '../http/refusal.js';
import type { Order } from '../orders/order.js';
import { Pay } from './pay.js';

/** Stands in for a card gateway. It moves no money, and declines what is over the limit. */
@Fragment(Pay, { name: 'card' })
export class CardPayment implements Pay {
  constructor(@inject(configValue('payments.cardLimitCents', Cents)) private readonly limitCents: number) {}

  async pay({ totalCents }: Order): Promise<void> {
    // A gateway takes time to answer, and other requests run meanwhile.
    await setImmediate();
    if (totalCents > this.limitCents) {
      throw new Refusal('PAYMENT_REQUIRED', `The card was declined: its limit is ${this.limitCents} cents.`);
    }
  }
}
