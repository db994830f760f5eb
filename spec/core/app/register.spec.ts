import test from 'ava';
import { createScope } from 'inversify-composite/node';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { inject, postConstruct, preDestroy } from 'inversify';
import {
  assisted,
  type Call,
  Component,
  Compose,
  CompositeService,
  configValue,
  factoryOf,
  Fragment,
  Intercept,
  type Interceptor,
  lazy,
  type Locator,
  locatorOf,
  registrar,
} from 'inversify-composite';
import { Card, Cash, Checkout, Find, Finder, Invoice, Pay, Save, Saver, Users } from '../../sample.js';
import { fails, inBothModes, refuses, start, startWith } from '../../start.js';

inBothModes(
  'a registered fragment reaches existing routes and locators, and leaves them again',
  async (t, launch) => {
    const app = await launch(Card, Checkout);
    const [checkout, locator] = [app.get(Checkout), app.get(locatorOf(Pay))];
    t.is(checkout.pay('card'), 'card');
    const registration = await app.register(Cash, Invoice, Card);
    t.deepEqual(
      [checkout.pay('cash'), checkout.pay('x'), locator.names()],
      ['cash', 'invoice', ['card', 'cash']],
    );
    t.is(app.container.get(Pay, { name: 'cash' }), locator.get('cash'));
    await registration.unregister();
    await registration.unregister();
    fails(t, () => checkout.pay('cash'), 'NO_ROUTE');
    t.deepEqual([checkout.pay('card'), locator.names()], ['card', ['card']]);
    await app.register(Cash);
    t.is(checkout.pay('cash'), 'cash');
  },
);

test('a lazy reference comes alive with a registration, and dies with it', async (t) => {
  const app = await start();
  const [find, save] = [app.get(lazy(Find)), app.get(lazy(Save))];
  const saver = registrar(({ bind }) => bind(Save).toConstantValue(new Saver()));
  fails(t, () => find.find(1), 'MISSING_DEPENDENCY');
  const registration = await app.register(Finder, saver);
  t.deepEqual([find.find(1), save.save('a')], ['found 1', 'saved a']);
  await registration.unregister();
  fails(t, () => find.find(1), 'MISSING_DEPENDENCY');
  fails(t, () => save.save('a'), 'MISSING_DEPENDENCY');
});

test('a registration that fails shows nowhere, neither meanwhile nor after', async (t) => {
  const log: string[] = [];
  const app = await start(Card, Checkout);
  const find = app.get(lazy(Find));
  @Fragment(Pay, { name: 'wire' })
  class Wire extends Card {
    @preDestroy()
    shut() {
      log.push('shut');
    }
  }
  @Component({ dependsOn: [Wire, Find] })
  class Broken {
    @inject(locatorOf(Pay)) own!: Locator<Pay>;
    @postConstruct()
    async open() {
      await setImmediate();
      t.deepEqual(this.own.names(), ['card', 'wire']);
      fails(t, () => app.get(Checkout).pay('wire'), 'NO_ROUTE');
      fails(t, () => find.find(1), 'MISSING_DEPENDENCY');
      throw new Error('no');
    }
  }
  await refuses(t, app.register(Wire, Finder, Broken), 'START_FAILED', 'Cannot register in App');
  t.deepEqual(log, ['shut']);
  t.false(app.container.isBound(Pay, { name: 'wire' }));
  t.is(app.describe().services.length, 2);
  await refuses(t, app.register(Wire, Users), ['MISSING_FRAGMENT', 'MISSING_FRAGMENT']);
  fails(t, () => app.get(Checkout).pay('wire'), 'NO_ROUTE');
});

test('of two overlapping registrations for one name, the first wins whole', async (t) => {
  const wire = (answer: string) => {
    @Fragment(Pay, { name: 'wire' })
    class Wire {
      pay = () => answer;
      @postConstruct()
      async open() {
        await setTimeout(5);
      }
    }
    return Wire;
  };
  const app = await start(Checkout);
  const [first, second] = [app.register(wire('first')), app.register(wire('second'), Cash)];
  await first;
  await refuses(
    t,
    second,
    'AMBIGUOUS_FRAGMENT',
    'Wire cannot serve Pay named "wire": Wire is running as that.\n   Give it a name that is free',
  );
  t.is(app.get(Checkout).pay('wire'), 'first');
  t.deepEqual(app.get(locatorOf(Pay)).names(), ['wire']);
});

test('a running fallback cannot be displaced, but a late fallback gives way', async (t) => {
  @Fragment(Find, { fallback: true })
  class Default extends Finder {}
  @Fragment(Find, { fallback: true })
  class Another extends Finder {}
  const app = await start(Default);
  await refuses(t, app.register(Finder), 'AMBIGUOUS_FRAGMENT');
  await refuses(t, app.register(Another), 'AMBIGUOUS_FRAGMENT');
  const other = await start(Finder);
  await other.register(Default);
  t.is(other.container.get(Find).constructor, Finder);
});

test('a registration is told why the running application lacks something', async (t) => {
  @Fragment(Save, { condition: () => false })
  class Off extends Saver {}
  await refuses(t, (await start(Finder, Off)).register(Users), 'MISSING_FRAGMENT', 'Off implements it');
});

test('unregister refuses while something depends on it directly', async (t) => {
  class Manual {
    @inject(Find) find!: Find;
  }
  const app = await start();
  const fragments = await app.register(
    Finder,
    registrar(({ bind }) => bind(Save).to(Saver)),
  );
  const users = await app.register(
    Users,
    registrar(({ bind }) => bind(Manual).toSelf()),
  );
  await refuses(
    t,
    fragments.unregister(),
    ['IN_USE', 'IN_USE', 'IN_USE'],
    'Users depends on Finder',
    'Users depends on Save',
    'Manual depends on Find',
  );
  t.is(app.get(Users).find(1), 'found 1');
  await users.unregister();
  await fragments.unregister();
  t.false(app.container.isBound(Find));
});

test('a locator does not hold a registration, and a factory outliving one says so', async (t) => {
  @Component()
  class Till {
    @inject(locatorOf(Pay)) pay!: Locator<Pay>;
  }
  @Component({ scope: 'transient' })
  class Job {}
  const app = await start();
  const first = await app.register(Card, Job);
  await app.register(Till);
  const make = app.get(factoryOf(Job));
  await first.unregister();
  t.deepEqual(app.get(Till).pay.names(), []);
  fails(t, make, 'CLOSED', 'Job is no longer registered');
});

test('close stops later registrations first, and waits for one in flight', async (t) => {
  const log: string[] = [];
  const named = (name: string) => {
    @Component()
    class Service {
      @postConstruct()
      async open() {
        await setTimeout(2);
      }
      @preDestroy()
      shut() {
        log.push(name);
      }
    }
    return Service;
  };
  const app = await start(named('root'));
  const pending = app.register(named('late'));
  await app.close();
  await (await pending).unregister();
  t.deepEqual(log, ['late', 'root']);
});

test('autowire fills the properties of an object that someone else made', async (t) => {
  class Base {
    @inject(Find) finder!: Find;
  }
  class Job extends Base {
    @inject(configValue('id')) id!: number;
    @inject(locatorOf(Pay)) pay!: Locator<Pay>;
    result = '';
    constructor(readonly prefix: string) {
      super();
    }
    @postConstruct()
    async open() {
      await setImmediate();
      this.result = this.prefix + this.finder.find(this.id) + this.pay.names().join();
    }
  }
  const app = await startWith({ config: { id: 7 } }, Finder);
  const jobs = [new Job('a '), new Job('b ')];
  t.deepEqual(await Promise.all(jobs.map((job) => app.autowire(job))), jobs);
  await app.register(Card);
  jobs.push(await app.autowire(new Job('c ')));
  t.deepEqual(
    jobs.map(({ result }) => result),
    ['a found 7', 'b found 7', 'c found 7card'],
  );
  t.deepEqual(await app.autowire({ plain: 1 }), { plain: 1 });
  await refuses(
    t,
    (await start()).autowire(new Job('')),
    ['MISSING_FRAGMENT', 'INVALID_CONFIG'],
    'Cannot autowire Job',
  );
  await refuses(t, app.autowire(null as never), 'INVALID_ARGUMENT');
});

test('autowire refuses a class that only a factory can build', async (t) => {
  @Component({ scope: 'transient' })
  class Job {
    constructor(@assisted() readonly id: number) {}
  }
  class Holder {
    @inject(Job) job!: Job;
  }
  await refuses(t, (await start(Job)).autowire(new Holder()), 'INVALID_DECLARATION', 'factoryOf(Job)');
});

test('a binding made by hand cannot take what is running, and shows only once it is registered', async (t) => {
  const pay = (name: string) =>
    registrar(({ bind }) => bind(Pay).toConstantValue(new Cash()).whenNamed(name));
  const save = () => registrar(({ bind }) => bind(Save).toConstantValue(new Saver()));
  const app = await start(Finder, save(), Users, Card, Checkout);
  await refuses(t, app.register(pay('card')), 'AMBIGUOUS_FRAGMENT');
  await refuses(t, app.register(save()), 'AMBIGUOUS_FRAGMENT');
  await refuses(t, app.register(registrar(({ bind }) => bind(Find).to(Finder))), 'AMBIGUOUS_FRAGMENT');
  await refuses(t, start(pay('wire'), pay('wire')), 'AMBIGUOUS_FRAGMENT');
  t.is(app.get(Checkout).pay('card') + app.container.get(Find).find(1), 'cardfound 1');

  @Component()
  class Watcher {
    constructor(@inject(locatorOf(Pay)) own: Locator<Pay>) {
      t.deepEqual(own.names(), ['card', 'wire']);
      fails(t, () => app.get(Checkout).pay('wire'), 'NO_ROUTE');
    }
  }
  await app.register(pay('wire'), Watcher);
  t.is(app.get(Checkout).pay('wire'), 'cash');
});

test('a composite-scoped fragment cannot join a route that is running', async (t) => {
  @Fragment(Pay, { name: 'own', scope: 'composite' })
  class Own extends Cash {}
  const text =
    'Own has the scope "composite", and Checkout, which routes to it, is running already.\n   List it at start';
  await refuses(
    t,
    (await start(Card, Finder, Saver, Users, Checkout)).register(Own),
    'INVALID_DECLARATION',
    text,
  );
  const app = await start(Card, Finder, Saver, Users);
  await app.register(Own, Checkout);
  t.is(app.get(Checkout).pay('own'), 'cash');
  t.deepEqual(app.get(locatorOf(Pay)).names(), ['card']);
});

test('an interceptor or a provided value that no source lists stays until its last user goes', async (t) => {
  const request = createScope('request', { provides: ['user'] });
  const log: string[] = [];
  class Sign implements Interceptor {
    @inject('user') user!: { name: string };
    intercept = (call: Call) => `${String(call.proceed())} ${this.user.name}`;
    @preDestroy()
    stop() {
      log.push('stopped');
    }
  }
  const tenant = () => {
    @Intercept(Sign)
    @CompositeService({ scope: request })
    abstract class Tenant extends Compose(Find) {}
    return Tenant;
  };
  const [First, Second] = [tenant(), tenant()];
  const app = await start(Finder);
  const [first, second] = [await app.register(First), await app.register(Second)];
  await first.unregister();
  t.is(
    request.run(() => app.get(Second).find(1), [['user', { name: 'x' }]]),
    'found 1 x',
  );
  t.deepEqual(log, []);
  await second.unregister();
  t.deepEqual([log, app.describe().services.length, app.container.isBound('user')], [['stopped'], 1, false]);
});
