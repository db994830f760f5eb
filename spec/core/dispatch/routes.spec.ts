import test from 'ava';
import { Container, ContainerModule, inject, named } from 'inversify';
import {
  assisted,
  Component,
  Compose,
  CompositeService,
  Contract,
  firstThat,
  Fragment,
  fragmentOf,
  Host,
  type Locator,
  locatorOf,
  route,
} from 'inversify-composite';
import { Card, Cash, Checkout, Find, Finder, Invoice, Pay } from '../../sample.js';
import { fails, inBothModes, start, startWith } from '../../start.js';

inBothModes('a fixed route uses the fragment with that name', async (t, launch) => {
  @CompositeService({ routes: [route(Pay, 'cash')] })
  abstract class Till extends Compose(Pay) {}
  @Fragment(Pay)
  class Plain {
    pay() {
      return 'plain';
    }
  }
  @CompositeService()
  abstract class Default extends Compose(Pay) {}
  const app = await launch(Card, Cash, Invoice, Plain, Till, Default, Checkout);
  t.is(app.get(Till).pay(''), 'cash');
  t.is(app.get(Default).pay(''), 'plain');
  t.deepEqual(['card', 'cash', 'other'].map(app.get(Checkout).pay), ['card', 'cash', 'invoice']);
  t.true(app.container.get(Pay) instanceof Plain);
  t.is(app.container.get(Pay, { name: 'card' }), app.get(Pay, { name: 'card' }));
});

inBothModes('a key from a request is only ever an unknown key', async (t, launch) => {
  const checkout = (await launch(Card, Cash, Checkout)).get(Checkout);
  const hostile = { toString: () => t.fail() };
  for (const key of [
    '__proto__',
    'constructor',
    undefined,
    null,
    'x'.repeat(1e6),
    Symbol('s'),
    hostile,
    ['card'],
    7,
  ]) {
    const { message } = fails(
      t,
      () => checkout.pay(key as string),
      'NO_ROUTE',
      'The names that exist: "card" and "cash".',
    );
    t.true(message.length < 250);
  }
  fails(t, () => checkout.pay('wire'), 'NO_ROUTE', 'Pay has no fragment named "wire", and no fallback.');
});

test('a number finds the fragment that is named by its digits', async (t) => {
  @Fragment(Find, { name: '2' })
  class Second extends Finder {}
  @CompositeService({ routes: [route(Find, (id) => id)] })
  abstract class Versioned extends Compose(Find) {}
  t.is((await start(Second, Versioned)).get(Versioned).find(2), 'found 2');
});

inBothModes('firstThat takes the first fragment that accepts, and then the fallback', async (t, launch) => {
  @Contract('handles', 'print', 'kind', 'extra?')
  abstract class Print {
    abstract readonly kind: string;
    abstract handles(value: unknown): boolean;
    abstract print(value: unknown): string;
    abstract extra?(value: unknown): string;
  }
  const printer = (kind: string, type: new () => object, fallback = false) => {
    @Fragment(Print, { fallback })
    class Printer {
      kind = kind;
      handles(value: unknown) {
        return value instanceof type;
      }
      print() {
        return kind;
      }
    }
    return Printer;
  };
  @CompositeService({
    routes: [
      route(
        Print,
        firstThat((fragment, value) => fragment.handles(value)),
      ),
    ],
  })
  abstract class Printers extends Compose(Print) {}
  const regular = [printer('type error', TypeError), printer('error', Error)];

  const printers = (await launch(printer('other', Object, true), regular, Printers)).get(Printers);
  t.deepEqual([new TypeError(), new RangeError(), 1].map(printers.print), ['type error', 'error', 'other']);
  t.is(printers.kind, 'other');
  t.deepEqual(Object.keys(printers), []);
  t.is(printers.extra?.(1), undefined);
  t.is(typeof printers.extra, 'function');
  t.is(fragmentOf(printers, Print).print(new Error()), 'error');
  t.is(fragmentOf(printers, Print).extra?.(1), undefined);

  const strict = (await launch(regular, Printers)).get(Printers);
  fails(t, () => strict.print(1), 'NO_ROUTE', 'Print has no fragment that accepts this call', 'exist: none.');
});

inBothModes(
  'a routed call builds a transient anew, and keeps a composite-scoped fragment',
  async (t, launch) => {
    let built = 0;
    @Fragment(Pay, { name: 'fresh', scope: 'transient' })
    class Fresh {
      readonly id = ++built;
      pay = () => `fresh ${this.id}`;
    }
    @Fragment(Pay, { name: 'own', scope: 'composite' })
    class Own {
      calls = 0;
      constructor(@inject(Host) readonly host: Host) {}
      pay() {
        return `${this.host.type.name} ${++this.calls}`;
      }
    }
    t.deepEqual(
      ['fresh', 'fresh', 'own', 'own'].map((await launch(Fresh, Own, Checkout)).get(Checkout).pay),
      ['fresh 1', 'fresh 2', 'Checkout 1', 'Checkout 2'],
    );
  },
);

test('named bindings made by hand are routed to, but one with no constraint has no name', async (t) => {
  const container = new Container();
  container
    .bind(Pay)
    .toConstantValue({ pay: () => 'wire' })
    .whenNamed('wire');
  @CompositeService({ routes: [route(Pay, 'wire')] })
  abstract class Wire extends Compose(Pay) {}
  const app = await startWith({ container }, Card, Checkout, Wire);
  t.deepEqual([app.get(Checkout).pay('wire'), app.get(Wire).pay('')], ['wire', 'wire']);

  const open = new Container();
  open.bind(Pay).toConstantValue({ pay: () => 'any' });
  @Component()
  class Till {
    @inject(Pay) @named('card') card!: Pay;
  }
  const other = await startWith({ container: open }, Card, Checkout, Till);
  t.deepEqual([other.get(Checkout).pay('card'), other.get(Till).card.pay('')], ['card', 'card']);
  fails(t, () => other.get(Checkout).pay('wire'), 'NO_ROUTE');
  t.deepEqual(
    other
      .get(locatorOf(Pay))
      .all()
      .map((pay) => pay.pay('')),
    ['card', 'any'],
  );
});

test('a locator finds by name, lists, and gives the same singleton as every other way', async (t) => {
  @Component()
  class Till {
    constructor(@inject(locatorOf(Pay)) readonly pay: Locator<Pay>) {}
  }
  const wire = new ContainerModule(
    ({ bind }) =>
      void bind(Pay)
        .toConstantValue({ pay: () => 'wire' })
        .whenNamed('wire'),
  );
  const app = await start(Invoice, Card, Cash, Till, wire);
  const { pay } = app.get(Till);
  t.deepEqual(pay.names(), ['card', 'cash', 'wire']);
  t.deepEqual(
    pay.all().map((each) => each.pay('')),
    ['card', 'cash', 'wire', 'invoice'],
  );
  t.is(pay.get('other').pay(''), 'invoice');
  t.is(pay.find('other'), undefined);
  t.is(pay.find('card'), app.get(Card));
  t.is(pay.get('card'), app.container.get(locatorOf(Pay)).get('card'));
  t.is(pay.get('card'), app.container.get(Pay, { name: 'card' }));
});

test('a locator builds a transient fragment with arguments', async (t) => {
  @Fragment(Pay, { name: 'voucher', scope: 'transient' })
  class Voucher {
    constructor(@assisted() readonly code?: string) {}
    pay() {
      return this.code ?? 'none';
    }
  }
  const pay = (await start(Voucher)).get(locatorOf(Pay));
  t.deepEqual(
    [pay.get('voucher', 'A').pay(''), pay.find('voucher', 'B')?.pay(''), pay.all()[0]?.pay('')],
    ['A', 'B', 'none'],
  );
  fails(t, () => pay.get('other'), 'NO_ROUTE');
});

test('a named fallback gives way to another fragment with its name', async (t) => {
  @Fragment(Pay, { name: 'card', fallback: true })
  class DefaultCard {
    pay() {
      return 'default card';
    }
  }
  t.is((await start(DefaultCard, Checkout)).get(Checkout).pay('card'), 'default card');
  const app = await start(Card, DefaultCard, Checkout);
  t.is(app.get(Checkout).pay('card'), 'card');
  t.is(app.get(locatorOf(Pay)).all().length, 1);
  fails(t, () => app.get(Checkout).pay('other'), 'NO_ROUTE');
});

test('a long list of names is cut short', async (t) => {
  @Fragment(Pay, { forEach: 'methods' })
  class Method extends Card {}
  const methods = Array.from({ length: 500 }, (_, index) => `m${index}`);
  const app = await startWith({ config: { methods } }, Method, Checkout);
  fails(t, () => app.get(Checkout).pay('x'), 'NO_ROUTE', '"m11" and 488 more.');
});

inBothModes(
  'a keyed call chains, and sees a later spy only through the Proxy',
  async (t, launch, dispatch) => {
    @Contract('pick', 'label')
    abstract class Picker {
      abstract pick(name: string): this;
      abstract label(name: string): string;
    }
    @Fragment(Picker, { name: 'a' })
    class First {
      pick() {
        return this;
      }
      label() {
        return 'first';
      }
    }
    @CompositeService({ routes: [route(Picker, (name) => name)] })
    abstract class Service extends Compose(Picker) {}
    const app = await launch(First, Service);
    const service = app.get(Service);
    t.is(service.pick('a'), service);
    t.is(service.label('a'), 'first');
    app.get(First).label = () => 'spy';
    t.is(service.label('a'), dispatch === 'proxy' ? 'spy' : 'first');
  },
);

test('firstThat passes over a transient that has been unbound, and a fallback too', async (t) => {
  const unbinders: (() => void)[] = [];
  const voucher = new ContainerModule(({ bind }) => {
    const binding = bind(Pay).toDynamicValue(() => ({ pay: () => 'voucher' }));
    binding.whenNamed('voucher');
    unbinders.push(() => app.container.unbind(binding.getIdentifier()));
  });
  @Fragment(Pay, { name: 'cash', scope: 'transient' })
  class Coins extends Cash {}
  @Fragment(Pay, { fallback: true, scope: 'transient' })
  class Bill extends Invoice {}
  @CompositeService({
    routes: [
      route(
        Pay,
        firstThat((fragment, method) => fragment.pay('') === method),
      ),
    ],
  })
  abstract class Any extends Compose(Pay) {}
  const app = await start(voucher, Coins, Bill, Any);
  const any = app.get(Any);
  t.is(any.pay('voucher'), 'voucher');
  for (const unbind of unbinders) unbind();
  t.deepEqual([any.pay('voucher'), any.pay('cash')], ['invoice', 'cash']);
  app.container.unbind(Pay);
  fails(t, () => any.pay('cash'), 'NO_ROUTE');
});

inBothModes(
  'a key that has gone to the fallback finds a binding that is made for it later',
  async (t, launch) => {
    const app = await launch(Invoice, Checkout);
    t.is(app.get(Checkout).pay('cash'), 'invoice');
    app.container.bind(Pay).to(Cash).whenNamed('cash');
    t.is(app.get(Checkout).pay('cash'), 'cash');
  },
);

test('a missing key does not choose the unnamed binding that was made by hand', async (t) => {
  const container = new Container();
  container.bind(Pay).to(Cash);
  const checkout = (await startWith({ container }, Checkout)).get(Checkout);
  fails(t, () => checkout.pay(undefined as never), 'NO_ROUTE');
});

test('a method is named after its symbol before any fragment is registered for its route', async (t) => {
  @Contract(Symbol.iterator)
  abstract class Rows {
    abstract [Symbol.iterator](): Iterator<string>;
  }
  @CompositeService({ routes: [route(Rows, () => 'csv')] })
  abstract class Table extends Compose(Rows) {}
  t.is((await start(Table)).get(Table)[Symbol.iterator].name, '[Symbol.iterator]');
});
