import { inject } from 'inversify';
import { assisted, Component } from 'inversify-composite';
import { CurrentUser } from '../customers/current-user.js';
import type { Order } from './order.js';

export interface Receipt {
  readonly to: string;
  readonly text: string;
}

/** The caller of its factory gives the order and the locale, and the container gives the rest. */
@Component({ scope: 'transient' })
export class ReceiptJob {
  constructor(
    @assisted() private readonly order: Order,
    @inject(CurrentUser) private readonly user: CurrentUser,
    @assisted() private readonly locale: string,
  ) {}

  async run(): Promise<Receipt> {
    const { id, quantity, item, carrier, method, totalCents } = this.order;
    const { name } = await this.user.customer();
    const total = (totalCents / 100).toLocaleString(this.locale, { style: 'currency', currency: 'EUR' });
    return { to: name, text: `Order ${id}: ${quantity} x ${item} by ${carrier}, ${total} paid by ${method}` };
  }
}
