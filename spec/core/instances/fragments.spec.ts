import test from 'ava';
import { EventEmitter } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import {
  Container,
  decorate,
  named,
  ContainerModule,
  inject,
  injectable,
  multiInject,
  tagged,
  optional,
  unmanaged,
  postConstruct,
  preDestroy,
  LazyServiceIdentifier,
} from 'inversify';
import { Component, Compose, CompositeService, Fragment, fragmentOf, Host } from 'inversify-composite';
import { Card, Cash, Checkout, Find, Finder, Invoice, Pay, Save, Saver, Users } from '../../sample.js';
import { fails, inBothModes, refuses, start, startWith } from '../../start.js';

@Component()
class Store {
  readonly name = 'store';
}

test("a fragment inherits its base's constructor, injected properties and lifecycle methods", async (t) => {
  const log: string[] = [];
  abstract class Base {
    @inject(Store) property!: Store;
    constructor(@inject(Store) readonly store: Store) {}
    @postConstruct()
    open() {
      log.push('open base');
    }
    @preDestroy()
    shut() {
      log.push('shut base');
    }
  }
  abstract class Middle extends Base {
    readonly text = 'constructor() {';
    readonly Failure = class extends Error {
      constructor() {
        super('nested');
      }
    };
  }
  @Fragment(Find)
  class Leaf extends Middle {
    @postConstruct()
    warm() {
      log.push('open leaf');
    }
    find() {
      return this.store.name + this.property.name;
    }
  }
  const app = await start(Store, Leaf);
  t.is(app.get(Find).find(1), 'storestore');
  t.true(app.get(Find) instanceof Leaf);
  await app.close();
  t.deepEqual(log, ['open base', 'open leaf', 'shut base']);
});

test("a subclass with its own constructor does not need its base's parameters", async (t) => {
  class Injected {
    constructor(
      @inject('absent') readonly a: string,
      @inject('absent') readonly b: string,
    ) {}
  }
  @Component()
  class None extends Injected {
    constructor() {
      super('a', 'b');
    }
  }
  class Plain {
    @inject(Store) store!: Store;
    constructor(readonly table: string) {}
  }
  @Component()
  class One extends Plain {
    constructor(@inject(Store) store: Store) {
      super(store.name);
    }
  }
  @Component()
  class Emitter extends EventEmitter {}
  const app = await start(Store, None, One, Emitter);
  t.deepEqual([app.get(None).b, app.get(One).table, app.get(One).store.name], ['b', 'store', 'store']);
  t.true(app.get(Emitter) instanceof EventEmitter);
});

test('parameter types that the compiler emitted are injected, with or without @injectable', async (t) => {
  const withTypes = (...decorators: ClassDecorator[]) => {
    @Component()
    class Typed {
      constructor(readonly store: Store) {}
    }
    Reflect.defineMetadata('design:paramtypes', [Store], Typed);
    for (const decorator of decorators) decorator(Typed);
    return Typed;
  };
  for (const Typed of [withTypes(), withTypes(injectable())]) {
    const app = await start(Store, Typed);
    t.is(app.get(Typed).store, app.get(Store));
  }
});

test("Inversify's own decorators and constraints keep working", async (t) => {
  const TOKEN = Symbol('token');
  @Component()
  class User {
    @multiInject(Find) all!: Find[];
    @multiInject('none') none!: unknown[];
    @inject('absent') @optional() absent?: string;
    @inject(new LazyServiceIdentifier(() => Store)) store!: Store;
    @inject(Finder) finder!: Finder;
    constructor(
      @inject(TOKEN) @tagged('kind', 'x') readonly tag: string,
      @inject('contextual') readonly contextual: string,
      @unmanaged() readonly skipped = 'default',
    ) {}
  }
  @Fragment(Find)
  class Other extends Finder {}
  const container = new Container();
  container.bind(TOKEN).toConstantValue('tagged').whenTagged('kind', 'x');
  container.bind('contextual').toConstantValue('mine').whenParentIs(User);
  const app = await startWith({ container }, Store, Finder, Other, User);
  const user = app.get(User);
  t.like(user, { tag: 'tagged', contextual: 'mine', skipped: 'default', absent: undefined, none: [] });
  t.deepEqual(user.all, [app.get(Finder), app.get(Other)]);
  t.is(user.finder, user.all[0] as Finder);
  t.is(app.get(TOKEN, { tag: { key: 'kind', value: 'x' } }), 'tagged');
});

test('a container that autobinds supplies the classes that no source lists', async (t) => {
  class Clock {}
  @Component()
  class User {
    @inject(Clock) clock!: Clock;
  }
  t.true(
    (await startWith({ container: new Container({ autobind: true }) }, User)).get(User).clock instanceof
      Clock,
  );
});

test('an asynchronous dependency and @postConstruct finish before dependents are built', async (t) => {
  const url = new ContainerModule(({ bind }) => void bind('url').toDynamicValue(async () => 'db'));
  @Fragment(Find)
  class Slow {
    state = 'cold';
    constructor(@inject('url') readonly url: string) {}
    @postConstruct()
    async open() {
      await setImmediate();
      this.state = 'warm';
    }
    find() {
      return `${this.state} ${this.url}`;
    }
  }
  @Component()
  class Controller {
    readonly seen;
    constructor(@inject(Users) users: Users) {
      this.seen = users.find(1);
    }
  }
  t.is((await start(Controller, Users, Slow, Saver, url)).get(Controller).seen, 'warm db');
});

test('one instance serves several contracts, and a transient is new for each composite', async (t) => {
  @Fragment(Find)
  @Fragment(Save)
  @Component({ name: 'both' })
  class Both extends Finder {
    save = () => '';
  }
  const app = await start(Both);
  t.is<unknown, unknown>(app.container.get(Find), app.container.get(Save));
  t.is(app.container.get(Both, { name: 'both' }), app.get(Both));

  @Fragment(Find, { scope: 'transient' })
  class Fresh extends Finder {}
  @CompositeService({ scope: 'transient' })
  abstract class Each extends Compose(Find) {}
  const other = await startWith({ container: new Container({ defaultScope: 'Singleton' }) }, Fresh, Each);
  t.not(fragmentOf(other.get(Each), Find), fragmentOf(other.get(Each), Find));
});

test('a fallback serves until a fragment or a binding overrides it, and is then never built', async (t) => {
  @Fragment(Find, { fallback: true })
  class Default {
    @inject('setting') setting!: string;
    find() {
      return this.setting;
    }
  }
  const setting = new ContainerModule(({ bind }) => void bind('setting').toConstantValue('default'));
  const byHand = new ContainerModule(
    ({ bind }) => void bind(Find).toConstantValue({ find: () => 'by hand' }),
  );
  const find = async (...sources: object[]) =>
    (await start(Default, Saver, Users, sources)).get(Users).find(1);
  t.deepEqual(
    [await find(setting), await find(Finder), await find(byHand)],
    ['default', 'found 1', 'by hand'],
  );
});

test('an overridden fallback still serves a route that finds no name', async (t) => {
  @Fragment(Pay)
  class Plain extends Card {}
  t.is((await start(Invoice, Plain, Checkout)).get(Checkout).pay('x'), 'invoice');
  const byHand = new ContainerModule(({ bind }) => void bind(Pay).toConstantValue(new Cash()).whenDefault());
  const app = await start(Invoice, Card, Checkout, byHand);
  t.deepEqual(
    [app.get(Pay).pay(''), app.container.get(Pay).pay(''), app.get(Checkout).pay('x')],
    ['cash', 'cash', 'invoice'],
  );
});

inBothModes('one composite-scoped fragment serves many composites through Host', async (t, launch) => {
  const log: string[] = [];
  @Fragment(Find, { scope: 'composite' })
  @Fragment(Pay)
  class Sql {
    @inject(Host) readonly late!: Host;
    readonly early;
    constructor(@inject(Host) readonly host: Host<{ table: string }, Users>) {
      this.early = host.service;
    }
    @postConstruct()
    async open() {
      await setImmediate();
      log.push(`open ${this.host.settings.table}`);
    }
    @preDestroy()
    shut() {
      log.push(`shut ${this.host.settings.table}`);
    }
    find() {
      return this.host.service.save(this.early.save(this.host.settings.table));
    }
    pay() {
      return this.late.type.name;
    }
  }
  @CompositeService({ settings: { table: 'a' } })
  abstract class A extends Compose(Find, Save, Pay) {}
  @CompositeService({ settings: { table: 'b' } })
  abstract class B extends Compose(A) {}
  @CompositeService()
  abstract class C extends Compose(B) {}
  const app = await launch(Sql, Saver, A, C);
  t.deepEqual(
    [app.get(A).find(1), app.get(C).find(1), app.get(C).pay('')],
    ['saved saved a', 'saved saved b', 'C'],
  );
  t.is((fragmentOf(app.get(A), Pay) as Sql).host.service, app.get(A));
  fails(t, () => app.get(Find), 'INVALID_ARGUMENT', 'Sql has the scope "composite"');
  await app.close();
  t.deepEqual(log, ['open a', 'open b', 'shut b', 'shut a']);
});

test('calling host.service during construction is refused, and what had started is stopped', async (t) => {
  @Fragment(Find, { scope: 'composite' })
  class Started extends Finder {
    @preDestroy()
    shut() {
      throw new Error('stuck');
    }
  }
  @Fragment(Save, { scope: 'composite' })
  class Eager extends Saver {
    constructor(@inject(Host) host: Host<unknown, Users>) {
      super();
      host.service.find(1);
    }
  }
  await refuses(
    t,
    start(Finder, Eager, Users),
    'CYCLE',
    'host.service was used while Users was still being built',
  );
  await refuses(t, start(Started, Eager, Users), ['CYCLE', 'CLOSE_FAILED'], 'Started failed to stop: stuck');
});

test('classes whose decorators look alike each get their own dependencies', async (t) => {
  const holder = (first: symbol | typeof Find, second: symbol | typeof Save, key: symbol, name: symbol) => {
    @Component()
    class Holder {
      constructor(
        readonly first: unknown,
        readonly second: unknown,
      ) {}
    }
    decorate(inject(first), Holder, 0);
    decorate(inject(second), Holder, 1);
    decorate([inject('named'), named(name)], Holder, key);
    return Holder;
  };
  const [a, b, c] = [Symbol('a'), Symbol('b'), Symbol('c')];
  const [Same, Mixed, Classes] = [holder(a, a, b, c), holder(a, b, c, a), holder(Find, Save, a, b)];
  const Again = holder(b, Save, c, c);
  const Other = holder(Find, b, a, a);
  const container = new Container();
  for (const id of [a, b, c]) {
    container.bind(id).toConstantValue(id.description);
    container.bind('named').toConstantValue(id.description).whenNamed(id);
  }
  const app = await startWith({ container }, Same, Mixed, Classes, Again, Other, Finder, Saver);
  t.deepEqual(Object.assign({}, app.get(Same)), { first: 'a', second: 'a', [b]: 'c' });
  t.deepEqual(Object.assign({}, app.get(Mixed)), { first: 'a', second: 'b', [c]: 'a' });
  t.deepEqual(Object.assign({}, app.get(Classes)), { first: app.get(Find), second: app.get(Save), [a]: 'b' });
  const needs = ({ dependencies }: { dependencies: { id: number }[] }) => dependencies.map(({ id }) => id);
  t.deepEqual(app.describe().services.slice(0, 5).map(needs), [[], [], [5, 6], [6], [5]]);
});
