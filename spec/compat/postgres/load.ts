import { setTimeout as sleep } from 'node:timers/promises';
import type { Order } from '../../../demo/shop/orders/order.js';
import type { Answer, Client, Refused } from '../../integration/support/client.js';

/** No customer places more orders than this in one run, whatever happens. */
export const ORDERS_EACH = 3000;

export interface Attempt extends Answer<Order & Refused> {
  readonly customer: Client;
}

/** Each customer places one wallet order after another, until `isEnough` holds for the attempts so far. */
export async function orderUntil(
  customers: readonly Client[],
  isEnough: (attempts: readonly Attempt[]) => boolean,
): Promise<Attempt[]> {
  const attempts: Attempt[] = [];
  await Promise.all(
    customers.map(async (customer) => {
      for (let placed = 0; !isEnough(attempts); placed++) {
        if (placed === ORDERS_EACH) throw new Error('The load ran out before its goal was reached.');
        const answer = await customer.order<Order & Refused>({ method: 'wallet' });
        attempts.push({ customer, ...answer });
        if (answer.status !== 201) await sleep(25);
      }
    }),
  );
  return attempts;
}
