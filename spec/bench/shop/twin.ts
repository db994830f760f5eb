// The shop's read route as one would write it with plain Inversify. It shares the shop's HTTP server,
// parsing and store, which are ordinary classes once bound by hand. So the two differ only in what the
// library supplies: the composites, the request scope and its proxy.
import { AsyncLocalStorage } from 'node:async_hooks';
import { Controller, Get, type InterceptorTransformObject, Params } from '@inversifyjs/http-core';
import type { ExpressInterceptor } from '@inversifyjs/http-express';
import type { Request, Response } from 'express';
import { Container, inject, injectable } from 'inversify';
import type { Customer } from '../../../demo/shop/customers/customer-service.js';
import { Id, parse } from '../../../demo/shop/http/parse.js';
import { Refusal } from '../../../demo/shop/http/refusal.js';
import { serve } from '../../../demo/shop/http/serve.js';
import type { Order } from '../../../demo/shop/orders/order.js';
import { Database } from '../../../demo/shop/store/database.js';
import { Driver } from '../../../demo/shop/store/driver.js';
import { PgliteDriver } from '../../../demo/shop/store/pglite-driver.js';
import { Schema } from '../../../demo/shop/store/schema.js';
import { seed } from './seed.js';

@injectable()
class CustomerRepository {
  constructor(@inject(Database) private readonly database: Database) {}

  async findById(id: number): Promise<Customer | undefined> {
    const [row] = await this.database.query<Customer>('SELECT * FROM "customers" WHERE "id" = $1', [id]);
    return row;
  }
}

@injectable()
class OrderRepository {
  constructor(@inject(Database) private readonly database: Database) {}

  async findById(id: number): Promise<Order | undefined> {
    const [row] = await this.database.query<Order>('SELECT * FROM "orders" WHERE "id" = $1', [id]);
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
    await requests.run({ customerId: request.get('X-Customer-Id') }, next);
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

const container = new Container({ defaultScope: 'Singleton' });
container.bind(Driver).to(PgliteDriver);
for (const type of [
  Database,
  Schema,
  CustomerRepository,
  OrderRepository,
  RequestContext,
  CurrentUser,
  OrderController,
]) {
  container.bind<object>(type).toSelf();
}
await container.getAsync(Schema);
await seed(container.get(Database));
console.log((await serve(container, 0, RequestContext)).url);
