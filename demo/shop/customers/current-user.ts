import { inject } from 'inversify';
import { Component } from 'inversify-composite';
import { Id, parse } from '../http/parse.js';
import { Refusal } from '../http/refusal.js';
import { Credentials, perRequest } from '../http/request-scope.js';
import { type Customer, CustomerService } from './customer-service.js';

/** There is one for each request. A singleton that injects it always reaches the current one. */
@Component({ scope: perRequest })
export class CurrentUser {
  private loaded: Promise<Customer> | undefined;

  constructor(
    @inject(Credentials) private readonly credentials: Credentials,
    @inject(CustomerService) private readonly customers: CustomerService,
  ) {}

  /** Asks the database at most once in a request. */
  customer(): Promise<Customer> {
    return (this.loaded ??= this.load());
  }

  private async load(): Promise<Customer> {
    const id = parse('X-Customer-Id', Id, this.credentials.customerId);
    const customer = await this.customers.findById(id);
    if (!customer) throw new Refusal('BAD_REQUEST', `X-Customer-Id: There is no customer ${id}.`);
    return customer;
  }
}
