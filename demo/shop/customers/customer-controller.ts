import {
  Body,
  Controller,
  Delete,
  Get,
  HttpStatusCode,
  Params,
  Post,
  StatusCode,
} from '@inversifyjs/http-core';
import { inject } from 'inversify';
import { Component } from 'inversify-composite';
import type { Loaded } from 'inversify-composite/drizzle';
import { z } from 'zod';
import { Cents, Id, Name, parse } from '../http/parse.js';
import { Refusal } from '../http/refusal.js';
import { CurrentUser } from './current-user.js';
import { type Customer, CustomerService } from './customer-service.js';

const NewCustomer = z.strictObject({ name: Name, walletCents: Cents.default(0) });

@Component()
@Controller('/customers')
export class CustomerController {
  constructor(
    @inject(CustomerService) private readonly customers: CustomerService,
    @inject(CurrentUser) private readonly user: CurrentUser,
  ) {}

  @Post()
  @StatusCode(HttpStatusCode.CREATED)
  create(@Body() body: unknown): Promise<Customer> {
    return this.customers.insert(parse('body', NewCustomer, body));
  }

  @Get('/:id')
  async read(@Params({ name: 'id' }) id: string): Promise<Customer> {
    const customer = await this.customers.findById(parse('id', Id, id));
    if (!customer) throw new Refusal('NOT_FOUND', `There is no customer ${id}.`);
    return customer;
  }

  /** As under `/orders`, customers see only their own. */
  @Get('/:id/orders')
  async readWithOrders(
    @Params({ name: 'id' }) id: string,
  ): Promise<Loaded<CustomerService, { orders: true }>> {
    const wanted = parse('id', Id, id);
    const isOwn = (await this.user.customer()).id === wanted;
    const customer = isOwn && (await this.customers.with({ orders: true }).findById(wanted));
    if (!customer) throw new Refusal('NOT_FOUND', `You are not customer ${id}.`);
    return customer;
  }

  @Delete('/:id')
  @StatusCode(HttpStatusCode.NO_CONTENT)
  async remove(@Params({ name: 'id' }) id: string): Promise<void> {
    const existed = await this.customers.deleteById(parse('id', Id, id));
    if (!existed) throw new Refusal('NOT_FOUND', `There is no customer ${id}.`);
  }
}
