import test from 'ava';
import { EventEmitter } from 'node:events';
import { Container, inject, multiInject } from 'inversify';
import {
  type Call,
  Component,
  Compose,
  CompositeService,
  Contract,
  Fragment,
  Intercept,
  lazy,
  provide,
  registrar,
} from 'inversify-composite';
import { swap } from 'inversify-composite/testing';
import { Card, Checkout, Find, Finder, Pay, Saver, Users } from '../../sample.js';
import { fails, inBothModes, refuses, start, startWith } from '../../start.js';

function tracing() {
  const log: string[] = [];
  class Trace {
    intercept(call: Call) {
      log.push([String(call.member), ...call.args].join(' '));
      return call.proceed();
    }
  }
  return { log, Trace };
}

/** As `autobind` does it: the first read puts the bound method on the instance. */
function bound(_: object, key: string, { value }: PropertyDescriptor): PropertyDescriptor {
  return {
    configurable: true,
    get(this: object) {
      const method = (value as () => unknown).bind(this);
      Object.defineProperty(this, key, { configurable: true, get: () => method });
      return method;
    },
  };
}

function memoized(_: object, key: string, descriptor: PropertyDescriptor): PropertyDescriptor {
  return {
    configurable: true,
    get(this: object) {
      const value: unknown = descriptor.get?.call(this);
      Object.defineProperty(this, key, { configurable: true, value });
      return value;
    },
  };
}

inBothModes(
  'a method that a decorator has made an accessor is intercepted on every call',
  async (t, launch) => {
    const { log, Trace } = tracing();
    @Component()
    @Intercept(Trace)
    class Orders {
      @bound cancel(id: number) {
        return id;
      }
      @memoized get size() {
        return 7;
      }
    }
    @Fragment(Find)
    class Bound {
      @bound find(id: number) {
        return `found ${id}`;
      }
    }
    @Intercept(Trace)
    @CompositeService()
    abstract class Service extends Compose(Find) {
      @bound own(id: number) {
        return id;
      }
    }
    const app = await launch(Orders, Bound, Service);
    for (const id of [1, 2]) {
      t.deepEqual(
        [
          app.get(Orders).cancel(id),
          app.get(Service).find(id),
          app.get(Service).own(id),
          app.get(Orders).size,
        ],
        [id, `found ${id}`, id, 7],
      );
    }
    t.deepEqual(log, ['cancel 1', 'find 1', 'own 1', 'cancel 2', 'find 2', 'own 2']);
  },
);

inBothModes(
  'an interceptor that names a getter, a setter or a routed property runs on each access',
  async (t, launch) => {
    const { log, Trace } = tracing();
    @Contract('total')
    abstract class Total {
      abstract total: number;
    }
    @Fragment(Total)
    class Sum {
      total = 1;
      #secret = 1;
      @Intercept(Trace)
      get secret() {
        return this.#secret;
      }
      set secret(value) {
        this.#secret = value;
      }
      @Intercept(Trace) @memoized get once() {
        return 5;
      }
    }
    @CompositeService({ intercept: { total: [Trace] } })
    abstract class Service extends Compose(Total) {
      @Intercept(Trace) get double() {
        return 2;
      }
    }
    const app = await launch(Sum, Service);
    const [sum, service] = [app.get(Sum), app.get(Service)];
    sum.secret = 2;
    service.total = 3;
    t.deepEqual([sum.secret, service.total, service.double, sum.once, sum.once], [2, 3, 2, 5, 5]);
    t.deepEqual(log, ['secret 2', 'total 3', 'secret', 'total', 'double', 'once', 'once']);
  },
);

test('a method that the constructor binds, subscribes, calls or replaces is intercepted once', async (t) => {
  const { log, Trace } = tracing();
  const bus = new EventEmitter();
  @Component({ scope: 'transient' })
  @Intercept(Trace)
  class Billing {
    readonly listed = Object.getOwnPropertyNames(Object.getPrototypeOf(this));
    readonly made: string;
    constructor() {
      this.made = new.target.name;
      bus.on('order', this.charge.bind(this));
      this.refund = this.refund.bind(this);
      bus.on('order', this.refund);
      this.audit = () => 'replaced';
      this.charge(0);
    }
    charge(id: number) {
      return id;
    }
    refund(id: number) {
      return id;
    }
    audit() {
      return 'own';
    }
  }
  const billing = (await start(Billing)).get(Billing);
  bus.emit('order', 1);
  t.deepEqual([billing.charge(2), billing.refund(2), billing.audit()], [2, 2, 'replaced']);
  t.deepEqual(log, ['charge 0', 'charge 1', 'refund 1', 'charge 2', 'refund 2', 'audit']);
  t.is(Object.getPrototypeOf(billing), Billing.prototype);
  t.deepEqual([billing.made, billing.listed], ['Billing', ['constructor', 'charge', 'refund', 'audit']]);
});

test('an @Intercept that could not run on every call is refused by name', async (t) => {
  const { Trace } = tracing();
  const bus = new EventEmitter();
  @Component()
  class Static {
    @Intercept(Trace) static make() {
      return 1;
    }
    size = 1;
  }
  @Component()
  class Data {
    @Intercept(Trace) size = 1;
  }
  @Intercept(Trace)
  @Component()
  class Arrow {
    handle = () => 1;
    later = () => bus.on('later', this.later);
    constructor() {
      bus.on('order', this.handle);
    }
  }
  @Intercept(Trace)
  @CompositeService()
  abstract class Single extends Find {
    readonly listener = this.own.bind(this);
    own() {
      return 1;
    }
  }
  await refuses(t, start(Static), 'INVALID_DECLARATION', 'Static has @Intercept on the static member make');
  await refuses(t, start(Data), 'INVALID_DECLARATION', 'Data has @Intercept on size, which is no method');
  await refuses(t, start(Arrow), 'INVALID_DECLARATION', 'Arrow passes handle on', 'Make handle a method');
  await refuses(t, start(Finder, Single), 'INVALID_DECLARATION', 'Single passes own on', 'Extend Compose');
});

test('under standard decorators, what @Intercept cannot reach is refused', async (t) => {
  const { log, Trace } = tracing();
  const decorated = (kind: string, isStatic: boolean, marked: (prototype: object) => unknown) => {
    const initializers: (() => void)[] = [];
    @Component()
    class Job {
      constructor() {
        if (!isStatic) for (const initializer of initializers) initializer.call(this);
      }
      get run() {
        return 1;
      }
    }
    const addInitializer = (initializer: () => void) => initializers.push(initializer);
    Intercept(Trace)(marked(Job.prototype) as object, {
      kind,
      name: 'run',
      static: isStatic,
      addInitializer,
    });
    if (isStatic) for (const initializer of initializers) initializer.call(Job);
    return Job;
  };
  const Getter = decorated(
    'getter',
    false,
    (prototype) => Object.getOwnPropertyDescriptor(prototype, 'run')?.get,
  );
  t.deepEqual([(await start(Getter)).get(Getter).run, log], [1, ['run']]);
  await refuses(
    t,
    start(decorated('field', false, () => undefined)),
    'INVALID_DECLARATION',
    'cannot reach run of Job',
  );
  await refuses(
    t,
    start(decorated('method', false, () => () => 'replaced')),
    'INVALID_DECLARATION',
    'above the other',
  );
  await refuses(
    t,
    start(decorated('method', true, () => () => 1)),
    'INVALID_DECLARATION',
    'static member run',
  );
});

test('a class with @Intercept that is bound or made by hand is refused, however it is reached', async (t) => {
  const { log, Trace } = tracing();
  class Guarded extends Card {
    @Intercept(Trace) find() {
      return 'found';
    }
  }
  @Component()
  class One {
    @inject(Find) find!: Find;
  }
  @Component()
  class All {
    @multiInject(Find) all!: Find[];
  }
  const text = 'Guarded has @Intercept, but is bound or made by hand';
  const containing = () => {
    const container = new Container();
    container.bind(Find).to(Guarded);
    container.bind(Pay).to(Guarded).whenNamed('card');
    return { container };
  };
  for (const starting of [
    () => start(registrar(({ bind }) => bind(Guarded).toSelf())),
    () => start(registrar(({ bind }) => bind(Find).toConstantValue(new Guarded()))),
    () => start(provide(Find, { create: () => new Guarded() })),
    () => start().then((app) => app.autowire(new Guarded())),
    ...[One, All, Users].map((type) => () => startWith(containing(), type, Saver)),
  ]) {
    await refuses(t, starting(), 'INVALID_DECLARATION', text);
  }
  const app = await startWith(containing(), Checkout);
  for (const use of [
    () => app.get(Find),
    () => app.get(lazy(Find)).find(1),
    () => app.get(Checkout).pay('card'),
  ]) {
    fails(t, use, 'INVALID_DECLARATION', text);
  }

  t.is((await startWith({ swaps: [swap(Find, new Guarded())] }, One)).get(One).find.find(1), 'found');
  @Component()
  class Listed extends Guarded {}
  (
    await start(
      Listed,
      One,
      registrar(({ bind }) => bind(Find).toService(Listed)),
    )
  )
    .get(One)
    .find.find(1);
  t.deepEqual(log, ['find 1']);
});
