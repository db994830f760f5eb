import test from 'ava';
import {
  inject,
  injectable,
  injectFromBase,
  injectFromHierarchy,
  named,
  optional,
  postConstruct,
  preDestroy,
} from 'inversify';
import {
  type Call,
  Component,
  Compose,
  CompositeService,
  configValue,
  createMarker,
  EnableCompositeServices,
  Fragment,
  fragmentOf,
  Intercept,
} from 'inversify-composite';
import { Find, Finder, Save, Saver } from '../../sample.js';
import { inBothModes, refuses, start } from '../../start.js';

test('@injectable gives the scope unless an option does, and is not inherited', async (t) => {
  @Component()
  @injectable('Transient')
  class Basket {}
  @Component({ scope: 'singleton' })
  @injectable('Transient')
  class Catalogue {}
  @Component()
  class Derived extends Basket {}
  @injectable('Transient')
  class Counting {
    calls = 0;
    intercept = (call: Call) => `${String(call.proceed())} ${++this.calls}`;
  }
  @Intercept(Counting)
  @CompositeService({ scope: 'transient' })
  abstract class Counted extends Compose(Find) {}
  const app = await start(Basket, Catalogue, Derived, Finder, Counted);
  t.deepEqual(
    [Basket, Catalogue, Derived].map((type) => app.get(type) === app.get(type)),
    [false, true, true],
  );
  t.deepEqual([app.get(Counted).find(1), app.get(Counted).find(1)], ['found 1 1', 'found 1 1']);
});

test('what @injectFromBase leaves out stays out', async (t) => {
  class Base {
    @inject(Save) saver?: Save;
    readonly log: string[] = [];
    constructor(@inject(Find) readonly finder?: Find) {}
    @postConstruct()
    open() {
      this.log.push('open');
    }
    @preDestroy()
    shut() {
      this.log.push('shut');
    }
  }
  const outcome = async (...decorators: ClassDecorator[]) => {
    class Derived extends Base {}
    for (const decorator of decorators) decorator(Derived);
    @Component()
    class Leaf extends Derived {}
    const app = await start(Finder, Saver, Leaf);
    const { finder, saver, log } = app.get(Leaf);
    await app.close();
    return [finder && 'finder', saver && 'saver', ...log].filter(Boolean).join();
  };
  const lifecycle = { extendPostConstructMethods: false, extendPreDestroyMethods: false };
  t.is(await outcome(injectable()), 'finder,saver,open,shut');
  t.is(await outcome(injectable('Singleton')), 'finder,saver,open,shut');
  t.is(await outcome(injectFromBase()), 'finder,saver,open,shut');
  t.is(await outcome(injectFromBase({ extendProperties: false })), 'finder,open,shut');
  t.is(await outcome(injectFromHierarchy({ extendConstructorArguments: false })), 'saver,open,shut');
  t.is(await outcome(injectFromBase({ lifecycle })), 'finder,saver');
  t.is(
    await outcome(injectFromBase({ lifecycle, extendProperties: false, extendConstructorArguments: false })),
    '',
  );
});

test('a lifecycle method that is overridden and decorated again leaves nothing out, and runs once', async (t) => {
  const log: unknown[] = [];
  class Base {
    @inject(Find) finder!: Find;
    @postConstruct()
    open() {
      log.push('base');
    }
    @preDestroy()
    forget() {
      return log.push('forgot');
    }
  }
  @Component()
  class Derived extends Base {
    @postConstruct()
    override open() {
      log.push(this.finder.find(1));
    }
    @preDestroy()
    shut() {
      log.push('shut');
    }
  }
  await (await start(Finder, Derived)).close();
  t.deepEqual(log, ['found 1', 'forgot', 'shut']);
});

test('an optional property with nothing to inject keeps its first value', async (t) => {
  @Component()
  class Server {
    @inject('host') @optional() host = 'localhost';
    @inject(configValue('port')) @optional() port = 3000;
  }
  t.like((await start(Server)).get(Server), { host: 'localhost', port: 3000 });
});

inBothModes('the object that a constructor returns is the instance', async (t, launch) => {
  const client = { find: () => 'client' };
  @Fragment(Find)
  class Client {
    declare find: () => string;
    constructor() {
      return client;
    }
  }
  @CompositeService()
  abstract class Watched extends Compose(Find) {
    @inject(Save) saver!: Save;
    constructor() {
      super();
      return new Proxy(this, { has: () => true });
    }
  }
  const watched = (await launch(Client, Saver, Watched)).get(Watched);
  t.deepEqual([watched.find(1), watched.saver.save('a'), 'anything' in watched], ['client', 'saved a', true]);
  t.is(fragmentOf(watched, Find), client);

  @Component()
  class Hollow {
    constructor() {
      return {} as Hollow;
    }
    @postConstruct()
    open() {
      t.fail();
    }
  }
  await refuses(t, launch(Hollow), 'MISSING_MEMBER', 'no method open to run as @postConstruct');
});

type Wrappable = new (...args: never[]) => object;
const WRAPPERS: Record<string, (base: Wrappable) => Wrappable> = {
  'an anonymous subclass': (Base) => class extends Base {},
  'a named subclass': (Base) => class Traced extends Base {},
  'two subclasses': (Base) => ((Inner) => class extends Inner {})(class extends Base {}),
  'a Proxy': (Base) => new Proxy(Base, {}),
  'a function': (Base) =>
    Object.assign(
      function (...args: never[]) {
        return new Base(...args);
      },
      { prototype: Base.prototype as object },
    ) as never,
};

for (const [what, wrap] of Object.entries(WRAPPERS)) {
  test(`a class stays registered under a decorator that returns ${what}`, async (t) => {
    const Wrapped = wrap as <T>(type: T) => T;
    const Marked = createMarker('Marked');
    @Fragment(Save, { fallback: true })
    class Discard extends Saver {}
    @Wrapped
    @Marked()
    @Fragment(Save)
    @injectable('Transient')
    class Smtp {
      constructor(@inject(Find) readonly finder: Find) {}
      save() {
        return `sent ${this.finder.find(1)}`;
      }
    }
    @Wrapped
    @CompositeService()
    abstract class Mail extends Compose(Save) {}
    @Wrapped
    @EnableCompositeServices(Smtp, Finder)
    class Module {}
    const app = await start(Discard, Module, Mail);
    t.is(app.get(Mail).save(''), 'sent found 1');
    t.not(app.get(Save), app.get(Save));
    t.is(app.container.getAll(Marked).length, 1);
  });
}

test('a subclass that a user wrote, with no decorator, is not registered in the place of its base', async (t) => {
  class Quiet extends Finder {}
  const Mixed = ((Base) => class extends Base {})(Saver);
  const app = await start(Quiet, Mixed, Saver);
  t.deepEqual(
    app.describe().services.map(({ name }) => name),
    ['Saver'],
  );
});

test('metadata that is incomplete, or in another format, stops the start', async (t) => {
  @Component()
  class Nameless {
    @named('a') value?: string;
  }
  await refuses(t, start(Nameless), 'INVALID_DECLARATION', 'Its property value has no @inject');
  const lifecycle = { postConstructMethodNames: new Set(), preDestroyMethodNames: new Set() };
  for (const stored of [
    { version: 2 },
    { constructorArguments: [{ kind: 7 }], properties: new Map(), lifecycle },
  ]) {
    @Component()
    class Future {}
    Reflect.defineMetadata('@inversifyjs/core/classMetadataReflectKey', stored, Future);
    await refuses(t, start(Future), 'INVALID_DECLARATION', 'a format that this release cannot read');
  }
});
