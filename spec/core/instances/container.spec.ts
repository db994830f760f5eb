import test from 'ava';
import { setTimeout } from 'node:timers/promises';
import {
  Container,
  ContainerModule,
  inject,
  LazyServiceIdentifier,
  multiInject,
  named,
  optional,
  preDestroy,
  tagged,
} from 'inversify';
import {
  Component,
  Compose,
  compositeModule,
  CompositeService,
  configValue,
  factoryOf,
  firstThat,
  Fragment,
  Host,
  lazy,
  type Locator,
  locatorOf,
  registrar,
  route,
} from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { Card, Cash, Checkout, Find, Finder, Invoice, Pay, Save, Saver, Users } from '../../sample.js';
import { canSkipActivations, fails, inBothModes, refuses, start, startWith } from '../../start.js';

const paying = (answer: string) => ({ pay: () => answer });

test('under autobind, asking what is bound binds nothing, in a parent neither', async (t) => {
  @Fragment(Find, { fallback: true })
  class Default extends Finder {}
  const parent = new Container({ autobind: true });
  for (const container of [new Container({ autobind: true }), new Container({ parent })]) {
    await refuses(t, startWith({ container }, Default, Users), 'MISSING_FRAGMENT');
    const app = await startWith({ container }, Default, Saver, Users, Card, Checkout);
    t.is(app.get(Users).find(1), 'found 1');
    fails(t, () => app.get(Checkout).pay('wire'), 'NO_ROUTE');
    await app.close();
    t.false([Find, Save, Users, Pay].some((id) => container.isCurrentBound(id) || parent.isCurrentBound(id)));
  }
});

test('autobind does not make an empty object of a contract or a composite that nobody lists', async (t) => {
  @Component()
  class Controller {
    @inject(Find) find!: Find;
    @inject(Users) users!: Users;
  }
  const container = new Container({ autobind: true });
  await refuses(t, startWith({ container }, Controller), ['MISSING_FRAGMENT', 'MISSING_DEPENDENCY']);
});

inBothModes('after rebind and unbind, routes and locators agree with the container', async (t, launch) => {
  @Fragment(Pay, { name: 'fresh', scope: 'transient' })
  class Fresh extends Cash {}
  const app = await launch(Card, Fresh, Invoice, Checkout);
  const [checkout, locator] = [app.get(Checkout), app.get(locatorOf(Pay))];
  const answers = () => ['card', 'fresh', 'other'].map(checkout.pay).join();
  t.is(answers(), 'card,cash,invoice');

  app.container.rebind(Pay).toConstantValue(paying('new')).whenNamed('card');
  t.deepEqual(
    [checkout.pay('card'), app.get(Pay, { name: 'card' }).pay(''), locator.names()],
    ['new', 'new', ['card']],
  );
  fails(t, () => checkout.pay('fresh'), 'NO_ROUTE');
  t.is(locator.find('fresh'), undefined);

  app.container.rebind(Pay).toConstantValue(paying('any'));
  t.is(locator.all().length, 1);
  t.deepEqual(['card', 'fresh'].map(checkout.pay), ['any', 'any']);

  app.container.unbind(Pay);
  t.deepEqual([locator.all(), app.get(Pay, { optional: true })], [[], undefined]);
  fails(t, () => app.get(Card), 'MISSING_DEPENDENCY');
  await t.notThrowsAsync(app.close());
});

test('several unnamed fragments are bindings of their contract, which rebind replaces', async (t) => {
  const fragment = () => {
    @Fragment(Pay, { scope: 'transient' })
    class Plugin {
      @inject('log') log!: string;
      pay = () => this.log;
    }
    return Plugin;
  };
  @CompositeService({
    routes: [
      route(
        Pay,
        firstThat(() => true),
      ),
    ],
  })
  abstract class Any extends Compose(Pay) {}
  const container = new Container();
  container.bind('log').toConstantValue('for a plugin').whenParentIs(Pay);
  const app = await startWith({ container }, fragment(), fragment(), Any);
  t.is(app.get(Any).pay(''), 'for a plugin');
  container.rebind(Pay).toConstantValue(paying('one'));
  t.deepEqual([app.get(Any).pay(''), app.get(locatorOf(Pay)).all().length], ['one', 1]);
});

test('a factory follows rebind, snapshot and restore', async (t) => {
  @Component({ scope: 'transient' })
  class Job {
    readonly kind: string = 'real';
  }
  const app = await start(Job);
  app.container.snapshot();
  const make = app.get(factoryOf(Job));
  app.container.rebind(Job).toConstantValue({ kind: 'fake' });
  t.deepEqual([make().kind, app.get(Job).kind], ['fake', 'fake']);
  app.container.restore();
  t.deepEqual([make().kind, app.get(Job).kind], ['real', 'real']);
});

test('each contract of a fragment is activated once, and can be rebound alone', async (t) => {
  const log: string[] = [];
  @Fragment(Find)
  @Fragment(Save)
  class Both extends Finder {
    save = () => 'both';
    @preDestroy()
    shut() {
      log.push('shut');
    }
  }
  const container = new Container();
  for (const id of [Find, Save]) container.onActivation<object>(id, (_, both) => (log.push(id.name), both));
  const app = await startWith({ container }, Both);
  const locator = app.get(locatorOf(Find));
  t.is<unknown, unknown>(container.get(Save), locator.all()[0]);
  container.rebind(Find).toConstantValue({ find: () => 'other' });
  t.deepEqual([locator.all()[0]?.find(1), app.get(Save).save(''), log], ['other', 'both', ['Find', 'Save']]);
  await app.close();
  t.deepEqual(log, ['Find', 'Save', 'shut']);
});

(canSkipActivations ? test : test.skip)(
  'an activation handler gets each scoped instance once, and no proxy',
  async (t) => {
    const request = createScope('request');
    @Fragment(Find, { scope: request })
    @Fragment(Save)
    class Both extends Finder {
      save = () => '';
    }
    const seen: unknown[] = [];
    const container = new Container();
    container.onActivation(Save, (_, save) => (seen.push(save), save));
    const app = await startWith({ container }, Both, Users);
    const instances = [1, 2].map(() =>
      request.run(() => {
        app.get(Users).save(container.get(Save).save(''));
        return request.get(Find);
      }),
    );
    t.deepEqual(
      seen.map((save) => instances.indexOf(save as Find)),
      [0, 1],
    );
  },
);

test('what a service from a child container looks up later comes from that child', async (t) => {
  @Fragment(Pay, { name: 'card', scope: 'transient' })
  class ForTenant {
    @inject('tenant') tenant!: string;
    pay = () => this.tenant;
  }
  @CompositeService({ scope: 'transient', routes: [route(Pay, (name) => name)] })
  abstract class Till extends Compose(Pay) {
    @inject(locatorOf(Pay)) locator!: Locator<Pay>;
    @inject(lazy(Pay)) @named('card') card!: Pay;
  }
  const container = new Container();
  container.bind('tenant').toConstantValue('root');
  await startWith({ container }, ForTenant, Till);
  const child = new Container({ parent: container });
  child.bind('tenant').toConstantValue('child');
  const answers = (till: Till) =>
    [till, till.locator.get('card'), till.card].map((pay) => pay.pay('card')).join();
  t.deepEqual([child.get(Till), container.get(Till)].map(answers), ['child,child,child', 'root,root,root']);
});

test('a binding that answers only below some ancestor is found, or reported as missing', async (t) => {
  @Fragment(Find, { scope: 'composite' })
  class Own extends Finder {
    @inject('helper') helper!: { log: string };
  }
  @Component({ scope: 'transient' })
  class Helper {
    @inject('log') @tagged('a', 1) @tagged('b', 2) log!: string;
  }
  @CompositeService()
  abstract class Service extends Compose(Find) {
    @inject(Helper) helper!: Helper;
  }
  const containerFor = (ancestor: typeof Find) => {
    const container = new Container();
    container.bind('log').toConstantValue('below').whenAnyAncestorIs(ancestor);
    container.bind('helper').toConstantValue({}).whenParentIs(Service);
    return container;
  };
  t.is(
    (await startWith({ container: containerFor(Service) }, Own, Helper, Service)).get(Service).helper.log,
    'below',
  );
  const module = containerFor(Service);
  module.load(compositeModule(Own, Helper, Service));
  t.is(module.get(Service).helper.log, 'below');
  await refuses(
    t,
    startWith({ container: containerFor(Users) }, Own, Helper, Service),
    'MISSING_DEPENDENCY',
    'Needed by Service -> Helper',
  );
});

test('a chained injection includes the bindings of a parent container', async (t) => {
  @Component()
  class Both {
    @multiInject('plugin', { chained: true }) plugins!: string[];
  }
  const parent = new Container();
  const container = new Container({ parent });
  parent.bind('plugin').toConstantValue('parent');
  container.bind('plugin').toConstantValue('child');
  t.deepEqual((await startWith({ container }, Both)).get(Both).plugins, ['child', 'parent']);
});

test('a binding that its module removes by identifier is gone', async (t) => {
  const module = new ContainerModule(({ bind, unbind }) => {
    bind(Pay).toConstantValue(paying('kept')).whenNamed('kept');
    unbind(bind(Pay).toConstantValue(paying('gone')).whenNamed('gone').getIdentifier());
  });
  t.deepEqual((await start(module)).get(locatorOf(Pay)).names(), ['kept']);
});

test('a module from another copy of Inversify is loaded', async (t) => {
  class ForeignModule {
    get id() {
      return 1;
    }
    load({ bind }: Parameters<ContainerModule['load']>[0]) {
      bind('audit').toConstantValue(true);
    }
  }
  t.true((await start(new ForeignModule())).get('audit'));
});

test('a binding with no constraint can be registered beside named fragments that are running', async (t) => {
  const app = await start(Card, Checkout);
  await app.register(registrar(({ bind }) => bind(Pay).toConstantValue(paying('any'))));
  t.deepEqual([app.get(Checkout).pay('card'), app.get(Pay).pay('')], ['card', 'any']);
});

for (const jitless of [true, false]) {
  test(`no lookup leaves a rejection unhandled, with jitless: ${String(jitless)}`, async (t) => {
    let isDown = false;
    @Component({ scope: 'transient' })
    class Job {
      @inject(Pay) @named('remote') pay!: Pay;
    }
    const container = new Container({ jitless });
    container
      .bind(Pay)
      .toDynamicValue(() => (isDown ? Promise.reject(new Error('down')) : paying('up')))
      .whenNamed('remote');
    const app = await startWith({ container }, Job, Checkout);
    const lookups = [
      () => app.get(Pay, { name: 'remote' }),
      () => app.get(locatorOf(Pay)).get('remote'),
      () => app.get(Checkout).pay('remote'),
      () => app.get(lazy(Pay), { name: 'remote' }).pay(''),
      app.get(factoryOf(Job)),
    ];
    for (const lookup of lookups) t.truthy(lookup());
    isDown = true;
    for (const lookup of lookups) fails(t, lookup, 'ASYNC_DEPENDENCY');
    await t.throwsAsync(app.get(factoryOf(Job)).async(), { message: 'down' });
    await setTimeout(1);
  });
}

test('during close, whatever has stopped is CLOSED by every way, and is not autobound anew', async (t) => {
  @Component({ scope: 'transient' })
  class Job {
    @inject(Find) finder!: Find;
  }
  @Component()
  class Server {
    @preDestroy()
    drain() {
      const lookups = [
        () => app.get(Find),
        () => app.get(Finder),
        () => app.container.get(Find),
        () => app.get(Job),
        () => app.get(lazy(Find)).find(1),
        () => locator.get('card'),
        () => app.get('pool'),
      ];
      for (const lookup of lookups) fails(t, lookup, 'CLOSED');
    }
  }
  const pool = registrar(({ bind }) => bind('pool').toConstantValue({}));
  const app = await startWith(
    { container: new Container({ autobind: true }) },
    Server,
    Finder,
    Job,
    Card,
    pool,
  );
  const locator = app.get(locatorOf(Pay));
  app.get('pool');
  locator.get('card');
  t.plan(7);
  await app.close();
});

test('the tokens of a class that is bound by hand keep their name, and outlast the first to need them', async (t) => {
  const manual = () => {
    class Manual {
      @inject(lazy(Pay)) @named('cash') cash!: Pay;
      @inject(lazy(Pay)) plain!: Pay;
      @inject(configValue('absent')) @optional() absent?: string;
    }
    return Manual;
  };
  const [First, Second] = [manual(), manual()];
  const app = await start(Cash, Invoice);
  const first = await app.register(registrar(({ bind }) => bind(First).toSelf()));
  await app.register(registrar(({ bind }) => bind(Second).toSelf()));
  await first.unregister();
  const { cash, plain, absent } = app.get(Second);
  t.deepEqual([cash.pay(''), plain.pay(''), absent], ['cash', 'invoice', undefined]);
});

test('a class that is bound by hand is told that it cannot have Host', async (t) => {
  class Manual {
    @inject(Host) host!: Host;
  }
  const app = await start(registrar(({ bind }) => bind(Manual).toSelf()));
  fails(t, () => app.get(Manual), 'INVALID_DECLARATION', 'bound by hand injects Host');
});

test('a lazy identifier in a resolved value holds a registration', async (t) => {
  const app = await start();
  const finder = await app.register(Finder);
  const later = new LazyServiceIdentifier(() => Find);
  await app.register(registrar(({ bind }) => bind('report').toResolvedValue((find: Find) => find, [later])));
  await refuses(t, finder.unregister(), 'IN_USE', 'report depends on Find');
});

test("a composite's own fragment is checked for its members behind a route too", async (t) => {
  class Lacking {
    readonly mentions = 'pay';
  }
  Fragment(Pay, { name: 'own', scope: 'composite' })(Lacking as never);
  await refuses(t, start(Lacking, Checkout), 'MISSING_MEMBER', 'Lacking lacks pay');
});
