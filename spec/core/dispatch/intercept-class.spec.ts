import { EventEmitter } from 'node:events';
import test from 'ava';
import { inject, postConstruct } from 'inversify';
import {
  type Call,
  Component,
  Compose,
  CompositeService,
  Contract,
  factoryOf,
  Fragment,
  Intercept,
  provide,
} from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import sinon from 'sinon';
import { Find, Finder } from '../../sample.js';
import { fails, refuses, start } from '../../start.js';

function tracing() {
  const log: string[] = [];
  class Trace {
    intercept(call: Call) {
      log.push([this.constructor.name, String(call.member), ...call.args].join(' '));
      return call.proceed();
    }
  }
  return { log, Trace, Audit: class Audit extends Trace {} };
}

test("a fragment's interceptors leave out its helpers, which keep those that name them", async (t) => {
  const { log, Trace, Audit } = tracing();
  @Intercept(Trace)
  @Fragment(Find)
  class Helped {
    @Intercept(Audit) format = () => 'found';
    @Intercept(Audit) load() {
      return this.format();
    }
    find() {
      return this.load();
    }
  }
  (await start(Helped)).get(Find).find(1);
  t.deepEqual(log, ['Trace find 1', 'Audit load', 'Audit format']);
});

test("a component's interceptors join those that name an arrow function, but not a lifecycle method", async (t) => {
  const { log, Trace, Audit } = tracing();
  @Intercept(Trace)
  @Component()
  class Job {
    @Intercept(Audit) run = () => 1;
    @Intercept(Audit) @postConstruct() open() {
      return 1;
    }
  }
  (await start(Job)).get(Job).run();
  t.deepEqual(log, ['Audit open', 'Trace run', 'Audit run']);
});

test('an intercepted fragment may lack an optional member, have a getter, and assign a method', async (t) => {
  const { log, Trace } = tracing();
  @Contract('size', 'read', 'flush?')
  abstract class Cache {
    abstract readonly size: number;
    abstract read(): string;
    abstract flush?(): void;
  }
  @Intercept(Trace)
  @Fragment(Cache)
  class Memory {
    declare read: () => string;
    constructor() {
      this.read = () => 'hit';
    }
    get size() {
      return this.read().length;
    }
  }
  const cache = (await start(Memory)).get(Cache);
  t.deepEqual([cache.size, 'flush' in cache, log], [3, false, ['Trace read']]);
});

test('an intercepted deriver can decline a name, and derive is an ordinary method of a component', async (t) => {
  const { log, Trace } = tracing();
  @Contract(/^findBy/)
  abstract class Finders {}
  @Intercept(Trace)
  @Fragment(Finders)
  class Declining {
    derive = () => undefined;
  }
  @CompositeService()
  abstract class Service extends Compose(Finders) {}
  @Intercept(Trace)
  @Component()
  class Keys {
    derive(secret: string) {
      return `key of ${secret}`;
    }
  }
  const app = await start(Declining, Service, Keys);
  t.false('findByName' in app.get(Service));
  t.deepEqual([app.get(Keys).derive('a'), log], ['key of a', ['Trace derive a']]);
});

test('an intercepted getter runs on each read, in the constructor too, and gives a function as it is', async (t) => {
  const { log, Trace } = tracing();
  const callback = () => 1;
  @Component()
  class Hooks {
    readonly first: unknown;
    constructor() {
      this.first = this.current;
    }
    @Intercept(Trace) get current() {
      return callback;
    }
  }
  const hooks = (await start(Hooks)).get(Hooks);
  t.deepEqual([hooks.first === callback, hooks.current === callback], [true, true]);
  t.false(Reflect.set(hooks, 'current', 1));
  t.deepEqual(log, ['Trace current', 'Trace current']);
  sinon.stub(hooks, 'current').get(() => 'stubbed');
  t.is<unknown, string>(hooks.current, 'stubbed');
});

test('a property that a decorator has made an accessor stays live, and is intercepted where it is named', async (t) => {
  const { log, Trace, Audit } = tracing();
  const observed = (prototype: object, key: string) => {
    let value = 0;
    const accessors = { get: () => value, set: (given: number) => void (value = given) };
    Object.defineProperty(prototype, key, { configurable: true, get: accessors.get, set: accessors.set });
  };
  @Intercept(Trace)
  @Component()
  class Counter {
    @observed declare plain: number;
    @Intercept(Audit) @observed declare named: number;
  }
  const counter = (await start(Counter)).get(Counter);
  for (const value of [1, 2]) {
    counter.plain = counter.named = value;
    t.deepEqual([counter.plain, counter.named], [value, value]);
  }
  t.deepEqual(log, ['Audit named 1', 'Audit named', 'Audit named 2', 'Audit named']);
});

test('a constructor can bind all the methods of its prototype, for each instance', async (t) => {
  const { log, Trace } = tracing();
  @Component({ scope: 'transient' })
  class Counter {
    count = 0;
    constructor() {
      const prototype = Object.getPrototypeOf(this) as Record<string, () => unknown>;
      for (const key of Object.getOwnPropertyNames(prototype)) {
        if (key !== 'constructor') Reflect.set(this, key, prototype[key]?.bind(this));
      }
    }
    @Intercept(Trace) add() {
      return ++this.count;
    }
    read() {
      return this.count;
    }
  }
  const app = await start(Counter);
  for (const counter of [app.get(Counter), app.get(Counter)]) {
    t.deepEqual([counter.add.call(undefined), counter.read.call(undefined)], [1, 1]);
  }
  t.deepEqual(log, ['Trace add', 'Trace add']);
});

test('a listener is intercepted during and after a call of the wrapper that took its place', async (t) => {
  const { log, Trace } = tracing();
  const bus = new EventEmitter();
  const filtered = (send: (to: string) => boolean) => (to: string) => to !== 'nobody' && send(to);
  @Intercept(Trace)
  @Component()
  class Mailer {
    constructor() {
      bus.on('mail', this.send.bind(this));
      this.send = filtered(this.send.bind(this));
    }
    send(to: string): boolean {
      return to === 'ada' && bus.emit('mail', 'copy');
    }
  }
  const mailer = (await start(Mailer)).get(Mailer);
  mailer.send('ada');
  mailer.send('nobody');
  bus.emit('mail', 'bob');
  t.deepEqual(log, ['Trace send ada', 'Trace send copy', 'Trace send nobody', 'Trace send bob']);
});

test('a constructor keeps its own interceptors after it has built another intercepted class', async (t) => {
  const { log, Trace, Audit } = tracing();
  @Intercept(Audit)
  @Component({ scope: 'transient' })
  class Part {
    fit() {
      return 1;
    }
  }
  @Intercept(Trace)
  @Component()
  class Machine {
    constructor(@inject(factoryOf(Part)) make: () => Part) {
      make().fit();
      this.run();
    }
    run() {
      return 1;
    }
  }
  await start(Part, Machine);
  t.deepEqual(log, ['Audit fit', 'Trace run']);
});

test('the object that a constructor returns keeps its class and is intercepted, and the one it hides is refused', async (t) => {
  const { log, Trace } = tracing();
  const hidden: Find[] = [];
  @Intercept(Trace)
  @Fragment(Find)
  class Swapping extends Finder {
    constructor() {
      super();
      hidden.push(this);
      return new Finder();
    }
  }
  const find = (await start(Swapping)).get(Find);
  t.is(Object.getPrototypeOf(find), Finder.prototype);
  t.deepEqual([find.find(1), log], ['found 1', ['Trace find 1']]);
  fails(
    t,
    () => hidden[0]?.find(2),
    'INVALID_DECLARATION',
    'Swapping has returned another',
    'Move @Intercept',
  );
});

test('@Intercept on a static method is refused in a base class and in a nested composite', async (t) => {
  const { Trace } = tracing();
  @CompositeService()
  abstract class Base extends Compose(Find) {
    @Intercept(Trace) static make() {
      return 1;
    }
  }
  @CompositeService()
  abstract class Heir extends Base {}
  @CompositeService()
  abstract class Outer extends Compose(Base) {}
  for (const type of [Heir, Outer]) {
    await refuses(
      t,
      start(Finder, type),
      'INVALID_DECLARATION',
      'Base has @Intercept',
      'a method of the instance',
    );
  }
});

test('a constructor may pass on what no interceptor covers, but not an inherited arrow function that one does', async (t) => {
  const { Trace } = tracing();
  class Listener {
    handle = () => 1;
    readonly handlers = [this.handle];
  }
  @Intercept(Trace)
  @Component()
  class Covered extends Listener {}
  @CompositeService({ intercept: { find: [Trace] } })
  abstract class Service extends Compose(Find) {
    handle = () => 1;
    readonly handlers = [this.handle];
  }
  await refuses(t, start(Covered), 'INVALID_DECLARATION', 'Covered passes handle on');
  t.is((await start(Finder, Service)).get(Service).handlers[0]?.(), 1);
});

test('a provider may hand on the proxy of a scoped class that has interceptors', async (t) => {
  const { log, Trace } = tracing();
  const request = createScope('request');
  @Intercept(Trace)
  @Component({ scope: request })
  class Scoped extends Finder {}
  const app = await start(Scoped, provide(Find, { inject: [Scoped], create: (scoped) => scoped }));
  t.deepEqual([request.run(() => app.get(Find).find(1)), log], ['found 1', ['Trace find 1']]);
});
