import {
  Body,
  Controller,
  Delete,
  Get,
  HttpStatusCode,
  Params,
  Post,
  Query,
  StatusCode,
} from '@inversifyjs/http-core';
import { eq } from 'drizzle-orm';
import { inject } from 'inversify';
import { Component, factoryOf, type FactoryOf } from 'inversify-composite';
import { z } from 'zod';
import { CurrentUser } from '../customers/current-user.js';
import { Id, parse } from '../http/parse.js';
import { Refusal } from '../http/refusal.js';
import { orders } from '../store/tables.js';
import { Checkout } from './checkout.js';
import { OrderService } from './order-service.js';
import type { Order } from './order.js';
import { type Receipt, ReceiptJob } from './receipt-job.js';

const Locale = z.enum(['en', 'de', 'fr']).default('en');
const Place = z.object({
  limit: z.coerce.number().int().min(1).max(100).default(20),
  after: z.string().optional(),
});

@Component()
@Controller('/orders')
export class OrderController {
  constructor(
    @inject(OrderService) private readonly orders: OrderService,
    @inject(Checkout) private readonly checkout: Checkout,
    @inject(CurrentUser) private readonly user: CurrentUser,
    @inject(factoryOf(ReceiptJob))
    private readonly receiptJob: FactoryOf<typeof ReceiptJob, [order: Order, locale: string]>,
  ) {}

  @Post()
  @StatusCode(HttpStatusCode.CREATED)
  place(@Body() body: unknown): Promise<Order> {
    return this.checkout.submit(body);
  }

  @Get()
  async list(): Promise<Order[]> {
    const customer = await this.user.customer();
    return this.orders.placedBy(customer.id);
  }

  /** `next` is the `after` of the following page. The last page has none. */
  @Get('/pages/newest')
  async page(@Query() query: unknown): Promise<{ orders: Order[]; next?: string | undefined }> {
    const { limit, after } = parse('query', Place, query);
    const customer = await this.user.customer();
    const mine = eq(orders.customerId, customer.id);
    const { rows, next } = await this.orders.findSlice(mine, { sort: { id: 'desc' }, limit, after });
    return { orders: rows, next };
  }

  @Get('/:id')
  async read(@Params({ name: 'id' }) id: string): Promise<Order> {
    const order = await this.orders.findById(parse('id', Id, id));
    const customer = await this.user.customer();
    if (order?.customerId !== customer.id) throw new Refusal('NOT_FOUND', `You have no order ${id}.`);
    return order;
  }

  /** For staff alone: `OrderService` guards `deleteById`. */
  @Delete('/:id')
  @StatusCode(HttpStatusCode.NO_CONTENT)
  async remove(@Params({ name: 'id' }) id: string): Promise<void> {
    const existed = await this.orders.deleteById(parse('id', Id, id));
    if (!existed) throw new Refusal('NOT_FOUND', `There is no order ${id}.`);
  }

  @Get('/:id/receipt')
  async receipt(
    @Params({ name: 'id' }) id: string,
    @Query({ name: 'locale' }) locale: unknown,
  ): Promise<Receipt> {
    const language = parse('locale', Locale, locale);
    return this.receiptJob(await this.read(id), language).run();
  }
}
