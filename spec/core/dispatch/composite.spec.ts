import test from 'ava';
import { mock } from 'node:test';
import sinon from 'sinon';
import { setImmediate } from 'node:timers/promises';
import { inspect, types } from 'node:util';
import { inject, postConstruct, preDestroy } from 'inversify';
import {
  type Call,
  Component,
  Compose,
  CompositeService,
  Contract,
  Fragment,
  fragmentOf,
  Intercept,
  type Interceptor,
} from 'inversify-composite';
import { Checkout, Find, Finder, Pay, Save, Saver, Users } from '../../sample.js';
import { fails, inBothModes, start, startWith } from '../../start.js';

inBothModes('a controller gets a composite whose calls reach the fragments', async (t, launch, dispatch) => {
  @Component()
  class Controller {
    constructor(@inject(Users) readonly users: Users) {}
  }
  const app = await launch(Finder, Saver, Users, Controller);
  const { users } = app.get(Controller);
  t.is(users.find(1), 'found 1');
  t.is(users.save('a'), 'saved a');
  t.is(users, app.get(Users));
  t.is(types.isProxy(users), dispatch === 'proxy');
});

test("a composite's own dispatch mode overrides the application's, and the default is the Proxy", async (t) => {
  @CompositeService({ dispatch: 'direct' })
  abstract class Fast extends Compose(Find) {}
  @CompositeService({ dispatch: 'proxy' })
  abstract class Live extends Compose(Find) {}
  const app = await start(Finder, Saver, Users, Fast);
  t.false(types.isProxy(app.get(Fast)));
  t.true(types.isProxy(app.get(Users)));
  t.true(types.isProxy((await startWith({ dispatch: 'direct' }, Finder, Live)).get(Live)));
});

inBothModes('a composite is an ordinary object', async (t, launch) => {
  const users = (await launch(Finder, Saver, Users)).get(Users);
  const { find } = users;
  t.is(await Promise.resolve(users), users);
  t.is(find(2), 'found 2');
  t.is(users.find, find);
  t.true('save' in users);
  t.false('then' in users);
  t.true(users instanceof Users && users instanceof Find && users instanceof Save);
  t.false(users instanceof Pay);
  t.false(users instanceof Checkout);
  t.false({} instanceof Find);
  t.false((null as unknown) instanceof Find);
  t.is(Object.getPrototypeOf(users), Users.prototype);
  t.deepEqual(Reflect.ownKeys(users), ['find', 'save']);
  t.is(inspect(users), 'Users {}');
  t.is(JSON.stringify(users), '{}');
  Reflect.set(users, 'note', 1);
  t.is(Reflect.get(users, 'note'), 1);
});

inBothModes('spies of sinon and node:test record calls, and can be removed', async (t, launch) => {
  const users = (await launch(Finder, Saver, Users)).get(Users);
  const { find, save } = users;
  const spy = sinon.spy(users, 'find');
  const mocked = mock.method(users, 'save', () => 'mocked');
  t.deepEqual([users.find(1), users.save('a')], ['found 1', 'mocked']);
  t.true(spy.calledOnceWith(1));
  t.is(mocked.mock.callCount(), 1);
  spy.restore();
  mocked.mock.restore();
  t.is(users.find, find);
  t.is(users.save, save);
});

inBothModes('a spy put on a fragment later is seen by the Proxy alone', async (t, launch, dispatch) => {
  @Component()
  class Pass implements Interceptor {
    intercept(call: Call) {
      return call.proceed();
    }
  }
  @Intercept(Pass)
  @CompositeService()
  abstract class Guarded extends Compose(Find) {}
  const app = await launch(Finder, Saver, Users, Guarded);
  sinon.stub(app.get(Find), 'find').returns('spy');
  const expected = dispatch === 'proxy' ? 'spy' : 'found 1';
  t.deepEqual([app.get(Users).find(1), app.get(Guarded).find(1)], [expected, expected]);
});

@Contract('add', 'total', 'self', 'fail', 'later', 'items', 'twice', Symbol.asyncIterator)
abstract class Tally {
  abstract total: number;
  abstract readonly self: unknown;
  abstract twice: (n: number) => number;
  abstract add(a: 1): this;
  abstract add(a: number, b: number): this;
  abstract fail(error: Error): never;
  abstract later(promise: Promise<number>): Promise<number>;
  abstract items(): Generator<number>;
  abstract [Symbol.asyncIterator](): AsyncIterator<number>;
}

@Fragment(Tally)
class Counter implements Tally {
  #factor = 2;
  total = 0;
  secret = 'hidden';
  twice = (n: number) => n * this.#factor;
  get self() {
    return this;
  }
  add(a: number, b = 0) {
    this.total += a + b;
    return this;
  }
  fail(error: Error): never {
    throw error;
  }
  later(promise: Promise<number>) {
    return promise;
  }
  *items() {
    yield this.#factor;
  }
  async *[Symbol.asyncIterator]() {
    yield this.total;
  }
  find() {
    return 'a helper that must not capture Find.find';
  }
}

@CompositeService()
abstract class Stats extends Compose(Tally, Find) {}

inBothModes('every kind of member is routed', async (t, launch) => {
  const app = await launch(Counter, Finder, Stats);
  const stats = app.get(Stats);
  t.is(stats.add(1).add(2, 3).find(7), 'found 7');
  t.is(stats.total, 6);
  stats.total = 10;
  t.is(app.get(Tally).total, 10);
  t.is(stats.self, stats);
  t.is(stats.twice(4), 8);
  t.deepEqual([...stats.items()], [2]);
  const seen = [];
  for await (const value of stats) seen.push(value);
  t.deepEqual(seen, [10]);
  t.deepEqual(Object.keys(stats), ['total', 'self']);
});

inBothModes('errors and promises pass untouched, and nothing else of a fragment shows', async (t, launch) => {
  const stats = (await launch(Counter, Finder, Stats)).get(Stats);
  const error = new Error('mine');
  const promise = Promise.resolve(1);
  t.throws(() => stats.fail(error), { is: error });
  t.is(stats.later(promise), promise);
  t.false('secret' in stats);
  t.is(Reflect.get(stats, 'secret'), undefined);
});

inBothModes('a function that is assigned to a property is read back as it is', async (t, launch) => {
  const stats = (await launch(Counter, Finder, Stats)).get(Stats);
  const callback = () => 1;
  Reflect.set(stats, 'total', callback);
  t.is<unknown, unknown>(stats.total, callback);
});

test('a method that a fragment has lost is named when it is called', async (t) => {
  const app = await start(Finder, Saver, Users);
  Reflect.set(app.get(Find), 'find', undefined);
  fails(
    t,
    () => app.get(Users).find(1),
    'MISSING_MEMBER',
    'Find.find was called, but on Finder it is no method.\nWrite it',
  );
});

@Contract('label?', 'flush?', 'close?')
abstract class Extras {
  abstract label?: string;
  abstract flush?(): string;
  abstract close?(): string;
}

inBothModes('an optional member is there exactly when the fragment has it', async (t, launch) => {
  @Fragment(Extras)
  class Some {
    close() {
      return 'closed';
    }
  }
  @CompositeService()
  abstract class Service extends Compose(Extras) {}
  const app = await launch(Some, Service);
  const service = app.get(Service);
  t.deepEqual(
    ['label' in service, 'flush' in service, 'close' in service, 'other' in service],
    [false, false, true, false],
  );
  t.deepEqual([service.label, service.flush?.(), service.close?.()], [undefined, undefined, 'closed']);
  t.true(service instanceof Service && service instanceof Extras);

  service.label = 'written';
  t.is(app.get(Extras).label, 'written');
  t.deepEqual(Object.keys(service), ['label']);
  app.get(Extras).flush = () => 'flushed';
  t.is(service.flush?.(), 'flushed');
  Reflect.set(service, 'other', 1);
  t.false('other' in app.get(Extras));
});

inBothModes('an optional property that the fragment gains shows through `in`', async (t, launch) => {
  @Fragment(Extras)
  class None {}
  @CompositeService()
  abstract class Service extends Compose(Extras) {}
  const app = await launch(None, Service);
  app.get(Extras).label = 'late';
  t.true('label' in app.get(Service));
});

inBothModes('a composite has fields, a constructor, injections and lifecycle methods', async (t, launch) => {
  const log: string[] = [];
  @CompositeService()
  abstract class Cached extends Compose(Find) {
    #hits = 0;
    readonly first: string;
    @inject(Save) readonly saver!: Save;
    readonly me = () => this;
    constructor(@inject(Save) readonly given: Save) {
      super();
      this.first = this.find(0);
    }
    hit() {
      return ++this.#hits;
    }
    @postConstruct()
    async open() {
      await setImmediate();
      log.push(`open ${this.hit()}`);
    }
    @preDestroy()
    shut() {
      log.push(`shut ${this.hit()}`);
    }
  }
  const app = await launch(Finder, Saver, Cached);
  const cached = app.get(Cached);
  t.is(cached.first, 'found 0');
  t.is(cached.me(), cached);
  t.is(cached.saver, app.get(Save));
  t.is(cached.given, app.get(Save));
  await app.close();
  t.deepEqual(log, ['open 1', 'shut 2']);
});

inBothModes('a field with no value does not cover a route, and one with a value does', async (t, launch) => {
  @CompositeService()
  abstract class Narrowed extends Compose(Tally) {
    override total!: number;
    override twice = () => -1;
    unset?: string;
  }
  const narrowed = (await launch(Counter, Narrowed)).get(Narrowed);
  t.deepEqual(Object.keys(narrowed).sort(), ['self', 'total', 'twice', 'unset']);
  t.deepEqual([narrowed.add(1, 2).total, narrowed.twice(), narrowed.unset], [3, -1, undefined]);
});

inBothModes('a nested composite brings its fields, injected properties and methods', async (t, launch) => {
  @CompositeService()
  abstract class Inner extends Compose(Find) {
    static built = 0;
    #prefix = `inner ${++Inner.built}`;
    @inject(Save) saver!: Save;
    describe() {
      return `${this.#prefix} ${this.saver.save('x')}`;
    }
    who() {
      return this;
    }
  }
  @CompositeService()
  abstract class Middle extends Inner {
    readonly order = Inner.built;
  }
  @CompositeService()
  abstract class Outer extends Compose(Middle, Inner) {
    override describe() {
      return `outer ${super.describe()}`;
    }
  }
  const outer = (await launch(Finder, Saver, Outer)).get(Outer);
  t.is(outer.describe(), 'outer inner 1 saved x');
  t.is(outer.who(), outer);
  t.is(outer.order, 1);
  t.true(outer instanceof Inner);
});

inBothModes('a composite may extend one contract, or be a contract itself', async (t, launch) => {
  @CompositeService()
  abstract class Single extends Find {
    readonly tag = 'single';
  }
  @Contract('count', 'double')
  @CompositeService()
  abstract class Own {
    abstract count(): number;
    double() {
      return this.count() * 2;
    }
  }
  class Count {
    count() {
      return 21;
    }
  }
  Fragment(Own)(Count as never);
  const app = await launch(Finder, Single, Own, Count);
  t.deepEqual([app.get(Single).find(1), app.get(Single).tag], ['found 1', 'single']);
  t.is(app.get(Own).double(), 42);
  t.true(fragmentOf(app.get(Own), Own) instanceof Count);
});

inBothModes("a composite's method wraps a fragment through fragmentOf", async (t, launch) => {
  @CompositeService()
  abstract class Loud extends Compose(Find) {
    override find(id: number): string {
      return fragmentOf(this, Find).find(id).toUpperCase();
    }
  }
  const app = await launch(Finder, Loud);
  t.is(app.get(Loud).find(1), 'FOUND 1');
  t.deepEqual(Object.keys(app.get(Loud)), []);
  t.is(fragmentOf(app.get(Loud), Find), app.get(Find));
  fails(
    t,
    () => fragmentOf(app.get(Loud), Save),
    'MISSING_FRAGMENT',
    'Loud has no fragment for Save.\nIt needs Save among',
  );
  fails(
    t,
    () => fragmentOf({}, Save),
    'INVALID_ARGUMENT',
    'fragmentOf was given an object, not a composite.\nPass a service',
  );
});

test('a class that extends Compose can still be constructed by hand', (t) => {
  class Manual extends Compose(Find) {
    find() {
      return 'manual';
    }
  }
  t.is(new Manual().find(), 'manual');
});

inBothModes('an implicit fragment needs no listing, and gives way to any other', async (t, launch) => {
  @Contract('greet')
  abstract class Greet {
    abstract greet(): string;
  }
  @Fragment(Greet, { implicit: true })
  class Standard {
    greet = () => 'implicit';
  }
  @Fragment(Greet)
  class Own {
    greet = () => 'own';
  }
  @CompositeService()
  abstract class Greeter extends Compose(Greet) {}
  t.is((await launch(Greeter)).get(Greeter).greet(), new Standard().greet());
  t.is((await launch(Greeter, Own)).get(Greeter).greet(), 'own');
  t.deepEqual((await launch()).describe().services, []);
});
