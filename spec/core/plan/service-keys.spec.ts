import test from 'ava';
import { Container, ContainerModule, inject, named } from 'inversify';
import {
  type Call,
  Component,
  Compose,
  CompositeService,
  Fragment,
  Intercept,
  locatorOf,
  provide,
  route,
} from 'inversify-composite';
import { Card, Cash, Checkout, Find, Finder, Invoice, Pay, Save, Saver } from '../../sample.js';
import { fails, refuses, start, startWith } from '../../start.js';

class Store extends Saver {
  find() {
    return 'stored';
  }
}

const voucher = () =>
  new ContainerModule(({ bind }) => {
    bind(Pay)
      .toConstantValue({ pay: () => 'voucher' })
      .whenNamed('voucher');
  });

test('a fallback for two contracts goes on serving the one that nothing overrides', async (t) => {
  @Fragment(Find, { fallback: true })
  @Fragment(Save, { fallback: true })
  class Defaults extends Store {}
  const app = await start(Defaults, Finder);
  t.deepEqual([app.get(Find).find(1), app.get(Save).save('a')], ['found 1', 'saved a']);
});

test('an overridden fallback still answers the unknown names of a contract that has names', async (t) => {
  @Fragment(Pay)
  class Usual extends Cash {}
  const app = await start(Invoice, Usual, Card);
  t.deepEqual([app.get(Pay).pay(''), app.get(locatorOf(Pay)).get('cheque').pay('')], ['cash', 'invoice']);
});

test('a named fallback is routed to while it is alone, and is not even checked once it is overridden', async (t) => {
  @Fragment(Pay, { name: 'card', fallback: true })
  class Terminal {
    @inject('terminal') terminal!: string;
    pay = () => this.terminal;
  }
  const alone = await start(Terminal, Cash, Checkout, provide('terminal', { create: () => 'beep' }));
  t.deepEqual(
    [alone.get(Checkout).pay('card'), alone.get(locatorOf(Pay)).names()],
    ['beep', ['card', 'cash']],
  );
  t.is((await start(Terminal, Card, Checkout)).get(Checkout).pay('card'), 'card');
});

test('a class that serves two contracts is listed by the locator of each', async (t) => {
  @Fragment(Find)
  @Fragment(Save)
  class Both extends Store {}
  const app = await start(Both);
  t.deepEqual(
    [app.get(locatorOf(Find)).all(), app.get(locatorOf(Save)).all()],
    [[app.get(Both)], [app.get(Both)]],
  );
});

test('a class that serves two contracts leaves alone a binding of itself that was made by hand', async (t) => {
  @Fragment(Find)
  @Fragment(Save)
  class Both extends Store {}
  const [container, mine] = [new Container(), new Both()];
  container.bind(Both).toConstantValue(mine);
  const app = await startWith({ container }, Both);
  t.is(container.get(Both), mine);
  t.not(app.get(Find), mine);
  t.is<object, object>(app.get(Find), app.get(Save));
});

test("two 'composite' fragments cannot have one name", async (t) => {
  @Fragment(Pay, { name: 'card', scope: 'composite' })
  class Debit extends Card {}
  @Fragment(Pay, { name: 'card', scope: 'composite' })
  class Credit extends Card {}
  await refuses(t, start(Debit, Credit, Checkout), 'AMBIGUOUS_FRAGMENT', 'Debit', 'Credit', 'its own name');
});

test('a fallback that is registered later gives way to the fragment that is running', async (t) => {
  @Fragment(Find, { fallback: true })
  @Fragment(Save, { fallback: true })
  class Defaults extends Store {}
  const app = await start(Finder);
  await app.register(Defaults);
  t.deepEqual([app.get(Find).find(1), app.get(Save).save('a')], ['found 1', 'saved a']);
});

test('register refuses a class in whose place a provider is running', async (t) => {
  @Component()
  class Pool {}
  const app = await start(provide(Pool, { create: () => new Pool() }));
  await refuses(t, app.register(Pool), 'AMBIGUOUS_FRAGMENT', 'is running as that');
});

test("a 'composite' fragment can be registered later if no running route would choose it", async (t) => {
  @Fragment(Find, { name: 'archive', scope: 'composite' })
  class Archive extends Store {}
  @CompositeService()
  abstract class Current extends Compose(Find) {}
  @CompositeService({ routes: [route(Find, 'archive')] })
  abstract class Past extends Compose(Find) {}
  const app = await start(Finder, Current, Card, Checkout);
  await app.register(Archive, Past);
  t.deepEqual([app.get(Current).find(1), app.get(Past).find(1)], ['found 1', 'stored']);
});

test('a registration can leave while a class bound by hand injects another name of its contract', async (t) => {
  class Till {
    @inject(Pay) @named('card') pay!: Pay;
  }
  const app = await start(Card);
  const plugin = await app.register(Cash, voucher());
  await app.register(new ContainerModule(({ bind }) => void bind(Till).toSelf()));
  await plugin.unregister();
  t.deepEqual([app.get(locatorOf(Pay)).names(), app.get(Till).pay.pay('')], [['card'], 'card']);
});

test('a module that is unregistered and registered again is listed once', async (t) => {
  const app = await start(Card);
  await (await app.register(voucher())).unregister();
  await app.register(voucher());
  t.deepEqual(
    app
      .get(locatorOf(Pay))
      .all()
      .map((each) => each.pay('')),
    ['card', 'voucher'],
  );
});

test('an unlisted interceptor with @Component outlives the registration that brought it', async (t) => {
  @Component()
  class Shout {
    intercept = (call: Call) => String(call.proceed()).toUpperCase();
  }
  @Intercept(Shout)
  @Fragment(Find)
  class LoudFinder extends Finder {}
  @Intercept(Shout)
  @Fragment(Save)
  class LoudSaver extends Saver {}
  const app = await start();
  const first = await app.register(LoudFinder);
  await app.register(LoudSaver);
  await first.unregister();
  t.is(app.get(Save).save('a'), 'SAVED A');
});

test('app.get says why a class is not there for as long as its registration lasts', async (t) => {
  @Component({ name: 'daily', condition: () => false })
  class Audit {}
  const app = await start();
  const plugin = await app.register(Audit);
  fails(t, () => app.get(Audit), 'MISSING_DEPENDENCY', 'Audit is listed, but its condition is false');
  await plugin.unregister();
  fails(t, () => app.get(Audit), 'MISSING_DEPENDENCY', 'List Audit in the sources');
});
