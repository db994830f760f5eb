import assert from 'node:assert/strict';
import type { Customer } from '../../../demo/shop/customers/customer-service.js';
import type { Basket, Order } from '../../../demo/shop/orders/order.js';

export interface Answer<Body> {
  readonly status: number;
  readonly body: Body;
}

export interface Refused {
  readonly error: string;
}

/** Two teas at 450, and the post at 400 plus 50 for each. */
export const TEA: Basket = { item: 'tea', quantity: 2, carrier: 'post', method: 'card' };
export const TEA_CENTS = 1400;

/** Talks to a shop over HTTP, as one customer or as nobody. */
export class Client {
  constructor(
    readonly url: string,
    readonly customerId?: number | string,
    readonly role?: string,
  ) {}

  /** A string is sent as it is, so that it can be malformed. */
  async send<Body = Refused>(method: string, path: string, body?: object | string): Promise<Answer<Body>> {
    const headers = new Headers({ 'Content-Type': 'application/json' });
    if (this.customerId !== undefined) headers.set('X-Customer-Id', String(this.customerId));
    if (this.role !== undefined) headers.set('X-Role', this.role);
    const response = await fetch(this.url + path, {
      method,
      headers,
      body: typeof body === 'object' ? JSON.stringify(body) : body,
    });
    const text = await response.text();
    return { status: response.status, body: (text === '' ? undefined : JSON.parse(text)) as Body };
  }

  /** Makes a customer, and gives a client that acts as that customer. */
  async signUp(walletCents = 0, name = 'Corner Cafe'): Promise<Client> {
    const { status, body } = await this.send<Customer>('POST', '/customers', { name, walletCents });
    assert.equal(status, 201);
    return new Client(this.url, body.id);
  }

  order<Body = Order>(changes: Partial<Basket> = {}): Promise<Answer<Body>> {
    return this.send('POST', '/orders', { ...TEA, ...changes });
  }

  orders(): Promise<Order[]> {
    return this.#read('/orders');
  }

  async walletCents(): Promise<number> {
    return (await this.#read<Customer>(`/customers/${String(this.customerId)}`)).walletCents;
  }

  async #read<Body>(path: string): Promise<Body> {
    const { status, body } = await this.send<Body>('GET', path);
    assert.equal(status, 200);
    return body;
  }
}
