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
import { z } from 'zod';
import { Cents, Id, Name, parse } from '../http/parse.js';
import { Refusal } from '../http/refusal.js';
import { type Customer, CustomerService } from './customer-service.js';

const NewCustomer = z.strictObject({ name: Name, walletCents: Cents.default(0) });

@Component()
@Controller('/customers')
export class CustomerController {
  constructor(@inject(CustomerService) private readonly customers: CustomerService) {}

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

  @Delete('/:id')
  @StatusCode(HttpStatusCode.NO_CONTENT)
  async remove(@Params({ name: 'id' }) id: string): Promise<void> {
    const existed = await this.customers.deleteById(parse('id', Id, id));
    if (!existed) throw new Refusal('NOT_FOUND', `There is no customer ${id}.`);
  }
}
