import test from 'ava';
import { setImmediate } from 'node:timers/promises';
import { Container, inject, named, preDestroy } from 'inversify';
import {
  Component,
  compositeModule,
  configValue,
  type Id,
  provide,
  registrar,
  whenConfig,
} from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { swap } from 'inversify-composite/testing';
import { Checkout, Find, Finder, Pay, Saver, Users } from '../../sample.js';
import { fails, refuses, start, startWith } from '../../start.js';

class Pool {
  constructor(readonly url: string) {}
}

test('a provider starts before its users, stops after them, and is described like a component', async (t) => {
  const log: string[] = [];
  const pool = provide(Pool, {
    inject: [configValue<string>('url'), Find],
    create: async (url, find) => new Pool(await setImmediate(`${url} ${find.find(1)}`)),
    destroy: async ({ url }) => log.push(await setImmediate(`ended ${url}`)),
  });
  @Component()
  class Store {
    @inject(Pool) pool!: Pool;
    @preDestroy()
    shut() {
      log.push('store');
    }
  }
  const listed = registrar(({ classes }) => t.false(classes.includes(pool as never)));
  const app = await startWith({ config: { url: 'db' } }, Store, { pool }, pool, Finder, listed);
  t.is(app.get(Store).pool, app.get(Pool));
  t.like(app.describe().services[1], {
    name: 'Pool',
    kind: 'component',
    scope: 'singleton',
    provides: ['Pool'],
    dependencies: [{ id: 2, kind: 'build' }],
  });
  await app.close();
  t.deepEqual(log, ['store', 'ended db found 1']);
});

test('a provider has a name, a condition and a scope, may serve a contract, and can be swapped', async (t) => {
  let made = 0;
  const sources = [
    provide(Pay, { name: 'card', create: () => ({ pay: () => 'card' }) }),
    provide(Pay, { name: 'cash', condition: whenConfig('cash', true), create: () => t.fail() }),
    provide(Find, { create: () => t.fail() }),
    provide('ticket', { scope: 'transient', create: () => made++ }),
    provide('zero', { name: 'it', create: () => 0 }),
  ];
  @Component()
  class Till {
    @inject('zero') @named('it') zero!: number;
  }
  const app = await startWith({ swaps: [swap(Find, new Finder())] }, sources, Checkout, Users, Saver, Till);
  t.deepEqual(
    [
      app.get(Checkout).pay('card'),
      app.get(Users).find(1),
      app.get('ticket'),
      app.get('ticket'),
      app.get(Till).zero,
    ],
    ['card', 'found 1', 0, 1, 0],
  );
  fails(t, () => app.get(Checkout).pay('cash'), 'NO_ROUTE');
});

test("a tenant's client is made once in each tenant, and destroyed with it", async (t) => {
  const NAME = Symbol('name') as Id<string>;
  const CLIENT = Symbol('client') as Id<(path: string) => string>;
  const tenant = createScope('tenant', { provides: [NAME] });
  const log: string[] = [];
  const client = provide(CLIENT, {
    scope: tenant,
    inject: [NAME],
    create: (name) => (log.push(`made ${name}`), (path: string) => name + path),
    destroy: (call) => log.push(call('/end')),
  });
  const container = new Container();
  container.load(compositeModule(client));
  const call = container.get(CLIENT);
  for (const name of ['north', 'south']) tenant.run(() => log.push(call('/a'), call('/b')), [[NAME, name]]);
  t.deepEqual(
    log,
    ['north', 'south'].flatMap((name) => [`made ${name}`, `${name}/a`, `${name}/b`, `${name}/end`]),
  );
});

test("a scoped provider's plain value is itself in the scope, and is refused behind a proxy", async (t) => {
  const request = createScope('request');
  let made = 0;
  const flag = provide('flag', { scope: request, create: () => (made++, false) });
  const holder = (scope: 'singleton' | 'transient') => {
    @Component({ scope })
    class Holder {
      @inject('flag') flag!: boolean;
    }
    return Holder;
  };
  const Each = holder('transient');
  const app = await start(flag, Each);
  t.deepEqual([...request.run(() => [app.get(Each).flag, request.get('flag')]), made], [false, false, 1]);
  await app.register(holder('singleton'));
  fails(t, () => request.run(() => request.get('flag')), 'INVALID_ARGUMENT', 'always truthy');
});

test('a provider that cannot work is refused by name', async (t) => {
  const create = () => ({}) as never;
  await refuses(
    t,
    start(provide('pool', { inject: ['url'], create })),
    'MISSING_DEPENDENCY',
    'Needed by pool',
  );
  await refuses(
    t,
    start(provide('pool', {} as never)),
    'INVALID_DECLARATION',
    'pool is provided with no create',
  );
  await refuses(
    t,
    start(provide('pool', { scope: 'transient', create, destroy: create })),
    'INVALID_DECLARATION',
    'never run',
  );
  await refuses(t, start(provide(undefined as never, { create })), 'INVALID_DECLARATION', 'circular import');
  await refuses(t, start(provide(Find, { create })), 'MISSING_MEMBER', 'lacks find');
  const failing = provide('pool', { create: () => Promise.reject(new Error('no host')) });
  await refuses(t, start(failing), 'START_FAILED', 'pool failed to start: no host');
});
