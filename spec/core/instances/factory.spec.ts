import test from 'ava';
import { setTimeout } from 'node:timers/promises';
import { Container, ContainerModule, inject, LazyServiceIdentifier, postConstruct } from 'inversify';
import {
  assisted,
  type Call,
  Component,
  Compose,
  CompositeService,
  configValue,
  type FactoryOf,
  factoryOf,
  Fragment,
  Intercept,
  type Interceptor,
  lazy,
  locatorOf,
} from 'inversify-composite';
import { Find, Finder, Save, Saver } from '../../sample.js';
import { fails, inBothModes, refuses, start, startWith } from '../../start.js';

@Component({ scope: 'transient' })
class Job {
  @inject(Save) saver!: Save;
  ready = false;
  constructor(
    @assisted() readonly first: unknown,
    @inject(Find) readonly finder: Find,
    @assisted() readonly second?: unknown,
  ) {
    if (first instanceof Error) throw first;
  }
  @postConstruct()
  open() {
    this.ready = true;
  }
}

test('a factory mixes arguments with injections, and passes them as given', async (t) => {
  @Component()
  class Scheduler {
    constructor(@inject(factoryOf(Job)) readonly make: FactoryOf<typeof Job>) {}
  }
  const app = await start(Finder, Saver, Job, Scheduler);
  const promise = Promise.resolve(1);
  const job = app.get(Scheduler).make(undefined, promise);
  t.true(job instanceof Job && job.ready);
  t.is(job.first, undefined);
  t.is(job.second, promise);
  t.is(job.finder, app.get(Find));
  t.is(job.saver, app.get(Save));
  t.is(app.container.get(factoryOf(Job))('a').first, 'a');
  fails(t, () => app.get(Job), 'INVALID_ARGUMENT', 'Job takes @assisted() arguments', 'factoryOf(Job)');
  fails(t, () => app.get(factoryOf(Finder)), 'MISSING_DEPENDENCY', 'no transient component');
});

test('factories nest without mixing arguments, also after one throws', async (t) => {
  const error = new Error('mine');
  @Component({ scope: 'transient' })
  class Part {
    readonly job;
    constructor(@inject(factoryOf(Job)) make: FactoryOf<typeof Job>) {
      t.throws(() => make(error), { is: error });
      this.job = make('inner');
    }
  }
  @Component({ scope: 'transient' })
  class Whole {
    constructor(
      @inject(Part) readonly part: Part,
      @assisted() readonly name: string,
    ) {}
  }
  const whole = (await start(Finder, Saver, Job, Part, Whole)).get(factoryOf(Whole))('outer');
  t.deepEqual([whole.name, whole.part.job.first], ['outer', 'inner']);
});

test('products with asynchronous dependencies are awaited, and keep their own arguments', async (t) => {
  let delay = 20;
  const slow = new ContainerModule(
    ({ bind }) => void bind('slow').toDynamicValue(() => setTimeout(delay--, 'slow')),
  );
  @Component({ scope: 'transient' })
  class Report {
    constructor(
      @inject('slow') readonly slow: string,
      @assisted() readonly id: number,
    ) {
      if (id < 0) throw new Error('negative');
    }
  }
  const make = (await start(slow, Report)).get(factoryOf(Report));
  const ids = Array.from({ length: 10 }, (_, id) => id);
  t.deepEqual(
    (await Promise.all(ids.map((id) => make.async(id)))).map(({ id }) => id),
    ids,
  );
  fails(t, () => make(-1), 'ASYNC_DEPENDENCY', 'Report starts asynchronously', 'async method');
  await t.throwsAsync(make.async(-1), { message: 'negative' });
});

inBothModes(
  'a factory builds a composite, and hands its arguments to it and to its own fragments',
  async (t, launch) => {
    class Shout implements Interceptor {
      intercept(call: Call) {
        return String(call.proceed()).toUpperCase();
      }
    }
    @Intercept(Shout)
    @Fragment(Find, { scope: 'composite' })
    class InTable {
      constructor(@assisted() readonly table: string) {}
      find() {
        return this.table;
      }
    }
    @CompositeService({ scope: 'transient' })
    abstract class Table extends Compose(Find) {
      constructor(@assisted() readonly title: string) {
        super();
      }
    }
    const make = (await launch(InTable, Table)).get(factoryOf(Table));
    const [a, b] = [make('a'), make('b')];
    t.deepEqual([a.title, a.find(1), b.title, b.find(1)], ['a', 'A', 'b', 'B']);
  },
);

test('a class bound by hand can inject a factory and a configuration value', async (t) => {
  class Manual {
    @inject(factoryOf(Job)) make!: FactoryOf<typeof Job>;
    @inject(configValue('name')) name!: string;
    @inject(lazy(Find)) find!: Find;
  }
  const module = new ContainerModule(({ bind }) => void bind(Manual).toSelf());
  const manual = (await startWith({ config: { name: 'x' } }, module, Finder, Saver, Job)).get(Manual);
  t.deepEqual([manual.make(manual.name).first, manual.find.find(1)], ['x', 'found 1']);
});

test('a factory honours activation handlers and rebinding that come after its first call', async (t) => {
  @Component({ scope: 'transient' })
  class Plain {
    activated = false;
    constructor(
      @inject(Find) readonly finder: Find,
      @assisted() readonly id: number,
    ) {}
  }
  const app = await start(Finder, Plain);
  const make = app.get(factoryOf(Plain));
  t.deepEqual([make(1).id, make(1).finder, make(1).activated], [1, app.get(Find), false]);
  const other = { find: () => 'other' };
  app.container.rebind(Find).toConstantValue(other);
  t.is(make(2).finder, other);

  const second = await start(Finder, Plain);
  const makeSecond = second.get(factoryOf(Plain));
  t.false(makeSecond(1).activated);
  second.container.onActivation(Plain, (_, plain) => Object.assign(plain, { activated: true }));
  t.true(makeSecond(2).activated);
});

test('a @postConstruct that builds a product which needs it gets CYCLE, and does not hang', async (t) => {
  for (const waits of [false, true]) {
    @Component({ scope: 'transient' })
    class Product {
      @inject(new LazyServiceIdentifier(() => Owner)) owner!: unknown;
    }
    @Component()
    class Owner {
      @inject(factoryOf(Product)) make!: FactoryOf<typeof Product>;
      @postConstruct()
      async open() {
        if (waits) await setTimeout(1);
        await this.make.async();
      }
    }
    await refuses(t, start(Product, Owner), 'CYCLE', 'Owner -> Product -> Owner');
  }
});

test('an asynchronous start that was needed at once leaves no rejection unhandled', async (t) => {
  @Component({ scope: 'transient' })
  class Failing {
    @postConstruct()
    async open() {
      throw new Error('late');
    }
  }
  const byHand = new ContainerModule(({ bind }) => {
    bind('failing')
      .toDynamicValue(() => Promise.reject(new Error('late')))
      .whenNamed('it');
  });
  const app = await start(Failing, byHand);
  fails(t, () => app.get(Failing), 'ASYNC_DEPENDENCY');
  fails(t, () => app.get(lazy<Find>('failing'), { name: 'it' }).find(1), 'ASYNC_DEPENDENCY');
  await setTimeout(1);
});

test("a singleton that the container's activation handler wraps is wrapped by every way", async (t) => {
  @Component({ scope: 'transient' })
  class Product {
    constructor(@inject(Find) readonly finder: Find) {}
  }
  const container = new Container();
  container.onActivation(Find, () => ({ find: () => 'wrapped' }));
  const app = await startWith({ container }, Finder, Product);
  const ways = [app.get(lazy(Find)), ...app.get(locatorOf(Find)).all(), app.get(factoryOf(Product))().finder];
  t.deepEqual(
    ways.map((finder) => finder.find(1)),
    ['wrapped', 'wrapped', 'wrapped'],
  );
});
