import test from 'ava';
import { inject } from 'inversify';
import {
  type Call,
  Component,
  Compose,
  CompositeService,
  Contract,
  Fragment,
  fragmentOf,
} from 'inversify-composite';
import { Host, Intercept, route } from 'inversify-composite';
import sinon from 'sinon';
import { Find, Finder } from '../../sample.js';
import { inBothModes, start, startWith } from '../../start.js';

class Bracket {
  intercept = (call: Call) => `[${String(call.proceed())}]`;
}

function composites() {
  @CompositeService()
  abstract class Inner extends Compose(Find) {
    readonly #id = 2;
    nested() {
      return this.find(this.#id);
    }
  }
  @CompositeService()
  abstract class Outer extends Compose(Inner) {
    written() {
      return this.find(1);
    }
    @Intercept(Bracket) intercepted() {
      return this.find(3);
    }
  }
  return { Inner, Outer };
}

inBothModes(
  'a written method can be handed on, and still serves an object that is made from its composite',
  async (t, launch) => {
    const { Outer } = composites();
    const outer = (await launch(Finder, Outer)).get(Outer);
    const { written, nested } = outer;
    t.deepEqual([written(), { nested }.nested(), written.name], ['found 1', 'found 2', 'written']);
    t.is(outer.written, written);
    t.is(Object.assign(Object.create(outer) as typeof outer, { find: () => 'own' }).written(), 'own');
  },
);

inBothModes('a stub on the prototype replaces a written, nested or intercepted method', async (t, launch) => {
  const { Inner, Outer } = composites();
  @Intercept(Bracket)
  @Component()
  class Mailer extends Finder {
    readonly early = [this.find.bind(this)];
  }
  const app = await launch(Finder, Outer, Mailer);
  const [outer, mailer] = [app.get(Outer), app.get(Mailer)];
  const results = () => [
    outer.written(),
    outer.nested(),
    outer.intercepted(),
    mailer.find(4),
    mailer.early[0]?.(5),
  ];
  const stubs = sinon.createSandbox();
  stubs.stub(Outer.prototype, 'written').returns('a');
  stubs.stub(Inner.prototype, 'nested').returns('b');
  stubs.stub(Outer.prototype, 'intercepted').returns('c');
  stubs.stub(Mailer.prototype, 'find').returns('d');
  t.deepEqual(results(), ['a', 'b', '[c]', '[d]', '[d]']);
  stubs.stub(Outer.prototype, 'nested').returns('e');
  t.is(outer.nested(), 'e');
  stubs.restore();
  t.deepEqual(results(), ['found 1', 'found 2', '[found 3]', '[found 4]', '[found 5]']);
});

/** Wraps a method where it finds it, on the instance or on its class, as state libraries do. */
function track(object: object, key: string, where: 'instance' | 'class') {
  let holder = object;
  while (!Object.hasOwn(holder, key)) holder = Object.getPrototypeOf(holder) as object;
  const method = Object.getOwnPropertyDescriptor(holder, key)?.value as () => string;
  function value(this: object) {
    return `tracked ${method.call(this)}`;
  }
  Object.defineProperty(where === 'class' ? holder : object, key, {
    value,
    configurable: true,
    writable: true,
  });
}

inBothModes('a constructor can wrap its own methods, which are then intercepted once', async (t, launch) => {
  for (const where of ['instance', 'class'] as const) {
    @Component()
    class Cart {
      readonly isCart: boolean = this instanceof Cart;
      constructor() {
        for (const key of ['add', 'clear']) track(this, key, where);
      }
      @Intercept(Bracket) add() {
        return 'added';
      }
      clear() {
        return 'cleared';
      }
    }
    @Intercept(Bracket)
    @CompositeService()
    abstract class Service extends Compose(Find) {
      constructor() {
        super();
        for (const key of ['find', 'own']) track(this, key, where);
      }
      own() {
        return 'own';
      }
    }
    const app = await launch(Cart, Finder, Service);
    const [cart, service] = [app.get(Cart), app.get(Service)];
    t.deepEqual([cart.add(), cart.clear(), cart.isCart], ['[tracked added]', 'tracked cleared', true]);
    t.deepEqual([service.find(1), service.own()], ['[tracked found undefined]', '[tracked own]']);
  }
});

inBothModes('fragmentOf has the methods that a fragment derives', async (t, launch) => {
  @Contract(/^findBy/)
  abstract class Finders {}
  const Typed = Finders as (abstract new () => { findByName(name: string): string }) & { prototype: object };
  @Fragment(Finders, { name: 'a' })
  class Deriving {
    readonly #verb = 'derived';
    derive(member: string) {
      return (name: string) => `${this.#verb} ${member} ${name}`;
    }
  }
  for (const choice of ['a', (name: string) => name]) {
    @Intercept(Bracket)
    @CompositeService({ routes: [route(Typed, choice)] })
    abstract class Users extends Compose(Typed) {
      override findByName(name: string): string {
        return fragmentOf(this, Typed).findByName(name.trim());
      }
    }
    const users = (await launch(Deriving, Users)).get(Users);
    t.is(users.findByName(' a '), '[derived findByName a]');
    const fragment: object = fragmentOf(users, Finders);
    t.is(fragment instanceof Deriving && fragment.derive('x')('y'), choice === 'a' && 'derived x y');
  }
});

test('nested composites with equal settings agree, and start says so when they do not', async (t) => {
  @Fragment(Find, { scope: 'composite' })
  class Reading {
    @inject(Host) private readonly host!: Host;
    find = () => JSON.stringify(this.host.settings);
  }
  const outerOf = (first: unknown, second: unknown, own?: unknown) => {
    @CompositeService({ settings: first })
    abstract class One extends Compose(Find) {}
    @CompositeService({ settings: second })
    abstract class Two extends Compose(Find) {}
    @CompositeService({ settings: own })
    abstract class Both extends Compose(One, Two) {}
    return Both;
  };
  const Equal = outerOf({ tables: ['a'], type: Find }, { type: Find, tables: ['a'] });
  t.is((await start(Reading, Equal)).get(Equal).find(1), '{"tables":["a"]}');

  const warnings: string[] = [];
  const options = { onWarning: ({ message }: { message: string }) => warnings.push(message) };
  await startWith(options, Reading, outerOf([], {}, 'own'));
  await startWith(options, Finder, outerOf([], {}));
  t.deepEqual(warnings, []);
  await startWith(options, Reading, outerOf({ at: new Date(1) }, { at: new Date(2) }));
  t.regex(warnings.join(), /^One and Two have different settings[^]*Give Both settings of its own/);
});
