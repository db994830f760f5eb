import test from 'ava';
import { mock } from 'node:test';
import sinon from 'sinon';
import { inject, named } from 'inversify';
import { Component, Fragment, fragmentOf, lazy } from 'inversify-composite';
import { Card, Cash, Find, Finder, Pay, Save, Saver, Users } from '../../sample.js';
import { fails, refuses, start } from '../../start.js';

test('lazy breaks a cycle between a composite and its fragment', async (t) => {
  @Fragment(Save)
  class CheckedSaver {
    constructor(@inject(lazy(Users)) readonly users: Users) {}
    save() {
      return this.users.find(1);
    }
  }
  const app = await start(Finder, CheckedSaver, Users);
  t.is(app.get(Users).save(''), 'found 1');
  t.is(fragmentOf(app.get(CheckedSaver).users, Find), app.get(Find));
});

test('lazy takes a function for a class that is defined later, and a name', async (t) => {
  @Component()
  class First {
    @inject(lazy(Pay)) @named('cash') cash!: Pay;
    constructor(@inject(lazy(() => Second)) readonly second: { first: unknown }) {}
  }
  @Component()
  class Second {
    constructor(@inject(First) readonly first: First) {}
  }
  const first = (await start(First, Second, Card, Cash)).get(First);
  t.is(first.second.first, first);
  t.is(first.cash.pay(''), 'cash');
});

test('lazy resolves on first use, once, and tries again after a failure', async (t) => {
  let built = 0;
  @Component({ scope: 'transient' })
  class Heavy {
    #id = ++built;
    size = 1;
    constructor() {
      if (built === 1) throw new Error('not yet');
    }
    id() {
      return this.#id;
    }
    self() {
      return this;
    }
  }
  const heavy = await Promise.resolve((await start(Heavy)).get(lazy(Heavy)));
  t.is(heavy.constructor, Heavy);
  t.true(heavy instanceof Heavy);
  t.false('then' in heavy);
  t.is(built, 0);
  t.throws(() => JSON.stringify(heavy), { message: 'not yet' });
  t.deepEqual([heavy.id(), heavy.id()], [2, 2]);
  t.true('id' in heavy);
  t.is(heavy.id, heavy.id);
  t.is(heavy.self(), heavy);
  heavy.size = 5;
  t.is(JSON.stringify(heavy), '{"size":5}');
  t.is(Object.getOwnPropertyDescriptor(heavy, 'other'), undefined);
  t.is(Object.getOwnPropertyDescriptor(heavy, 'constructor'), undefined);
  t.deepEqual(Object.getOwnPropertyDescriptor(heavy, 'size'), {
    value: 5,
    writable: true,
    enumerable: true,
    configurable: true,
  });
  t.false(Object.getOwnPropertyDescriptor(heavy, 'id')?.enumerable);
  Object.defineProperty(heavy, 'size', { value: 6 });
  t.is(heavy.size, 6);
  Reflect.deleteProperty(heavy, 'size');
  t.false('size' in heavy);
});

test('spies work on a lazy proxy', async (t) => {
  const app = await start(Finder);
  const find = app.get(lazy(Find));
  const spy = sinon.spy(find, 'find');
  t.is(find.find(1), 'found 1');
  t.is(find.find, spy);
  t.is(Object.getOwnPropertyDescriptor(find, 'find')?.value, spy);
  spy.restore();
  const mocked = mock.method(find, 'find');
  t.is(find.find(2), 'found 2');
  t.is(mocked.mock.callCount(), 1);
  find.find = () => 'assigned';
  t.deepEqual([find.find(3), app.get(Find).find(3)], ['assigned', 'found 3']);
  Reflect.deleteProperty(find, 'find');
  t.is(find.find(4), 'found 4');
});

test('a lazy proxy to nothing says so when it is used, and can still be logged', async (t) => {
  const app = await start();
  const clock = app.get(lazy<{ now(): number }>('clock'));
  fails(t, () => clock.now(), 'MISSING_DEPENDENCY', 'lazy(clock)');
  t.is(JSON.stringify(clock), '"[clock: MISSING_DEPENDENCY]"');
  t.is(Object.prototype.toString.call(clock), '[object Object]');
  fails(t, () => `${clock as unknown as string}!`, 'MISSING_DEPENDENCY');
  app.container.bind('clock').toConstantValue({ now: () => 1 });
  t.is(clock.now(), 1);
  app.container.bind('port').toConstantValue(80);
  fails(
    t,
    () => app.get(lazy<number>('port')).toFixed(),
    'INVALID_ARGUMENT',
    'port is not an object',
    'scope.get',
  );
});

test('a constructor that uses its lazy proxy at once gets CYCLE, not a stack overflow', async (t) => {
  @Fragment(Save)
  class Eager extends Saver {
    constructor(@inject(lazy(Users)) users: Users) {
      super();
      users.find(1);
    }
  }
  await refuses(t, start(Eager, Finder, Users), 'CYCLE', 'Users was used while it was being built');
});
