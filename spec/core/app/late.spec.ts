import test from 'ava';
import { setImmediate } from 'node:timers/promises';
import {
  Container,
  ContainerModule,
  inject,
  multiInject,
  optional,
  postConstruct,
  preDestroy,
} from 'inversify';
import { Component, compositeModule, factoryOf, type FactoryOf, Fragment } from 'inversify-composite';
import { Card, Pay } from '../../sample.js';
import { fails, refuses, start, startWith } from '../../start.js';

@Component()
class Cache {}

@Component({ scope: 'transient' })
class Page {
  constructor(@inject(Cache) @optional() readonly cache?: Cache) {}
}

@Component()
class Mailer {
  isStopped = false;
  send() {
    return 'real';
  }
  @preDestroy()
  stop() {
    this.isStopped = true;
  }
}

@Component()
class Broken {
  @postConstruct()
  start() {
    throw new Error('no licence');
  }
}

class Quiet {
  send() {
    return 'quiet';
  }
}

/** A singleton that keeps its registration waiting. */
function slow() {
  let finish = (): void => undefined;
  @Component()
  class Slow {
    @postConstruct()
    start() {
      return new Promise<void>((resolve) => (finish = resolve));
    }
  }
  return { Slow, finish: () => finish() };
}

test('a singleton that comes after it was asked for has one instance', async (t) => {
  const app = await start(Page);
  t.is(app.get(Page).cache, undefined);
  await app.register(Cache);
  t.is(app.get(Page).cache, app.get(Cache));

  const container = new Container();
  t.is(container.get(Cache, { optional: true }), undefined);
  container.load(compositeModule(Cache));
  t.is(container.get(Cache, { optional: true }), container.get(Cache));
});

test('getAll gives a fragment that is added later, and nothing else', (t) => {
  @Fragment(Pay)
  class Cheque {
    pay = () => 'cheque';
  }
  const container = new Container();
  container
    .bind<unknown>(Pay)
    .toConstantValue({ pay: () => 'cash' })
    .whenDefault();
  const all = () => container.getAll(Pay).map((one) => one.pay(''));
  t.deepEqual(all(), ['cash']);
  container.load(compositeModule(Cheque));
  t.deepEqual(all(), ['cash', 'cheque']);
});

test('an alias that is registered beside a named fragment leaves the name alone, and goes again', async (t) => {
  const app = await start(Card);
  const registration = await app.register(
    new ContainerModule(({ bind }) => {
      bind('cash').toConstantValue({ pay: () => 'cash' });
      bind(Pay).toService('cash');
    }),
  );
  t.deepEqual([app.get(Pay, { name: 'card' }).pay(''), app.get(Pay).pay('')], ['card', 'cash']);
  await registration.unregister();
  t.is(app.get(Pay, { name: 'card' }).pay(''), 'card');
  t.is(app.get(Pay, { optional: true }), undefined);
});

const changes: Record<string, ConstructorParameters<typeof ContainerModule>[0]> = {
  rebind: ({ rebind }) => void rebind<unknown>(Mailer).to(Quiet).inSingletonScope(),
  rebindAsync: async ({ rebindAsync }) =>
    void (await rebindAsync<unknown>(Mailer)).toConstantValue(new Quiet()),
  'unbind and bind': ({ unbind, bind, onActivation }) => {
    unbind(Mailer);
    bind<unknown>(Mailer).toDynamicValue(() => ({}));
    onActivation<unknown>(Mailer, () => new Quiet());
  },
  'rebind to an alias': ({ rebind, bind }) => {
    bind(Quiet).toSelf();
    rebind<unknown>(Mailer).toService(Quiet);
  },
};

for (const [title, change] of Object.entries(changes)) {
  test(`${title} takes effect only when the registration has succeeded`, async (t) => {
    const app = await start(Mailer);
    const real = app.get(Mailer);
    await refuses(t, app.register(new ContainerModule(change), Broken), 'START_FAILED', 'no licence');
    t.is(app.get(Mailer), real);

    const { Slow, finish } = slow();
    const registering = app.register(new ContainerModule(change), Slow);
    await setImmediate();
    t.is(app.get(Mailer), real);
    t.false(real.isStopped);
    finish();
    await registering;
    t.is(app.get(Mailer).send(), 'quiet');
    t.true(real.isStopped);
  });
}

test('a failed registration leaves what was bound on the container by hand', async (t) => {
  const app = await start();
  const identifier = app.container.bind('port').toConstantValue(80).getIdentifier();
  for (const target of ['port', identifier]) {
    await t.throwsAsync(app.register(new ContainerModule(({ unbind }) => unbind(target)), Broken));
    t.is(app.get('port'), 80);
  }
});

test('a rebinding that could not be resolved is refused before it is made', async (t) => {
  class Needy {
    constructor(@inject('smtp') readonly smtp: unknown) {}
  }
  const app = await start(Mailer);
  const module = new ContainerModule(({ rebind }) => void rebind<unknown>(Mailer).to(Needy));
  await refuses(t, app.register(module), 'MISSING_DEPENDENCY', 'smtp');
  t.is(app.get(Mailer).send(), 'real');
});

test('a singleton that would keep what its own registration rebinds is refused', async (t) => {
  @Component()
  class Signup {
    constructor(@inject(Mailer) readonly mailer: Mailer) {}
  }
  const app = await start(Mailer);
  const module = new ContainerModule(changes.rebind as never);
  await refuses(t, app.register(module, Signup), 'IN_USE', 'Signup depends on Mailer', 'that module first');
  await app.register(module);
  await app.register(Signup);
  t.is(app.get(Signup).mailer.send(), 'quiet');
});

test('a module may rebind at once what it has bound itself', async (t) => {
  @Component()
  class Server {
    constructor(@inject('port') readonly port: number) {}
  }
  const app = await start();
  const module = new ContainerModule(({ bind, rebind }) => {
    bind('port').toConstantValue(80);
    rebind('port').toConstantValue(443);
  });
  await app.register(module, Server);
  t.is(app.get(Server).port, 443);
});

test('a registration shows nothing until it has resolved', async (t) => {
  @Component({ scope: 'transient' })
  class Menu {
    constructor(@multiInject('item') @optional() readonly items: string[]) {}
  }
  @Component()
  class Front {
    constructor(@inject(Page) readonly page: Page) {}
  }
  const { Slow, finish } = slow();
  const app = await start(Page, Menu);
  const items = new ContainerModule(({ bind }) => {
    bind('item').toConstantValue('tea');
    bind('item').toConstantValue('mug').whenDefault();
    bind('item')
      .toConstantValue('pot')
      .when(() => true);
  });
  const registering = app.register(items, Cache, Front, Slow);
  await setImmediate();
  fails(t, () => app.get(Cache), 'MISSING_DEPENDENCY', 'Await register first');
  t.is(app.get('item', { optional: true }), undefined);
  t.is(app.get(Page).cache, undefined);
  t.deepEqual(app.get(Menu).items, []);
  finish();
  await registering;
  t.is(app.get(Page).cache, app.get(Cache));
  t.is(app.get(Front).page.cache, app.get(Cache));
  t.deepEqual(app.get(Menu).items, ['tea', 'mug', 'pot']);
});

test('a failed registration leaves a binding that its module has added to and then rebound', async (t) => {
  const app = await start();
  app.container.bind('port').toConstantValue(80);
  const module = new ContainerModule(({ bind, rebind }) => {
    bind('port').toConstantValue(81).whenNamed('spare');
    rebind('port').toConstantValue(443);
  });
  await t.throwsAsync(app.register(module, Broken));
  t.is(app.get('port'), 80);
});

test('what is rebound and fails to stop draws a warning, and the registration stands', async (t) => {
  @Component()
  class Stuck {
    @preDestroy()
    stop() {
      throw new Error('stuck');
    }
  }
  const warnings: string[] = [];
  const app = await startWith({ onWarning: ({ message }) => void warnings.push(message) }, Mailer, Stuck);
  let identifier: unknown;
  await app.register(
    new ContainerModule(({ rebind }) => {
      rebind<unknown>(Mailer).to(Quiet);
      identifier = rebind<unknown>(Stuck).toConstantValue('free').getIdentifier();
    }),
  );
  t.deepEqual([app.get(Mailer).send(), app.get<unknown>(Stuck)], ['quiet', 'free']);
  t.regex(warnings.join(), /Stuck failed to stop: stuck/);
  app.container.unbind(identifier as never);
  t.false(app.container.isBound(Stuck));
});

test('a singleton counts as keeping what it gets through bindings made by hand, but not through a factory', async (t) => {
  @Component()
  class Far {
    constructor(@inject('outer') readonly mailer: Mailer) {}
  }
  @Component({ scope: 'transient' })
  class Letter {
    constructor(@inject(Mailer) readonly mailer: Mailer) {}
  }
  @Component()
  class Office {
    constructor(@inject(factoryOf(Letter)) readonly write: FactoryOf<typeof Letter, []>) {}
  }
  const aliases = new ContainerModule(({ bind }) => {
    bind('outer').toService('inner');
    bind('inner').toService(Mailer);
  });
  const app = await start(Mailer, aliases);
  const module = new ContainerModule(changes.rebind as never);
  await refuses(t, app.register(module, Far), 'IN_USE', 'Far depends on Mailer');
  await app.register(module, Letter, Office);
  t.is(app.get(Office).write().mailer.send(), 'quiet');
});

test('a module that keeps its rebind can use it after the registration', async (t) => {
  const app = await start(Mailer);
  let silence = (): unknown => undefined;
  await app.register(
    new ContainerModule(({ rebind }) => void (silence = () => rebind<unknown>(Mailer).to(Quiet))),
  );
  silence();
  t.is(app.get(Mailer).send(), 'quiet');
});
