import test from 'ava';
import {
  Container,
  ContainerModule,
  decorate,
  inject,
  LazyServiceIdentifier,
  named,
  tagged,
} from 'inversify';
import {
  assisted,
  Component,
  Compose,
  CompositeError,
  CompositeService,
  configValue,
  Contract,
  Entry,
  factoryOf,
  Fragment,
  Host,
  Intercept,
  lazy,
  locatorOf,
  route,
  whenConfig,
} from 'inversify-composite';
import { Card, Cash, Checkout, Find, Finder, Invoice, Pay, Save, Saver, Users } from '../../sample.js';
import { fails, refuses, start, startWith } from '../../start.js';

const circular = undefined as never;

/** Compares the whole report with its stored text. */
function reports(title: string, sources: () => object[], config?: object) {
  test(title, async (t) => {
    const error = await t.throwsAsync(startWith({ config }, ...sources()), { instanceOf: CompositeError });
    t.is(error.code, error.problems[0]?.code ?? 'START_FAILED');
    t.snapshot(error.message);
  });
}

test('start-up reports all its problems at once, and leaves the container as it found it', async (t) => {
  @Contract('find')
  abstract class Search {
    abstract find(id: number): string;
  }
  @Fragment(Save, { condition: whenConfig('store.kind', 'sql') })
  class SqlSave extends Saver {}
  @CompositeService()
  abstract class OrderService extends Compose(Find, Search, Save) {}
  @Component()
  class OrderController {
    @inject(OrderService) orders!: OrderService;
  }
  const container = new Container();
  const module = new ContainerModule(({ bind }) => void bind('url').toConstantValue('x'));
  const options = { container, config: { store: { kind: 'memory' } } };
  const error = await t.throwsAsync(
    startWith(options, module, Finder, SqlSave, OrderService, OrderController),
  );
  t.is(error.name, 'CompositeError');
  t.is(
    error.message,
    `Cannot start App: 2 problems

1) MEMBER_CLASH  Find and Search both declare find in OrderService.
   Choose one with @CompositeService({ prefer: [Find] }), or write find on OrderService.

2) MISSING_FRAGMENT  No fragment implements Save (save).
   Needed by OrderController -> OrderService
   SqlSave implements it, but its condition is false: store.kind is "memory", not "sql".`,
  );
  t.false([Find, OrderService, OrderController, 'url'].some((id) => container.isBound(id)));
});

reports('a missing fragment', () => {
  @Contract('a', Symbol.iterator)
  abstract class Two {
    abstract a(): void;
    abstract [Symbol.iterator](): void;
  }
  @CompositeService()
  abstract class Unrouted extends Compose(Pay, Two) {}
  @CompositeService({ routes: [route(Pay, 'wire')] })
  abstract class Wire extends Compose(Pay) {
    override pay = () => '';
  }
  @CompositeService({ routes: [route(Pay, 'coin')] })
  abstract class Written extends Compose(Pay) {
    override pay() {
      return '';
    }
  }
  @Fragment(Pay, { name: 'wire', condition: () => false })
  class Off extends Card {}
  return [Card, Cash, Off, Unrouted, Wire, Written];
});

reports('ambiguous fragments', () => {
  @Fragment(Find)
  class Other extends Finder {}
  @Fragment(Pay, { name: 'card' })
  class OtherCard extends Card {}
  @Fragment(Pay, { fallback: true })
  class OtherFallback extends Card {}
  @CompositeService({ routes: [route(Pay, 'card')] })
  abstract class Till extends Compose(Pay) {}
  const byHand = new ContainerModule(({ bind }) => {
    bind(Save).to(Saver);
    bind(Pay).to(Cash).whenNamed('cash');
  });
  return [Finder, Other, Saver, byHand, Users, Card, OtherCard, Cash, Invoice, OtherFallback, Checkout, Till];
});

reports('a fragment that lacks a member', () => {
  class Empty {
    other() {
      return this;
    }
  }
  class Base {}
  class Derived extends Base {
    size = 0;
    grow() {
      return this.size;
    }
  }
  Fragment(Find)(Empty as never);
  Fragment(Save, { scope: 'transient' })(Derived as never);
  return [Empty, Derived];
});

test('a member that only an instance can show is checked on the instance', async (t) => {
  const assigning = (members: object, scope: 'singleton' | 'transient' = 'singleton') => {
    class Assigned {
      readonly ready = Object.assign(this, members);
    }
    Fragment(Save, { scope })(Assigned as never);
    Fragment(Find)(Assigned as never);
    return Assigned;
  };
  await t.notThrowsAsync(start(assigning({ find: () => '', save: () => '' })));
  await refuses(
    t,
    start(assigning({ find: () => '' })),
    'MISSING_MEMBER',
    'Assigned lacks save, which Save lists.\n   Add it',
  );
  await refuses(t, start(assigning({ save: () => '' })), 'MISSING_MEMBER', 'Assigned lacks find');
  const app = await start(assigning({}, 'transient'));
  fails(t, () => app.get(Find), 'MISSING_MEMBER');

  const byHand = (fragment: unknown) =>
    new ContainerModule(({ bind }) => void bind(Save).toConstantValue(fragment as Save));
  await refuses(
    t,
    start(Finder, byHand({}), Users),
    'MISSING_MEMBER',
    'The fragment for Save in Users lacks save',
  );
  const mock = new Proxy({}, { get: (_, key) => (key === 'then' ? undefined : () => 'mock') });
  t.is((await start(Finder, byHand(mock), Users)).get(Users).save(''), 'mock');
});

test('a member may come from an injected property, a symbol field or a built-in base', async (t) => {
  const KEY = Symbol('key');
  @Contract('url', KEY, 'a-b')
  abstract class Odd {
    abstract url: string;
    abstract [KEY]: number;
    abstract 'a-b': number;
  }
  const dashed = ['a', 'b'].join('-') as 'a-b';
  @Fragment(Odd)
  class Fields {
    @inject(configValue('url')) declare url: string;
    [KEY] = 1;
    [dashed] = 2;
  }
  @Contract('lastIndex')
  abstract class Indexed {
    abstract lastIndex: number;
  }
  @Fragment(Indexed)
  class Pattern extends RegExp {}
  const app = await startWith({ config: { url: 'x' } }, Fields, Pattern);
  t.deepEqual([app.get(Odd).url, app.get(Odd)[KEY], app.get(Indexed).lastIndex], ['x', 1, 0]);
});

reports(
  'missing dependencies',
  () => {
    class Plain {}
    @Component()
    class Unlisted {}
    @Component({ condition: whenConfig('mail', 'on') })
    class Mailer {}
    @Component({ condition: whenConfig('db', 'on') })
    class Database {}
    @Component({ dependsOn: ['migrations'] })
    class Needy {
      @inject(Symbol('clock')) [Symbol.toStringTag]!: string;
      @inject(Find) @tagged('kind', 'x') tagged!: Find;
      @inject(Pay) @named('wire') wire!: Pay;
      @inject(factoryOf(Plain)) make!: unknown;
      constructor(
        @inject(Plain) readonly a: Plain,
        @inject(Unlisted) readonly b: Unlisted,
        @inject(Users) readonly c: Users,
        @inject(Mailer) readonly d: Mailer,
        @inject(Database) readonly e: Database,
      ) {}
    }
    return [Needy, Mailer, Database, Finder, Card];
  },
  { db: { password: 'secret' } },
);

reports('a long path to a problem', () => {
  const chain: (new () => object)[] = [];
  for (let index = 0; index < 15; index++) {
    @Component({ dependsOn: [chain.at(-1) ?? 'root'] })
    class Step {}
    chain.push(Object.defineProperty(Step, 'name', { value: `Step${index}` }));
  }
  @Component({ dependsOn: chain.slice(0, 1) })
  class Later {}
  return [chain, Later];
});

reports('cycles', () => {
  @Fragment(Save)
  class Own extends Saver {
    @inject(Users) users!: Users;
  }
  @Component({ dependsOn: [Users] })
  class Outside {}
  @Component()
  class Egg {
    @inject(new LazyServiceIdentifier(() => Hen)) hen!: unknown;
  }
  @Component()
  class Hen {
    @inject(Egg) egg!: Egg;
  }
  @Fragment(Pay, { scope: 'composite', name: 'far' })
  class Far extends Card {
    @inject(new LazyServiceIdentifier(() => Between)) between!: unknown;
  }
  @Component()
  class Between {
    @inject(Checkout) checkout!: Checkout;
  }
  return [Outside, Finder, Own, Users, Egg, Hen, Checkout, Far, Between];
});

reports('things that are not contracts', () => {
  abstract class Bare {}
  @CompositeService()
  abstract class Service extends Compose(Bare, circular as typeof Bare, {} as typeof Bare) {}
  @Fragment(Bare)
  @Fragment(circular as typeof Bare)
  class Implementation {}
  return [Service, Implementation];
});

reports('undefined from a circular import', () => {
  @Intercept(circular)
  @Component({ dependsOn: [circular] })
  class Broken {
    @inject(lazy(circular)) later!: unknown;
    @inject(locatorOf(circular)) locator!: unknown;
    @inject(lazy(() => JSON.parse('') as never)) throwing!: unknown;
    constructor(@inject(circular) readonly first: unknown) {}
    run() {
      return 1;
    }
  }
  @CompositeService({ prefer: [circular], routes: [route(Find, circular)] })
  abstract class Service extends Compose(Find, Pay) {
    override pay() {
      return '';
    }
  }
  @Contract('find')
  abstract class Search extends Compose() {
    abstract find(): string;
  }
  @CompositeService({ prefer: [circular, Find] })
  abstract class Clash extends Compose(Find, Search) {}
  return [Broken, Service, Clash, Finder, circular];
});

reports('members that are reserved', () => {
  @Contract('then')
  abstract class Thenable {
    abstract then(): void;
  }
  abstract class Odd {}
  Contract('constructor')(Odd as never);
  @Fragment(Odd)
  class Implementation {}
  @CompositeService()
  abstract class Written {
    then() {
      return 1;
    }
  }
  return [Thenable, Implementation, Written];
});

reports('tokens out of place', () => {
  @Fragment(Find)
  class Singleton extends Finder {
    @inject(Host) host!: Host;
    @inject(Entry) entry!: Entry;
    @inject(factoryOf(Saver)) make!: unknown;
    @inject(factoryOf(Date)) date!: unknown;
  }
  @Component({ scope: 'transient' })
  class Property {}
  (assisted() as PropertyDecorator)(Property.prototype, 'value');
  @Fragment(Pay, { scope: 'composite' })
  class ForEntry extends Card {
    @inject(Entry) entry!: Entry;
    @inject(Host) host!: Host;
  }
  @CompositeService()
  abstract class Till extends Compose(Pay) {}
  @Component({ dependsOn: [ForEntry] })
  class Direct {
    @inject(Pay) pay!: Pay;
  }
  return [
    Singleton,
    Saver,
    Property,
    ForEntry,
    Till,
    Direct,
    new ContainerModule(({ bind }) => void bind(Date).toConstantValue(new Date())),
  ];
});

reports('assisted classes without their factory', () => {
  class Assisted extends Card {
    constructor(
      @assisted() readonly id: number,
      @inject(Find) readonly finder: Find,
    ) {
      super();
    }
  }
  @Fragment(Pay, { scope: 'transient', name: 'job' })
  class Job extends Assisted {}
  @Component()
  class Singleton extends Assisted {}
  @Component()
  class User {
    @inject(Job) job!: Job;
    @inject(lazy(Job)) later!: Job;
  }
  @CompositeService({ routes: [route(Pay, 'job')] })
  abstract class Fixed extends Compose(Pay) {}
  @Fragment(Pay, { scope: 'composite' })
  class Hosted extends Assisted {}
  @CompositeService()
  abstract class Hosting extends Compose(Find, Pay) {}
  return [Finder, Job, Singleton, User, Fixed, Checkout, Hosted, Hosting];
});

reports(
  'options that cannot hold',
  () => {
    @Component({ scope: 'request' as never })
    class BadScope {}
    @Component({ scope: 'composite' as never })
    class NotAFragment {}
    @Component({ name: 1 as never })
    @Fragment(Save, { name: 'fine' })
    class BadName extends Saver {}
    @Component({ forEach: 'list' })
    @Fragment(Save, { name: 'a' })
    class NameAndList extends Saver {}
    @Fragment(Find, { scope: 'transient' })
    @Component({ scope: 'singleton' })
    class Torn extends Finder {}
    @Component()
    @CompositeService({ dispatch: 'fast' as never, prefer: [Pay] })
    abstract class Both {}
    @Contract()
    @Intercept()
    abstract class Empty {}
    @CompositeService({
      routes: [route(Find, () => ''), route(Find, () => ''), route(Empty, 'a'), route(Users, 'a')],
    })
    abstract class Routes extends Compose(Find, Empty) {}
    @CompositeService()
    abstract class Outer extends Compose(Routes, Save) {
      override save() {
        return '';
      }
    }
    @Component({ condition: () => JSON.parse('') as boolean })
    class Throwing {}
    @Component({ condition: (async () => true) as never })
    class Waiting {}
    return [BadScope, NotAFragment, BadName, NameAndList, Torn, Both, Empty, Outer, Throwing, Waiting];
  },
  { list: [] },
);

reports('constructors that cannot be filled', () => {
  @Component()
  class Forgot {
    constructor(readonly store: unknown) {}
  }
  class Base {
    @inject(Find) find!: Find;
  }
  @Component()
  class Derived extends Base {
    constructor(
      @inject(Find) readonly a: Find,
      readonly b: unknown,
    ) {
      super();
    }
  }
  @CompositeService()
  abstract class Inner extends Compose(Find) {
    constructor(@inject(Find) readonly given: Find | null = null) {
      super();
    }
  }
  @CompositeService()
  abstract class Bare extends Compose(Find) {
    constructor(readonly given: unknown) {
      super();
    }
  }
  @CompositeService()
  abstract class Outer extends Compose(Inner, Bare) {}
  return [Finder, Forgot, Derived, Outer];
});

test('state that cannot work without Compose is refused by name', async (t) => {
  @CompositeService()
  abstract class Private extends Find {
    #count = 0;
    next() {
      return ++this.#count;
    }
  }
  @CompositeService()
  abstract class Fields {
    size = 1;
  }
  @CompositeService()
  abstract class Plain {
    one() {
      return 1;
    }
  }
  @CompositeService()
  abstract class Outer extends Compose(Plain, Fields) {}
  @CompositeService({ dispatch: 'direct' })
  abstract class Nests extends Compose(Private) {}
  const text = 'Private has #private members, but does not extend Compose(...).\n   Extend Compose';
  await refuses(t, start(Finder, Private), 'INVALID_DECLARATION', text);
  await refuses(t, start(Finder, Nests), 'INVALID_DECLARATION', text);
  t.is((await startWith({ dispatch: 'direct' }, Finder, Private)).get(Private).next(), 1);
  await refuses(
    t,
    start(Outer),
    'INVALID_DECLARATION',
    'Fields has fields (size) that cannot move into Outer.\n   Let it extend',
  );
});

test('a composite in the form that generate writes gets the fields of what it nests', async (t) => {
  @CompositeService()
  abstract class Inner extends Compose(Find) {
    size = 1;
  }
  const Generated = function () {
    return undefined;
  } as unknown as new () => Inner;
  Object.setPrototypeOf(Generated.prototype, Compose(Inner).prototype as object);
  CompositeService()(Generated);
  @CompositeService()
  abstract class Private extends Generated {
    #count = 0;
    next = () => ++this.#count;
  }
  t.is((await start(Finder, Generated)).get(Generated).size, 1);
  await refuses(t, start(Finder, Private), 'INVALID_DECLARATION', '#private');
});

reports('interceptors that nothing provides', () => {
  @Component({ condition: () => false })
  class Off {
    intercept = () => 1;
  }
  @Contract('intercept')
  abstract class Guard {
    abstract intercept(): unknown;
  }
  @Intercept(Off, Guard, 'name' as never)
  @Fragment(Find)
  class Guarded extends Finder {}
  return [Off, Guarded];
});

test('faults in bindings made by hand are found before anything is built', async (t) => {
  class Needy {
    @inject('absent') absent!: string;
  }
  class Loop extends Saver {
    @inject(Users) users!: Users;
  }
  class Undecorated {
    @inject(Find) find!: Find;
  }
  const bound = (load: ConstructorParameters<typeof ContainerModule>[0]) =>
    start(Finder, Users, new ContainerModule(load));
  await refuses(
    t,
    bound(({ bind }) => {
      bind(Save).to(Saver);
      bind(Needy).toSelf();
    }),
    'MISSING_DEPENDENCY',
    'Needy',
    '"absent"',
  );
  await refuses(
    t,
    bound(({ bind }) => void bind(Save).to(Loop)),
    'CYCLE',
    'Save -> Users -> Save',
  );
  await refuses(
    t,
    bound(({ bind }) => {
      bind(Save).to(Saver);
      bind(Save).to(Saver);
    }),
    'AMBIGUOUS_FRAGMENT',
    'Save',
  );
  await t.notThrowsAsync(
    bound(({ bind }) => {
      bind(Save).to(Saver);
      bind(Undecorated).toSelf();
    }),
  );
});

test('unrelated nested composites cannot share a field', async (t) => {
  const nesting = (...parts: (abstract new () => object)[]) => {
    @CompositeService()
    abstract class Outer extends Compose(...parts) {}
    return Outer;
  };
  const counting = () => {
    @CompositeService()
    abstract class Counting extends Compose(Find) {
      count = 0;
      unset?: number;
    }
    return Counting;
  };
  const injecting = (id: abstract new () => object, name?: string) => {
    @CompositeService()
    abstract class Injecting extends Compose() {
      @inject(id) store!: object;
    }
    if (name) decorate(named(name), Injecting, 'store');
    return Injecting;
  };
  @CompositeService()
  abstract class Arrow extends Compose() {
    save = () => 'arrow';
  }
  @CompositeService()
  abstract class Overriding extends Compose(counting(), injecting(Find)) {
    @inject(Save) override store: object = {};
    override count = 5;
    override find = () => 'arrow';
  }
  const launch = (...parts: (abstract new () => object)[]) =>
    start(Finder, Saver, Card, Cash, nesting(...parts));

  await refuses(
    t,
    launch(counting(), counting()),
    'MEMBER_CLASH',
    'Counting and Counting both have count in Outer.\n   Rename the field',
  );
  await refuses(t, launch(Arrow, Save), 'MEMBER_CLASH', 'Save and Arrow both have save');
  await refuses(
    t,
    launch(injecting(Find), injecting(Save)),
    'MEMBER_CLASH',
    'inject different things as store in Outer.\n   Rename one',
  );
  await refuses(t, launch(injecting(Pay, 'card'), injecting(Pay, 'cash')), 'MEMBER_CLASH');
  await t.notThrowsAsync(launch(injecting(Find), injecting(Find), counting(), Arrow));
  const Outer = nesting(Overriding, Arrow, Find);
  const outer = (await start(Finder, Saver, Outer)).get(Outer) as Overriding & Arrow;
  t.deepEqual(
    [outer.count, outer.find(), outer.save(), outer.store instanceof Saver],
    [5, 'arrow', 'arrow', true],
  );
});

test('app.get says why a listed class is not there', async (t) => {
  @Component({ condition: whenConfig('mail', 'on') })
  class Mailer {}
  abstract class Forgotten extends Compose(Find) {}
  const app = await start(Card, Mailer, Forgotten);
  fails(t, () => app.get(Pay, { name: 'crad' }), 'MISSING_FRAGMENT', 'The names that exist: "card"');
  fails(t, () => app.get(Mailer), 'MISSING_DEPENDENCY', 'mail is not set, not "on"');
  fails(t, () => app.get(Forgotten), 'MISSING_DEPENDENCY', 'Mark Forgotten with @CompositeService()');
});
