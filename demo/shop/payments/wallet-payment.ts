import { and, eq, gte, sql } from 'drizzle-orm';
import { inject } from 'inversify';
import { Fragment } from 'inversify-composite';
import { Database } from 'inversify-composite/drizzle';
import { Refusal } from '../http/refusal.js';
import type { Order } from '../orders/order.js';
import { customers } from '../store/tables.js';
import { Pay } from './pay.js';

@Fragment(Pay, { name: 'wallet' })
export class WalletPayment implements Pay {
  constructor(@inject(Database) private readonly db: Database) {}

  async pay({ customerId, totalCents }: Order): Promise<void> {
    // One statement checks and debits, so two orders at once cannot spend the same money.
    const debited = await this.db
      .update(customers)
      .set({ walletCents: sql`${customers.walletCents} - ${totalCents}` })
      .where(and(eq(customers.id, customerId), gte(customers.walletCents, totalCents)))
      .returning();
    if (debited.length === 0)
      throw new Refusal('PAYMENT_REQUIRED', `The wallet holds less than ${totalCents} cents.`);
  }
}
