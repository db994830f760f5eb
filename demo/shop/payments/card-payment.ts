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

  pay({ totalCents }: Order): Promise<void> {
    if (totalCents <= this.limitCents) return Promise.resolve();
    return Promise.reject(
      new Refusal('PAYMENT_REQUIRED', `The card was declined: its limit is ${this.limitCents} cents.`),
    );
  }
}
