import type { Call, Interceptor } from 'inversify-composite';
import { OrderService } from './orders/order-service.js';
import { startShop } from './start.js';

const served: string[] = [];
const derived: string[] = [];

/** Given to `bootstrap`, it sees every call through a composite, and the object that the call reaches. */
class Trace implements Interceptor {
  intercept(call: Call): unknown {
    const name = `${call.target.constructor.name}.${String(call.member)}`;
    (/\.(find|count)By(?!Id$)/.test(name) ? derived : served).push(name);
    return call.proceed();
  }
}

const shop = await startShop({ ...process.env, PORT: '0' }, { intercept: [Trace] });
const headers = new Headers({ 'Content-Type': 'application/json' });

/** Makes a request, and prints it with the fragments that have served it. */
async function send(title: string, method: string, path: string, body?: object): Promise<[number, string]> {
  const json = body && JSON.stringify(body);
  const response = await fetch(shop.url + path, { method, headers, body: json });
  const answer = await response.text();
  console.log(`\n${title}\n  ${method} ${path} ${json ?? ''}`.trimEnd());
  console.log(`  served by ${served.splice(0).join(', ') || 'no fragment'}`);
  if (derived.length > 0) console.log(`  derived from its name: ${derived.splice(0).join(', ')}`);
  return [response.status, answer];
}

async function show(...request: Parameters<typeof send>): Promise<string> {
  const [status, answer] = await send(...request);
  console.log(`  ${status} ${answer}`);
  return answer;
}

function idOf(answer: string): number {
  return (JSON.parse(answer) as { id: number }).id;
}

try {
  console.log(`\nThe shop is at ${shop.url}`);
  const cafe = { name: 'Corner Cafe', walletCents: 2000 };
  const customer = idOf(await show('CustomerService has no method of its own.', 'POST', '/customers', cafe));
  headers.set('X-Customer-Id', String(customer));

  const tea = { item: 'tea', quantity: 2, carrier: 'post', method: 'card' };
  const order = idOf(await show('OrderService inserts and pays in one transaction.', 'POST', '/orders', tea));
  await show('The method picks the fragment that pays.', 'POST', '/orders', { ...tea, method: 'wallet' });
  await show('This order is inserted, and then its payment fails.', 'POST', '/orders', {
    ...tea,
    method: 'wallet',
  });
  await show('The transaction has taken it back.', 'GET', '/orders');
  await show(
    'A factory builds a job for this order and locale.',
    'GET',
    `/orders/${order}/receipt?locale=de`,
  );
  await show('The carriers come from application.yaml.', 'POST', '/orders', { ...tea, carrier: 'pigeon' });
  await show('A customer with orders stays.', 'DELETE', `/customers/${customer}`);

  const [, nested] = await send(
    'A relation loads a customer with their orders.',
    'GET',
    `/customers/${customer}/orders`,
  );
  console.log(JSON.stringify(JSON.parse(nested), null, 2).replace(/^/gm, '  '));

  const count = await shop.app.get(OrderService).countByCustomerIdAndMethod(customer, 'card');
  console.log(`\nNobody wrote this method.\n  countByCustomerIdAndMethod(${customer}, 'card') is ${count}`);
} finally {
  await shop.close();
}
