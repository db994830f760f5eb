import test from 'ava';
import { setImmediate } from 'node:timers/promises';
import { preDestroy } from 'inversify';
import { Component } from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { start } from '../../start.js';

async function tenants() {
  const tenant = createScope('tenant', { provides: ['name'] });
  const stopped: string[] = [];
  @Component({ scope: tenant })
  class Connection {
    readonly name = tenant.get<string>('name');
    @preDestroy()
    shut() {
      stopped.push(this.name);
    }
  }
  await start(Connection);
  const as = <T>(name: string, fn: () => T): T => tenant.run(fn, [['name', name]]);
  return { tenant, stopped, as, read: () => tenant.get(Connection).name };
}

test('a lazy query runs in the scope that handed it back, and becomes a promise', async (t) => {
  const { tenant, as, read } = await tenants();
  const query = () => ({ then: (done: (rows: string) => void) => done(read()) });
  const south = tenant.open([['name', 'south']]);
  const rows: Promise<string>[] = as('north', () => [
    south.run(query),
    tenant.run(query, [['name', 'east']]),
  ]);
  t.true(rows.every((promise) => promise instanceof Promise));
  t.deepEqual(await as('north', () => Promise.all(rows)), ['south', 'east']);
});

test('each step of a generator runs in its scope, which lasts until it is done', async (t) => {
  const { tenant, stopped, as, read } = await tenants();
  function* rows() {
    try {
      yield read();
      yield read();
    } finally {
      stopped.push(`finally ${read()}`);
    }
  }
  const whole = as('whole', rows);
  t.deepEqual([as('north', () => whole.next().value), stopped.length], ['whole', 0]);
  t.deepEqual(
    as('north', () => [...whole]),
    ['whole'],
  );
  t.true(whole.next().done);
  const [first] = as('cut', rows);
  const failing = as('failing', rows);
  failing.next();
  t.throws(() => failing.throw(new Error('mine')), { message: 'mine' });
  t.is(first, 'cut');
  t.deepEqual(
    stopped.splice(0),
    ['whole', 'cut', 'failing'].flatMap((name) => [`finally ${name}`, name]),
  );

  const south = tenant.open([['name', 'south']]);
  t.deepEqual(
    as('north', () => [...south.run(rows)]),
    ['south', 'south'],
  );
  t.deepEqual(stopped, ['finally south']);
});

test('so does each step of an asynchronous generator, also one that a promise gives', async (t) => {
  const { tenant, stopped, as, read } = await tenants();
  async function* rows() {
    yield read();
    await setImmediate();
    yield read();
  }
  const handle = tenant.open([['name', 'handle']]);
  const generators = [
    as('direct', rows),
    await as('awaited', async () => rows()),
    await handle.run(async () => rows()),
  ];
  const seen: string[] = [];
  await as('north', async () => {
    for (const generator of generators)
      for await (const row of generator) seen.push(`${row} ${stopped.length}`);
  });
  t.deepEqual(seen, ['direct 0', 'direct 0', 'awaited 1', 'awaited 1', 'handle 2', 'handle 2']);
});

test('a collection or its iterator comes back as it is', async (t) => {
  const { as } = await tenants();
  for (const value of [[1], [1].values(), new Map()])
    t.is(
      as('north', () => value),
      value,
    );
});
