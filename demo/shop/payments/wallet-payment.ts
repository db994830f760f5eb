import { inject } from 'inversify';
import { Fragment } from 'inversify-composite';
import { Refusal } from '../http/refusal.js';
import type { Order } from '../orders/order.js';
import { Database } from '../store/database.js';
import { Pay } from './pay.js';

@Fragment(Pay, { name: 'wallet' })
export class WalletPayment implements Pay {
  constructor(@inject(Database) private readonly database: Database) {}

  async pay({ customerId, totalCents }: Order): Promise<void> {
    // One statement checks and debits, so two orders at once cannot spend the same money.
    const debited = await this.database.query(
      `UPDATE "customers" SET "walletCents" = "walletCents" - $2
       WHERE "id" = $1 AND "walletCents" >= $2 RETURNING "id"`,
      [customerId, totalCents],
    );
    if (debited.length === 0)
      throw new Refusal('PAYMENT_REQUIRED', `The wallet holds less than ${totalCents} cents.`);
  }
}
