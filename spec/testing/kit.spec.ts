import test from 'ava';
import { Container, ContainerModule, inject, named } from 'inversify';
import {
  type Call,
  Component,
  Compose,
  CompositeService,
  configValue,
  Contract,
  firstThat,
  Fragment,
  type Id,
  Intercept,
  type Interceptor,
  locatorOf,
  provide,
  route,
} from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { record, replace, stub, swap } from 'inversify-composite/testing';
import { Card, Cash, Checkout, Find, Finder, Invoice, Pay, Save, Saver, Users } from '../sample.js';
import { fails, inBothModes, refuses, start, startWith } from '../start.js';

inBothModes(
  'replace reaches composites that are injected already, and no other application',
  async (t, launch) => {
    const [app, other] = await Promise.all([launch(Finder, Saver, Users), launch(Finder, Saver, Users)]);
    const users = app.get(Users);
    const { find } = users;
    const first = replace(app, Find, { find: () => 'first' });
    {
      using second = replace(app, Find, stub(Find, { find: () => 'second' }));
      t.deepEqual([find(1), users.save('a'), other.get(Users).find(1)], ['second', 'saved a', 'found 1']);
      first();
      first();
      t.is(find(1), 'second');
      t.is(typeof second, 'function');
    }
    t.is(find(1), 'found 1');
  },
);

inBothModes('replace swaps one named fragment, or with no name all of them', async (t, launch, dispatch) => {
  @CompositeService({ routes: [route(Pay, 'card')] })
  abstract class Fixed extends Compose(Pay) {}
  @CompositeService({
    routes: [
      route(
        Pay,
        firstThat(() => true),
      ),
    ],
  })
  abstract class First extends Compose(Pay) {}
  const container = new Container();
  container.bind(Pay).to(Invoice).whenNamed('wire');
  const app = await startWith({ container, dispatch }, Card, Cash, Checkout, Fixed, First);
  const answers = () =>
    [
      ...['card', 'cash', 'wire'].map(app.get(Checkout).pay),
      app.get(Fixed).pay(''),
      app.get(First).pay(''),
    ].join();
  t.is(answers(), 'card,cash,invoice,card,card');
  const undo = replace(app, Pay, { pay: () => 'x' }, { name: 'card' });
  t.is(answers(), 'x,cash,invoice,x,x');
  undo();
  replace(app, Pay, { pay: () => 'y' }, { name: 'wire' });
  t.is(answers(), 'card,cash,y,card,card');
  const all = { pay: () => 'z' };
  replace(app, Pay, all);
  t.is(answers(), 'z,z,z,z,z');
  t.deepEqual(app.get(locatorOf(Pay)).all(), [all]);

  const fixed = await launch(Card, Cash, Fixed);
  replace(fixed, Pay, { pay: () => 'x' }, { name: 'cash' });
  t.is(fixed.get(Fixed).pay(''), 'card');
  replace(fixed, Pay, { pay: () => 'x' }, { name: 'card' });
  t.is(fixed.get(Fixed).pay(''), 'x');
});

inBothModes(
  'replace stands in for a scoped fragment, and leaves interceptors in place',
  async (t, launch) => {
    class Shout implements Interceptor {
      intercept = (call: Call) => String(call.proceed()).toUpperCase();
    }
    @Fragment(Find, { scope: createScope('request') })
    class Scoped extends Finder {}
    @Intercept(Shout)
    @CompositeService()
    abstract class Loud extends Compose(Find, Save) {}
    const app = await launch(Scoped, Saver, Loud);
    replace(app, Find, { find: () => 'a' });
    replace(app, Save, { save: () => 'b' });
    t.is(app.get(Loud).find(1) + app.get(Loud).save(''), 'AB');
  },
);

test('replace refuses what could have no effect', async (t) => {
  const app = await start(Card, Users, Finder, Saver);
  fails(
    t,
    () => replace(app, Pay, new Cash(), { name: 'cash' }),
    'MISSING_FRAGMENT',
    'Pay named "cash"',
    '"card"',
  );
  fails(t, () => replace(app, Users, stub(Users)), 'MISSING_FRAGMENT', 'use swap');
  fails(t, () => replace(app, Find, {} as Find), 'MISSING_MEMBER', 'lacks find');
  fails(t, () => replace({} as never, Find, new Finder()), 'INVALID_ARGUMENT');
});

test('a stub throws for a member that was left out, and says so', (t) => {
  @Contract('size', 'label?')
  abstract class Sized extends Compose(Find, Save) {
    abstract size: number;
    abstract label?: string;
  }
  const sized = stub(Sized, { find: () => 'stubbed' });
  t.deepEqual([sized.find(1), sized.label], ['stubbed', undefined]);
  fails(t, () => sized.save(''), 'MISSING_MEMBER', 'The stub of Sized has no save');
  fails(t, () => sized.size, 'MISSING_MEMBER');
  sized.size = 2;
  t.is(sized.size, 2);
  fails(t, () => stub(Finder), 'INVALID_ARGUMENT', 'Finder, which is not a contract');
});

inBothModes('a swap before start keeps the real class from being built', async (t, _, dispatch) => {
  @Component()
  class Database {
    readonly url: string = t.fail();
  }
  @Fragment(Find)
  class Sql extends Finder {
    @inject('absent') absent!: string;
  }
  @CompositeService({ routes: [route(Pay, 'card')] })
  abstract class Fixed extends Compose(Pay) {}
  const byHand = new ContainerModule(({ bind }) => void bind(Save).toDynamicValue(() => t.fail()));
  const swaps = [
    swap(Database, { url: 'memory' }),
    swap(Find, { find: () => 'stubbed' }),
    swap(Save, stub(Save)),
    swap(Pay, { pay: () => 'x' }, { name: 'card' }),
  ];
  const app = await startWith({ dispatch, swaps }, Database, Sql, byHand, Users, Card, Cash, Checkout, Fixed);
  t.deepEqual([app.get(Database).url, app.get(Users).find(1)], ['memory', 'stubbed']);
  t.deepEqual([...['card', 'cash'].map(app.get(Checkout).pay), app.get(Fixed).pay('')], ['x', 'cash', 'x']);
  fails(t, () => app.get(Users).save(''), 'MISSING_MEMBER');
  replace(app, Save, new Saver());
  t.is(app.get(Users).save('a'), 'saved a');

  const request = createScope('request', { provides: ['user'] });
  const whole = await startWith(
    { dispatch, swaps: [swap(Pay, { pay: () => 'x' }), swap('user', { id: 1 })] },
    request,
    Card,
    Checkout,
    Fixed,
  );
  t.deepEqual(
    [whole.get(Checkout).pay('any'), whole.get(Fixed).pay(''), whole.get('user')],
    ['x', 'x', { id: 1 }],
  );
  t.deepEqual(whole.describe().services[0]?.routes?.[0]?.passedOver, [
    { name: 'Card', reason: 'it is swapped' },
  ]);
});

inBothModes('record notes each call with its result or error, until it stops', async (t, launch) => {
  const error = new Error('mine');
  @CompositeService()
  abstract class Service extends Compose(Find) {
    get size() {
      return 1;
    }
    async later(id: number) {
      return id < 0 ? this.boom() : this.find(id);
    }
    boom(): string {
      throw error;
    }
  }
  const service = (await launch(Finder, Service)).get(Service);
  const { find } = service;
  const [outer, inner] = [record(service), record(service)];
  await service.later(1);
  outer.stop();
  await t.throwsAsync(service.later(-1), { is: error });
  inner[Symbol.dispose]();
  service.find(2);
  t.deepEqual(outer.calls, [
    { member: 'later', contract: undefined, args: [1], result: 'found 1' },
    { member: 'find', contract: Find, args: [1], result: 'found 1' },
  ]);
  t.deepEqual(inner.calls.slice(2), [
    { member: 'later', contract: undefined, args: [-1], error },
    { member: 'boom', contract: undefined, args: [], error },
  ]);

  const fresh = (await launch(Finder, Service)).get(Service);
  const before = Object.getOwnPropertyDescriptors(fresh);
  record(fresh).stop();
  t.deepEqual(Object.getOwnPropertyDescriptors(fresh), before);
  t.is(find(3), 'found 3');
  fails(t, () => record(new Finder()), 'INVALID_ARGUMENT', 'record was given');
});

test('a swap that would leave the real fragment in place is refused', async (t) => {
  const fake = { pay: () => 'fake' };
  fails(t, () => swap(Card, fake), 'INVALID_ARGUMENT', 'Pass its contract');
  await refuses(
    t,
    startWith({ swaps: [swap(Pay, fake, { name: 'crad' })] }, Card),
    'MISSING_FRAGMENT',
    'no Pay named "crad" to swap',
  );
  const byHand = new ContainerModule(({ bind }) => void bind(Pay).to(Card).whenNamed('card'));
  const app = await startWith({ swaps: [swap(Pay, fake, { name: 'card' })] }, byHand);
  t.deepEqual(app.get(locatorOf(Pay)).all(), [fake]);
});

test('swap takes any value, also a falsy one, for a provider, a binding or a value of a scope', async (t) => {
  const Limit = Symbol('limit') as Id;
  const request = createScope('request', { provides: ['given'] });
  @Component()
  class Client {
    @inject(Limit) limit: unknown = 'unset';
    @inject('bound') bound: unknown = 'unset';
    @inject('given') given: unknown = 'unset';
    @inject('named') @named('a') named: unknown = 'unset';
  }
  const sources = [
    provide(Limit, { create: () => t.fail() }),
    provide('named', { name: 'a', create: () => t.fail() }),
    provide('derived', { inject: [Limit], create: (limit) => limit }),
    new ContainerModule(({ bind }) => void bind('bound').toConstantValue('real')),
  ];
  for (const value of [0, '', false, null, undefined, NaN, 0n, 7, 'text', Symbol()]) {
    const swaps = [
      swap(Limit, value),
      swap('bound', value),
      swap('given', value),
      swap('named', value, { name: 'a' }),
    ];
    const app = await startWith({ swaps }, sources, request, Client);
    const { limit, bound, given, named } = app.get(Client);
    const others = [
      app.get(Limit),
      app.get('derived'),
      app.get(locatorOf('named')).get('a'),
      ...app.get(locatorOf(Limit)).all(),
    ];
    t.deepEqual(
      [limit, bound, given, named, ...others],
      Array.from({ length: 8 }, () => value),
    );
    if (value !== undefined) t.is(app.get(locatorOf(Limit)).get('any'), value);
    await app.close();
  }
});

test('swap refuses a plain value for a contract, and what the library supplies itself', (t) => {
  fails(t, () => swap(Find, null as never), 'MISSING_MEMBER', 'The swap for Find lacks find');
  fails(t, () => swap(configValue<number>('port'), 0), 'INVALID_ARGUMENT', 'configValue(port)');
});
