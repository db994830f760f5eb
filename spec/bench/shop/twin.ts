// The shop's read route as one would write it with plain Inversify and Drizzle. It shares the shop's HTTP server,
// parsing, tables and migration, and prepares each query once, as a repository does. So the two differ only in what
// the library supplies: the composites, their repositories, the request scope and its proxy.
import { AsyncLocalStorage } from 'node:async_hooks';
import { Controller, Get, type InterceptorTransformObject, Params } from '@inversifyjs/http-core';
import type { ExpressInterceptor } from '@inversifyjs/http-express';
import { eq, sql } from 'drizzle-orm';
import { drizzle, PgliteDatabase } from 'drizzle-orm/pglite';
import type { Request, Response } from 'express';
import { Container, inject, injectable } from 'inversify';
import type { Customer } from '../../../demo/shop/customers/customer-service.js';
import { Id, parse } from '../../../demo/shop/http/parse.js';
import { Refusal } from '../../../demo/shop/http/refusal.js';
import { serve } from '../../../demo/shop/http/serve.js';
import type { Order } from '../../../demo/shop/orders/order.js';
import { explain } from '../../../demo/shop/store/failures.js';
import { Schema } from '../../../demo/shop/store/schema.js';
import { customers, orders } from '../../../demo/shop/store/tables.js';
import { seed } from './seed.js';

@injectable()
class CustomerRepository {
  readonly #byId;

  constructor(@inject(PgliteDatabase) db: PgliteDatabase) {
    this.#byId = db
      .select()
      .from(customers)
      .where(eq(customers.id, sql.placeholder('id')))
      .prepare('');
  }

  async findById(id: number): Promise<Customer | undefined> {
    const [row] = await this.#byId.execute({ id });
    return row;
  }
}

@injectable()
class OrderRepository {
  readonly #byId;

  constructor(@inject(PgliteDatabase) db: PgliteDatabase) {
    this.#byId = db
      .select()
      .from(orders)
      .where(eq(orders.id, sql.placeholder('id')))
      .prepare('');
  }

  async findById(id: number): Promise<Order | undefined> {
    const [row] = await this.#byId.execute({ id });
    return row;
  }
}

interface RequestState {
  readonly customerId: string | undefined;
  customer?: Promise<Customer>;
}

const requests = new AsyncLocalStorage<RequestState>();

@injectable()
class RequestContext implements ExpressInterceptor {
  async intercept(
    request: Request,
    _: Response,
    next: () => Promise<InterceptorTransformObject>,
  ): Promise<void> {
    await requests.run({ customerId: request.get('X-Customer-Id') }, next).catch(explain);
  }
}

@injectable()
class CurrentUser {
  constructor(@inject(CustomerRepository) private readonly customers: CustomerRepository) {}

  customer(): Promise<Customer> {
    const state = requests.getStore() as RequestState;
    return (state.customer ??= this.load(state));
  }

  private async load({ customerId }: RequestState): Promise<Customer> {
    const id = parse('X-Customer-Id', Id, customerId);
    const customer = await this.customers.findById(id);
    if (!customer) throw new Refusal('BAD_REQUEST', `X-Customer-Id: There is no customer ${id}.`);
    return customer;
  }
}

@Controller('/orders')
class OrderController {
  constructor(
    @inject(OrderRepository) private readonly orders: OrderRepository,
    @inject(CurrentUser) private readonly user: CurrentUser,
  ) {}

  @Get('/:id')
  async read(@Params({ name: 'id' }) id: string): Promise<Order> {
    const order = await this.orders.findById(parse('id', Id, id));
    const customer = await this.user.customer();
    if (order?.customerId !== customer.id) throw new Refusal('NOT_FOUND', `You have no order ${id}.`);
    return order;
  }
}

const db = drizzle();
await new Schema(db).migrate();
await seed(db);

const container = new Container({ defaultScope: 'Singleton' });
container.bind(PgliteDatabase).toConstantValue(db);
for (const type of [CustomerRepository, OrderRepository, RequestContext, CurrentUser, OrderController]) {
  container.bind<object>(type).toSelf();
}
console.log((await serve(container, 0, RequestContext)).url);
