import test from 'ava';
import * as sample from '../../sample.js';
import { setImmediate } from 'node:timers/promises';
import { Container, ContainerModule, inject, multiInject } from 'inversify';
import {
  bootstrap,
  Component,
  createMarker,
  EnableCompositeServices,
  Fragment,
  locatorOf,
  registrar,
} from 'inversify-composite';
import { Card, Cash, Checkout, Find, Finder, Save, Saver, Users } from '../../sample.js';
import { fails, refuses, start, startWith } from '../../start.js';

test('a namespace, an array and a class reached twice each count once', async (t) => {
  const app = await start(sample, [[Finder]], Finder, { helper: () => 1, value: 1, Plain: class {} });
  t.is(app.get(Users).find(1), 'found 1');
  t.is(app.get(Checkout).pay('x'), 'invoice');
});

test('two applications share nothing', async (t) => {
  const [one, two] = await Promise.all([start(Finder), start(Finder, Saver)]);
  t.not(one.get(Find), two.get(Find));
  fails(t, () => one.get(Save), 'MISSING_FRAGMENT', 'No fragment implements Save.');
  t.is(one.get(Save, { optional: true }), undefined);
});

test('what is not a source, an application or a configuration is refused', async (t) => {
  const codes = ['INVALID_DECLARATION', 'INVALID_DECLARATION', 'INVALID_DECLARATION'];
  await refuses(
    t,
    start('./src' as never, () => 1, Promise.resolve()),
    codes,
    'use scan',
    'registrar(...)',
    'await it',
  );
  await refuses(t, bootstrap(Finder), 'INVALID_DECLARATION', 'Finder is not an application class');
  await refuses(t, startWith({ dispatch: 'fast' as never }), 'INVALID_ARGUMENT', '"fast"');
  await refuses(t, startWith({ config: Promise.resolve({}) }), 'INVALID_CONFIG', 'await loadConfig');
});

test("a library's own decorator registers services from its arguments", async (t) => {
  const EnablePay = (method: string) =>
    EnableCompositeServices(
      registrar(async (registry) => {
        await setImmediate();
        registry.add(
          method === 'card' ? Card : Cash,
          registrar(({ bind, config }) => bind('currency').toConstantValue(config.currency)),
        );
      }),
    );
  @EnablePay('cash')
  @EnableCompositeServices(Checkout, Card)
  class App {}
  const app = await bootstrap(App, { config: { currency: 'EUR' } });
  t.deepEqual(
    [app.get(Checkout).pay('cash'), app.get(Checkout).pay('card'), app.get('currency')],
    ['cash', 'card', 'EUR'],
  );
});

test('a registrar builds one implementation for each marked class, abstract ones too', async (t) => {
  const Remote = createMarker<string>('Remote');
  const Other = createMarker('Other');
  @Remote('/a')
  @Other()
  abstract class A {
    abstract url: string;
  }
  @Remote('/b')
  @Component({ name: 'b' })
  class B {}
  @Remote('/c')
  @Fragment(Find)
  class C extends Finder {}
  @Component()
  class Consumer {
    @inject(A) a!: A;
    @multiInject(Remote) all!: object[];
    @multiInject(Other) none!: object[];
  }
  const clients = registrar((registry) => {
    t.true(registry.classes.includes(A));
    t.deepEqual(
      registry.marked(Remote).map(({ value }) => value),
      ['/a', '/b', '/c'],
    );
    for (const { target } of registry.marked(Other))
      registry.bind(target).toConstantValue({ url: target.name });
  });
  const app = await start({ clients }, A, B, C, Consumer);
  t.like(app.get(Consumer), { a: { url: 'A' }, none: [] });
  t.deepEqual(app.get(Consumer).all, [app.get(B), app.get(C)]);
  t.deepEqual(app.get(locatorOf(B)).all(), [app.get(B)]);
});

test('a registrar that throws is named, and what registrars add is validated', async (t) => {
  const container = new Container();
  const failing = [
    registrar(function mailer({ bind }) {
      bind('half').toConstantValue(1);
      throw new Error('no host');
    }),
    registrar(() => Promise.reject(new Error('later'))),
  ];
  await refuses(
    t,
    startWith({ container }, failing, Users),
    ['REGISTRAR_FAILED', 'REGISTRAR_FAILED'],
    'registrar mailer failed: no host',
    'number 2 failed: later',
  );
  t.false(container.isBound('half'));
  await refuses(t, start(registrar(({ add }) => add(Users, Finder))), 'MISSING_FRAGMENT');
});

test('a ContainerModule can do all that it does on a container', async (t) => {
  const module = new ContainerModule(async ({ bind, rebind, rebindAsync }) => {
    bind('a').toConstantValue(1);
    rebind('a')
      .toConstantValue(1)
      .onActivation((_, value) => Number(value) + 1);
    (await rebindAsync('b')).toService('a');
    t.is(
      typeof bind('c')
        .toResolvedValue((a: unknown) => a, ['a'])
        .getIdentifier(),
      'object',
    );
    bind('d').toConstantValue(4).whenTagged('kind', 'x');
  });
  const container = new Container();
  const app = await startWith({ container }, module);
  t.deepEqual([app.get('b'), app.get('c')], [2, 2]);
  await app.close();
  t.false(container.isBound('b'));
});
