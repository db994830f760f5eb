import { Contract } from 'inversify-composite';
import type { Order } from '../orders/order.js';

/** A payment method is a named fragment of this contract. To add one, add a file to this folder. */
@Contract('pay')
export abstract class Pay {
  /** Rejects if the payment is declined. */
  abstract pay(order: Order): Promise<void>;
}
