import test from 'ava';
import { inject, postConstruct, preDestroy } from 'inversify';
import {
  type Call,
  Component,
  Compose,
  CompositeService,
  Contract,
  EnableCompositeServices,
  Fragment,
  Intercept,
  type Interceptor,
  registrar,
  route,
} from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { Card, Cash, Find, Finder, Pay, Save, Saver, Users } from '../../sample.js';
import { inBothModes, refuses, start, startWith } from '../../start.js';

function tracer(name: string, log: string[]) {
  return class implements Interceptor {
    intercept(call: Call) {
      log.push(`${name}:${String(call.member)}`);
      return call.proceed();
    }
  };
}

inBothModes('interceptors run in the order application, composite, class, method', async (t, _, dispatch) => {
  const log: string[] = [];
  @Intercept(tracer('class1', log))
  @Intercept(tracer('class2', log))
  @Fragment(Find)
  class Traced {
    @Intercept(tracer('method1', log))
    @Intercept(tracer('method2', log))
    find(id: number) {
      return this.helper(id);
    }
    helper(id: number) {
      return `found ${id}`;
    }
  }
  @Intercept(tracer('composite', log))
  @CompositeService()
  abstract class Service extends Compose(Find) {}
  const app = await startWith({ dispatch, intercept: [tracer('app', log)] }, Traced, Service);
  t.is(app.get(Service).find(1), 'found 1');
  t.deepEqual(
    log,
    ['app', 'composite', 'class1', 'class2', 'method1', 'method2'].map((name) => `${name}:find`),
  );
});

inBothModes(
  'an interceptor that is named at several levels runs once for each call',
  async (t, _, dispatch) => {
    const log: string[] = [];
    const [Tx, Audit] = [tracer('tx', log), tracer('audit', log)];
    @Intercept(Tx)
    @Fragment(Find)
    @Fragment(Save)
    class Both {
      @Intercept(Tx, Audit)
      find(id: number) {
        return `found ${id}`;
      }
      save() {
        return this.find(1);
      }
    }
    @Intercept(Tx)
    @CompositeService()
    abstract class Service extends Compose(Find, Save) {}
    const service = (await startWith({ dispatch, intercept: [Tx] }, Both, Service)).get(Service);
    service.find(1);
    service.find(1);
    t.deepEqual(log.splice(0), ['tx:find', 'audit:find', 'tx:find', 'audit:find']);
    service.save('');
    t.deepEqual(log, ['tx:save', 'tx:find', 'audit:find']);
  },
);

inBothModes(
  'an injected interceptor sees the call, and may change its arguments and its result',
  async (t, launch) => {
    const calls: Call[] = [];
    class Rewrite implements Interceptor {
      constructor(@inject(Save) readonly saver: Save) {}
      intercept(call: Call) {
        calls.push(call);
        const { proceed } = call;
        return this.saver.save(proceed(['cash']) as string);
      }
    }
    @Intercept(Rewrite)
    @CompositeService({ routes: [route(Pay, (method) => method)] })
    abstract class Service extends Compose(Pay) {}
    const app = await launch(Card, Cash, Saver, Service);
    t.is(app.get(Service).pay('card'), 'saved cash');
    t.like(calls[0], { member: 'pay', args: ['card'] });
    t.is(calls[0]?.contract, Pay);
    t.is(calls[0]?.target, app.get(Card));
  },
);

test('an interceptor can retry an asynchronous method of a component', async (t) => {
  const calls: Call[] = [];
  class Retry implements Interceptor {
    intercept(call: Call) {
      calls.push(call);
      return (call.proceed() as Promise<unknown>).catch(() => call.proceed());
    }
  }
  @Component()
  class Flaky {
    #tries = 0;
    @Intercept(Retry)
    async fetch(extra: number) {
      if (++this.#tries < 2) throw new Error('again');
      return this.#tries + extra;
    }
    plain() {
      return 1;
    }
  }
  const flaky = (await start(Flaky)).get(Flaky);
  t.is(await flaky.fetch(10), 12);
  t.is(calls[0]?.target, flaky);
  t.is(calls[0]?.contract, undefined);
  t.is(flaky.plain, Flaky.prototype.plain);
});

test('@Intercept on a component covers inherited methods, but not accessors or lifecycle methods', async (t) => {
  const log: string[] = [];
  @Intercept(tracer('base', log))
  class Base {
    @Intercept(tracer('method', log))
    run() {
      return 'base';
    }
    inherited() {
      return 'inherited';
    }
  }
  @Component()
  class Job extends Base {
    get size() {
      return log.length;
    }
    @postConstruct()
    open() {
      return this.size;
    }
    @preDestroy()
    shut() {
      return this.size;
    }
    override run() {
      return `${super.run()} job`;
    }
  }
  const app = await start(Job);
  t.deepEqual([app.get(Job).run(), app.get(Job).inherited()], ['base job', 'inherited']);
  await app.close();
  t.deepEqual(log, ['base:run', 'method:run', 'base:inherited']);
});

test('@Intercept on a fragment leaves its properties alone, and names the contract', async (t) => {
  const contracts: unknown[] = [];
  class Note implements Interceptor {
    intercept(call: Call) {
      contracts.push(call.contract);
      return call.proceed();
    }
  }
  @Contract('size', 'grow')
  abstract class Sized {
    abstract size: number;
    abstract grow: () => number;
  }
  @Intercept(Note)
  @Fragment(Sized)
  class Box {
    size = 1;
    grow = () => ++this.size;
  }
  const box = (await start(Box)).get(Sized);
  t.deepEqual([box.size, box.grow()], [1, 2]);
  t.deepEqual(contracts, [Sized]);
});

inBothModes(
  "a composite's own methods are intercepted, and a nested one keeps its interceptors",
  async (t, launch) => {
    const log: string[] = [];
    @Contract('chain')
    abstract class Chain {
      abstract chain(): this;
    }
    @Fragment(Chain)
    class Chained {
      chain() {
        return this;
      }
    }
    @Intercept(tracer('inner', log))
    @CompositeService()
    abstract class Inner extends Compose(Find) {}
    @Intercept(tracer('outer', log))
    @CompositeService()
    abstract class Outer extends Compose(Inner, Save, Chain) {
      get me() {
        return this;
      }
      @postConstruct()
      open() {
        return 1;
      }
      @Intercept(tracer('method', log))
      both() {
        return this.me.save(this.find(1));
      }
    }
    const outer = (await launch(Finder, Saver, Chained, Outer)).get(Outer);
    t.is(outer.both(), 'saved found 1');
    t.deepEqual(log, ['outer:both', 'method:both', 'outer:find', 'inner:find', 'outer:save']);
    t.is(outer.chain(), outer);
  },
);

test('a method decorated in the standard convention is intercepted', async (t) => {
  const log: string[] = [];
  @Component()
  class Job {
    run() {
      return 1;
    }
  }
  Intercept(tracer('standard', log))(Job.prototype.run, { kind: 'method', name: 'run' });
  (await start(Job)).get(Job).run();
  t.deepEqual(log, ['standard:run']);
});

test('an interceptor that no source lists keeps its own options', async (t) => {
  const request = createScope('request', { provides: ['user'] });
  @Component({ scope: request })
  class Sign implements Interceptor {
    @inject('user') user!: string;
    intercept(call: Call) {
      return `${String(call.proceed())} by ${this.user}`;
    }
  }
  const users = (await startWith({ intercept: [Sign] }, Finder, Saver, Users)).get(Users);
  t.is(
    request.run(() => users.find(1), [['user', 'ada']]),
    'found 1 by ada',
  );
});

inBothModes('arrow functions are intercepted, but not what a field merely holds', async (t, launch) => {
  const log: string[] = [];
  const Trace = tracer('trace', log);
  const [client, given] = [Object.assign(() => 1, { get: 1 }), () => 1];
  @Intercept(Trace)
  @Component()
  class Job {
    readonly client = client;
    readonly Failure = Error;
    readonly size = 1;
    run = () => 1;
    constructor(@inject('given') readonly given: unknown) {}
  }
  @Intercept(Trace)
  @CompositeService()
  abstract class Service extends Compose(Find) {
    override find = () => 'own';
  }
  const app = await launch(
    Job,
    Finder,
    Service,
    registrar(({ bind }) => bind('given').toConstantValue(given)),
  );
  t.deepEqual([app.get(Job).run(), app.get(Service).find()], [1, 'own']);
  t.deepEqual(log, ['trace:run', 'trace:find']);
  t.like(app.get(Job), { client, given, Failure: Error });
});

test('@Intercept where it could have no effect is refused', async (t) => {
  const log: string[] = [];
  const Trace = tracer('trace', log);
  @Intercept(Trace)
  @Contract()
  abstract class OnClass {}
  @CompositeService()
  abstract class Service extends Compose(OnClass) {}
  @Contract('run')
  abstract class OnMethod {
    @Intercept(Trace)
    run() {
      return 1;
    }
  }
  @Fragment(OnMethod)
  class Implementing {
    run = () => 1;
  }
  @Fragment(OnMethod)
  class Extending extends OnMethod {}
  @Intercept(Trace)
  @EnableCompositeServices()
  class Module {}
  @Intercept(Trace)
  @Fragment(Find)
  class Frozen extends Finder {
    constructor() {
      super();
      Object.freeze(this);
    }
  }
  await refuses(t, start(Service), 'INVALID_DECLARATION', 'OnClass is a contract with @Intercept');
  await refuses(t, start(Implementing), 'INVALID_DECLARATION', 'OnMethod is a contract with @Intercept');
  await refuses(
    t,
    start(Module),
    'INVALID_DECLARATION',
    'Module is an application class with @Intercept.\n   Use bootstrap',
  );
  await refuses(
    t,
    start(Frozen),
    'INVALID_DECLARATION',
    'Frozen freezes itself, so find cannot be intercepted.\n   Freeze it in',
  );
  (await start(Extending)).get(OnMethod).run();
  t.deepEqual(log, ['trace:run']);
});
