import test from 'ava';
import { drizzle } from 'drizzle-orm/pg-proxy';
import { Database } from 'inversify-composite/drizzle';
import { swap } from 'inversify-composite/testing';
import { startShop } from '../../demo/shop/start.js';
import { Schema } from '../../demo/shop/store/schema.js';
import { Client, TEA } from './support/client.js';

// No database is built. This one has no rows, and fails the request that opens a transaction.
const empty = drizzle(() => Promise.resolve({ rows: [] }));
const shop = await startShop(
  { PORT: '0' },
  { swaps: [swap(Database, empty), swap(Schema, { migrate: () => Promise.resolve() })] },
);

test.after.always(() => shop.close());

type Request = readonly [method: string, path: string, body?: object | string];

const refuses = test.macro({
  title: (what = '', _: Request, status: number) => `${what} gets a ${status} that says why`,
  async exec(t, request: Request, status: number, reason: RegExp, customerId: string | null = '1') {
    const answer = await new Client(shop.url, customerId ?? undefined).send(...request);
    t.is(answer.status, status);
    t.regex(answer.body.error, reason);
  },
});

const customer = (body?: object | string): Request => ['POST', '/customers', body];
const order = (changes: object): Request => ['POST', '/orders', { ...TEA, ...changes }];

test('malformed JSON', refuses, customer('{"name":'), 400, /cannot be read.*JSON/);
test('a missing body', refuses, customer(), 400, /^body/);
test('a body that is a list', refuses, customer([]), 400, /^body: .*expected object/);
test('an oversized body', refuses, customer({ name: 'x'.repeat(200_000) }), 413, /too large/);
test('a blank name', refuses, customer({ name: ' ' }), 400, /^body\.name: /);
test('a name that is a number', refuses, customer({ name: 7 }), 400, /^body\.name: .*expected string/);
test('a name with NUL', refuses, customer({ name: 'a\0b' }), 400, /^body\.name: .*control characters/);
test(
  'a name with a lone surrogate',
  refuses,
  customer({ name: 'a\ud83c' }),
  400,
  /^body\.name: .*surrogates/,
);
test('an unknown field', refuses, customer({ name: 'a', id: 1 }), 400, /Unrecognized key: "id"/);
test(
  'a body with two faults',
  refuses,
  customer({ walletCents: '1' }),
  400,
  /body\.name.*; body\.walletCents/,
);
for (const walletCents of [-1, 0.5, 2 ** 31, null]) {
  test(
    `a wallet of ${String(walletCents)}`,
    refuses,
    customer({ name: 'a', walletCents }),
    400,
    /^body\.walletCents: /,
  );
}

for (const id of ['abc', '0', '-1', '1.5', '1e3', '0x10', '2147483648', '99999999999999999999', '1%00']) {
  test(`the id ${id}`, refuses, ['GET', `/customers/${id}`], 400, /^id: Expected a whole number/);
}
test('a bad id to delete', refuses, ['DELETE', '/customers/x'], 400, /^id: /);
test('a bad order id', refuses, ['GET', '/orders/2147483648'], 400, /^id: /);
test('an id that cannot be decoded', refuses, ['GET', '/customers/%E0'], 400, /cannot be read.*decode/);
test('an id that nobody has', refuses, ['GET', '/customers/2147483647'], 404, /no customer 2147483647/);
test('an unknown route', refuses, ['PUT', '/orders'], 404, /no route PUT \/orders/);

for (const method of ['cheque', '__proto__', 'constructor', 7]) {
  test(`the payment method ${method}`, refuses, order({ method }), 400, /^body\.method: .*"card"\|"wallet"/);
}
test('an unknown carrier', refuses, order({ carrier: 'pigeon' }), 400, /^body\.carrier: .*"post"\|"courier"/);
test('an unknown item', refuses, order({ item: 'toString' }), 400, /^body\.item: .*"tea"/);
test("a price of the client's own", refuses, order({ totalCents: 1 }), 400, /Unrecognized key: "totalCents"/);
for (const quantity of [0, 1.5, 101, '2']) {
  test(`a quantity of ${JSON.stringify(quantity)}`, refuses, order({ quantity }), 400, /^body\.quantity: /);
}
test('an unknown locale', refuses, ['GET', '/orders/1/receipt?locale=xx'], 400, /^locale: /);

test('an order from nobody', refuses, order({}), 400, /^X-Customer-Id: Expected/, null);
test('an order with a bad customer id', refuses, order({}), 400, /^X-Customer-Id: Expected/, '2147483648');
test(
  'an order from an unknown customer',
  refuses,
  order({}),
  400,
  /^X-Customer-Id: There is no customer 1\./,
);
