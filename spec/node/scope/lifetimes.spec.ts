import test from 'ava';
import { setImmediate } from 'node:timers/promises';
import { inspect } from 'node:util';
import { Container, inject, postConstruct, preDestroy } from 'inversify';
import { Component, compositeModule, factoryOf, lazy, registrar } from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { fails, refuses, start } from '../../start.js';

abstract class User {
  abstract name: string;
}

function declarations() {
  const request = createScope('request', { provides: [User] });
  class Reading {
    readonly name: string;
    constructor(@inject(User) user: User) {
      this.name = user.name;
    }
  }
  @Component({ scope: 'transient' })
  class Greeting extends Reading {}
  const as = <T>(name: string, fn: () => T): T => request.run(fn, [[User, { name }]]);
  return { request, Reading, Greeting, as };
}

test('a singleton that is first needed in a request is built outside it, and so is all that it is built from', async (t) => {
  const { request, Reading, Greeting, as } = declarations();
  @Component()
  class Direct extends Reading {}
  const holding = (id: string | typeof Greeting) => {
    @Component()
    class Holder {
      @inject(id) held!: unknown;
    }
    return Holder;
  };
  const [ViaTransient, ViaFunction, ViaPromise, Sound] = [
    holding(Greeting),
    holding('now'),
    holding('later'),
    holding('plain'),
  ];
  const container = new Container();
  container.bind('now').toDynamicValue(() => request.get(User));
  container.bind('later').toDynamicValue(() => setImmediate().then(() => request.get(User)));
  container.bind('plain').toConstantValue(1);
  container.load(compositeModule(request, Greeting, Direct, ViaTransient, ViaFunction, ViaPromise, Sound));
  await as('first', async () => {
    t.is(container.get(Sound).held, 1);
    for (const type of [Direct, ViaTransient]) {
      fails(t, () => container.get<object>(type), 'OUT_OF_SCOPE');
      t.is(request.get(User).name, 'first');
    }
    for (const type of [ViaFunction, ViaPromise]) {
      await refuses(t, container.getAsync(type), 'OUT_OF_SCOPE');
      t.is(container.get(Greeting).name, 'first');
    }
  });
});

test('what is registered or unregistered during a request starts and stops outside it', async (t) => {
  const { request, Reading, as } = declarations();
  @Component()
  class Capturing extends Reading {}
  const seen: unknown[] = [];
  @Component()
  class Looking {
    @postConstruct()
    @preDestroy()
    async look() {
      await setImmediate();
      seen.push(request.find(User));
    }
  }
  const app = await start(request);
  await refuses(
    t,
    as('first', () => app.register(Capturing)),
    'OUT_OF_SCOPE',
  );
  await as('first', async () => (await app.register(Looking)).unregister());
  t.deepEqual(seen, [undefined, undefined]);
});

test('what a lazy proxy keeps is built in the scopes of its holder', async (t) => {
  const { request, Greeting, as } = declarations();
  const tenant = createScope('tenant');
  class Holder {
    @inject(lazy(Greeting)) greeting!: User;
    @inject(lazy(User)) user!: User;
  }
  @Component()
  class Shared extends Holder {}
  @Component({ scope: tenant })
  class PerTenant extends Holder {}
  @Component({ scope: request })
  class PerRequest extends Holder {}
  const app = await start(Greeting, Shared, PerTenant, PerRequest);
  tenant.run(() => {
    for (const name of ['first', 'second']) {
      as(name, () => {
        fails(t, () => app.get(Shared).greeting.name, 'OUT_OF_SCOPE');
        fails(t, () => app.get(PerTenant).greeting.name, 'OUT_OF_SCOPE');
        t.deepEqual([app.get(PerRequest).greeting.name, app.get(Shared).user.name], [name, name]);
      });
    }
  });
});

test("what was built from one request's value is refused in another", async (t) => {
  const { request, Reading, Greeting, as } = declarations();
  const tenant = createScope('tenant');
  @Component({ scope: tenant })
  class Cache extends Reading {}
  class Manual {
    @inject(lazy(Greeting)) greeting!: User;
  }
  const app = await start(
    request,
    Greeting,
    Cache,
    registrar(({ bind }) => bind(Manual).toSelf().inSingletonScope()),
  );
  const north = tenant.open();
  const reads = [() => north.run(() => app.get(Cache).name), () => app.get(Manual).greeting.name];
  t.deepEqual(
    reads.map((read) => as('first', read)),
    ['first', 'first'],
  );
  for (const read of reads)
    fails(t, () => as('second', read), 'OUT_OF_SCOPE', 'from the values of another "request"');
});

function flags() {
  const request = createScope('request', { provides: ['isAdmin'] });
  const door = (scope: 'singleton' | 'transient' | typeof request) => {
    @Component({ scope })
    class Door {
      @inject('isAdmin') isAdmin!: unknown;
    }
    return Door;
  };
  return {
    request,
    door,
    given: <T>(value: unknown, fn: () => T): T => request.run(fn, [['isAdmin', value]]),
  };
}

test('a transient that is built in the scope gets a value that is no object as it is', async (t) => {
  const { request, door, given } = flags();
  const Door = door('transient');
  const make = (await start(request, Door)).get(factoryOf(Door));
  const values = [false, 0, '', null, undefined];
  t.deepEqual(
    values.map((value) => given(value, () => make().isAdmin)),
    values,
  );
  fails(t, make, 'OUT_OF_SCOPE');
  request.run(() => {
    make();
    fails(t, () => request.set('isAdmin', false), 'INVALID_ARGUMENT', 'Door has a proxy for it');
  });
  t.false(given(false, () => make().isAdmin));
});

test('a boolean, a number or a string is refused while something longer-lived has a proxy for it', async (t) => {
  const { request, door, given } = flags();
  const Door = door('transient');
  @Component()
  class House {
    @inject(Door) door!: unknown;
  }
  @Component({ scope: 'transient' })
  class Later {
    @inject(lazy('isAdmin')) isAdmin!: unknown;
  }
  @Component({ dependsOn: [Later] })
  class Street {}
  const byHand = registrar(({ bind }) => bind('door').to(Door));
  for (const sources of [[Door, House], [door('singleton')], [Later, Street], [byHand]]) {
    const app = await start(request, sources);
    for (const value of [false, 1, 'no'])
      fails(t, () => given(value, () => t.fail()), 'INVALID_ARGUMENT', 'always truthy');
    fails(t, () => request.run(() => request.set('isAdmin', false)), 'INVALID_ARGUMENT');
    t.notThrows(() => given(null, () => 1));
    await app.close();
  }
  t.is(
    given(false, () => 1),
    1,
  );

  const container = new Container();
  const Shared = door('singleton');
  container.load(compositeModule(request, Shared));
  fails(t, () => given(false, () => container.get(Shared)), 'INVALID_ARGUMENT');
});

test("a request's class gets a plain value of the tenant around it", async (t) => {
  const { request: tenant, door, given } = flags();
  const request = createScope('request');
  const Door = door(request);
  const app = await start(tenant, Door);
  t.false(given(false, () => request.run(() => app.get(Door).isAdmin)));
});

test('set gives a value later, but replaces none that a constructor has received', async (t) => {
  const { request, Reading } = declarations();
  @Component({ scope: request })
  class Audit extends Reading {}
  const app = await start(Audit);
  const user = app.container.get(User);
  t.is(request.find(User), undefined);
  t.is(request.find(Audit), undefined);
  fails(t, () => request.set(User, { name: 'nobody' }), 'OUT_OF_SCOPE');
  request.run(() => {
    t.is(request.find(User), undefined);
    request.set(User, { name: 'guest' });
    t.is(user.name, 'guest');
    request.set(User, { name: 'ada' });
    t.is(request.find(Audit)?.name, 'ada');
    request.set(User, request.get(User));
    fails(t, () => request.set(User, { name: 'other' }), 'INVALID_ARGUMENT', 'a constructor has received it');
    fails(t, () => request.set('other', 1), 'INVALID_ARGUMENT', 'Add it to provides');
    t.is(request.find(User)?.name, 'ada');
  });
});

test('a proxy stands for a function, and for a class', async (t) => {
  const tenant = createScope('tenant', { provides: ['db', User] });
  type Db = ((table: string) => string) & { raw(): string };
  const app = await start(
    tenant,
    registrar(({ bind }) => bind('Date').toConstantValue(Date)),
  );
  const db = app.container.get<Db>('db');
  const dbOf = (name: string): Db =>
    Object.assign((table: string) => `${name}.${table}`, { raw: () => name });
  t.deepEqual(
    ['north', 'south'].map((name) =>
      tenant.run(() => `${db('users')} ${db.raw()} ${db.call(null, 'a')}`, [['db', dbOf(name)]]),
    ),
    ['north.users north north.a', 'south.users south south.a'],
  );
  fails(t, () => db('users'), 'OUT_OF_SCOPE');
  fails(
    t,
    () => tenant.run(() => db('users'), [['db', {}]]),
    'INVALID_ARGUMENT',
    'db was called, but is no function',
  );
  t.is(new (app.get(lazy<DateConstructor>('Date')))(5).getTime(), 5);
  t.is(typeof app.container.get(User), 'object');
});

test('util.inspect shows what a proxy stands for, and builds nothing lazy', async (t) => {
  const { request, as } = declarations();
  @Component({ scope: 'transient' })
  class Heavy {
    size = 7;
  }
  const app = await start(request, Heavy);
  const [user, heavy] = [app.container.get(User), app.get(lazy(Heavy))];
  t.is(
    as('first', () => inspect({ user })),
    "{ user: { name: 'first' } }",
  );
  t.deepEqual(
    [inspect(user), inspect(heavy), heavy.size, inspect(heavy)],
    ['[User: OUT_OF_SCOPE]', '[Heavy]', 7, 'Heavy { size: 7 }'],
  );
});

test('a singleton that fails to start in one request hides nothing from the next', (t) => {
  const request = createScope('request', { provides: ['user'] });
  @Component()
  class Broken {
    constructor(@inject('flaky') readonly flaky: unknown) {}
  }
  @Component({ scope: request })
  class Session {
    constructor(@inject('user') readonly user: { name: string }) {}
  }
  const container = new Container();
  container.bind('flaky').toDynamicValue(() => {
    throw new Error('down');
  });
  container.load(compositeModule(Broken, Session));
  request.run(
    () => t.throws(() => container.get(Broken), { message: 'down' }),
    [['user', { name: 'first' }]],
  );
  t.is(
    request.run(() => container.get(Session).user.name, [['user', { name: 'second' }]]),
    'second',
  );
});
