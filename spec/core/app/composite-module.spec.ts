import test from 'ava';
import { setImmediate } from 'node:timers/promises';
import { Container, inject, postConstruct, preDestroy } from 'inversify';
import {
  Component,
  compositeModule,
  configValue,
  factoryOf,
  Fragment,
  locatorOf,
  registrar,
  whenConfig,
} from 'inversify-composite';
import { createScope, scan } from 'inversify-composite/node';
import { Card, Cash, Checkout, Find, Finder, Pay, Save, Saver, Users } from '../../sample.js';
import { fails } from '../../start.js';

test('compositeModule loads into an existing container, whose bindings serve as fragments', async (t) => {
  const log: string[] = [];
  @Fragment(Find, { scope: 'composite' })
  class Hosted extends Finder {
    @preDestroy()
    shut() {
      log.push('shut');
    }
  }
  const container = new Container();
  container.bind(Save).toConstantValue({ save: () => 'by hand' });
  const module = compositeModule(
    Hosted,
    Users,
    Card,
    Checkout,
    registrar(({ add }) => add(Cash)),
  );
  container.load(module);
  t.deepEqual([container.get(Users).find(1), container.get(Users).save('')], ['found 1', 'by hand']);
  t.is(container.get(Checkout).pay('cash'), 'cash');
  t.deepEqual(container.get(locatorOf(Pay)).names(), ['card', 'cash']);
  await container.unloadAsync(module);
  t.deepEqual(log, ['shut']);
  t.false(container.isBound(Users));
});

test('a fragment is an ordinary binding, which can be rebound and is hidden by a child', (t) => {
  const module = compositeModule(Finder, Saver, Users);
  const parent = new Container();
  parent.load(module);
  parent.rebind(Find).toConstantValue({ find: () => 'rebound' });
  const child = new Container({ parent });
  child.load(module);
  t.deepEqual([parent.get(Users).find(1), child.get(Users).find(1)], ['rebound', 'found 1']);
  fails(t, () => parent.load(compositeModule(Saver, Users)), 'AMBIGUOUS_FRAGMENT');
});

test("a factory that one child container resolved does not serve another's values", (t) => {
  @Component({ scope: 'transient' })
  class Greeting {
    @inject('user') user!: string;
  }
  const parent = new Container();
  parent.bind('user').toConstantValue('nobody');
  parent.load(compositeModule(Greeting));
  const users = ['a', 'b'].map((user) => {
    const child = new Container({ parent });
    child.bind('user').toConstantValue(user);
    return child.get(factoryOf(Greeting))().user;
  });
  t.deepEqual(users, ['a', 'b']);
});

test('scoped and asynchronous classes work through compositeModule', async (t) => {
  const request = createScope('request');
  @Fragment(Find, { scope: request })
  class Scoped extends Finder {}
  @Fragment(Pay, { name: 'slow' })
  class Slow extends Card {
    @postConstruct()
    async open() {
      await setImmediate();
    }
  }
  const container = new Container();
  container.load(compositeModule(Scoped, Saver, Users, Slow, Checkout));
  t.deepEqual(
    request.run(() => [container.get(Users).find(1), container.get(Find).find(2)]),
    ['found 1', 'found 2'],
  );
  fails(t, () => container.get(Checkout).pay('slow'), 'ASYNC_DEPENDENCY', 'getAsync');
  await container.getAsync(Pay, { name: 'slow' });
  t.is(container.get(Checkout).pay('slow'), 'card');
});

test('compositeModule validates, leaves nothing behind, and names what needs bootstrap', (t) => {
  const container = new Container();
  const load =
    (...sources: object[]) =>
    () =>
      container.load(compositeModule(...sources));
  const byHand = registrar(({ bind }) => [bind('a').toConstantValue(1), bind('b').toService('a')]);
  fails(t, load(Finder, Users, byHand), 'MISSING_FRAGMENT', 'Cannot load compositeModule');
  t.false([Find, 'a', 'b'].some((id) => container.isBound(id)));

  @Component({ forEach: 'list' })
  class Each {}
  @Component({ condition: whenConfig('a', 1) })
  class When {}
  @Component({ condition: ({ config }) => !config.off })
  class Value {
    @inject(configValue('port')) port!: number;
  }
  t.snapshot(fails(t, load(Each, When, Value), 'NEEDS_BOOTSTRAP').message);
  fails(t, load(scan('.')), 'NEEDS_BOOTSTRAP', 'scan');
  fails(
    t,
    load(registrar(() => Promise.reject(new Error('late')))),
    'NEEDS_BOOTSTRAP',
    'registrar number 1, which is asynchronous',
  );
});
