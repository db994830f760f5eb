import { inject } from 'inversify';
import { Component, configValue, type Locator, locatorOf } from 'inversify-composite';
import { z } from 'zod';
import { CurrentUser } from '../customers/current-user.js';
import { parse, Price } from '../http/parse.js';
import { Pay } from '../payments/pay.js';
import { Carrier } from '../shipping/carrier.js';
import { OrderService } from './order-service.js';
import type { Basket, Order } from './order.js';

const Catalogue = z.record(z.string(), Price);

/** Checks and prices a basket, and places it as the current user's order. */
@Component()
export class Checkout {
  readonly #basket: z.ZodType<Basket>;

  constructor(
    @inject(OrderService) private readonly orders: OrderService,
    @inject(CurrentUser) private readonly user: CurrentUser,
    @inject(configValue('catalogue', Catalogue)) private readonly prices: Record<string, number>,
    @inject(locatorOf(Carrier)) private readonly carriers: Locator<Carrier>,
    @inject(locatorOf(Pay)) methods: Locator<Pay>,
  ) {
    this.#basket = z.strictObject({
      item: z.enum(Object.keys(prices)),
      quantity: z.int().min(1).max(100),
      carrier: z.enum(carriers.names()),
      method: z.enum(methods.names()),
    });
  }

  async submit(body: unknown): Promise<Order> {
    const basket = parse('body', this.#basket, body);
    const customer = await this.user.customer();
    return this.orders.place({ ...basket, customerId: customer.id, totalCents: this.#totalCents(basket) });
  }

  #totalCents({ item, quantity, carrier }: Basket): number {
    return (this.prices[item] as number) * quantity + this.carriers.get(carrier).quoteCents(quantity);
  }
}
