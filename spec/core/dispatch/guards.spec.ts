import test from 'ava';
import { Container } from 'inversify';
import {
  type Call,
  Component,
  Compose,
  compositeModule,
  CompositeService,
  Contract,
  Fragment,
} from 'inversify-composite';
import { Intercept, provide, registrar, route, type Source, withOptions } from 'inversify-composite';
import sinon from 'sinon';
import { Find, Finder } from '../../sample.js';
import { refuses, start, startWith } from '../../start.js';

async function watched(...sources: Source[]) {
  const warnings: string[] = [];
  const app = await startWith(
    { onWarning: ({ code, message }) => warnings.push(`${code} ${message}`) },
    ...sources,
  );
  return { app, warnings };
}

class Tag {
  intercept = (call: Call) => `${JSON.stringify(call.options)} ${String(call.proceed())}`;
}
class Each extends Tag {
  static readonly combine = 'all';
}
class Nearest extends Tag {
  static readonly combine = 'nearest';
}
class Deny {
  intercept = () => 'denied';
}
const tag = (type: typeof Tag, options: unknown) => Intercept(withOptions(type, options));

function layered(type: typeof Tag) {
  @tag(type, 3)
  @Fragment(Find)
  class Inner extends Finder {
    @tag(type, { roles: [1] }) @tag(type, 4) override find(id: number) {
      return super.find(id);
    }
  }
  @tag(type, { roles: [1] })
  @CompositeService({ intercept: { find: [withOptions(type, 2)] } })
  abstract class Outer extends Compose(Find) {}
  return { Inner, Outer };
}

test("with combine 'all' an interceptor runs once for each set of options, and with 'nearest' once", async (t) => {
  for (const [type, result, count] of [
    [Each, '{"roles":[1]} 2 3 4 found 1', 4],
    [Nearest, '4 found 1', 1],
  ] as const) {
    const { Inner, Outer } = layered(type);
    const { app, warnings } = await watched(Inner, Outer);
    t.deepEqual([app.get(Outer).find(1), warnings], [result, []]);
    const [shown] = app.describe().services.flatMap(({ routes = [] }) => routes);
    t.is(shown?.interceptors.concat(shown.fragments[0]?.interceptors ?? []).length, count);
  }
  class Misspelt extends Tag {
    static readonly combine = 'every';
  }
  await refuses(t, start(layered(Misspelt).Inner), 'INVALID_DECLARATION', 'Misspelt has combine = "every"');
});

test('options that lose draw one warning, wherever the two meet', async (t) => {
  @tag(Tag, 'admin')
  @CompositeService()
  abstract class Accounts extends Compose(Find) {}
  @tag(Tag, 'admin')
  @CompositeService({ routes: [route(Find, () => 'late')] })
  abstract class Routed extends Compose(Find) {}
  @tag(Tag, 'user')
  @Component()
  class Lax extends Finder {}
  @tag(Tag, 'user')
  @Fragment(Find, { name: 'late' })
  class Late extends Finder {}
  @tag(Tag, 'admin')
  @tag(Tag, 'user')
  @Component()
  class Stacked {
    find = () => 'found 1';
  }
  const cases: [abstract new () => Find, ...Source[]][] = [
    [Stacked],
    [Accounts, Lax, registrar(({ bind }) => bind(Find).toService(Lax))],
    [Accounts, Lax, provide(Find, { inject: [Lax], create: (lax) => lax })],
    [Routed, Lax, provide(Find, { name: 'late', inject: [Lax], create: (lax) => lax })],
    [Routed],
  ];
  for (const [type, ...sources] of cases) {
    const { app, warnings } = await watched(type, ...sources);
    if (type === Routed && sources.length === 0) await app.register(Late);
    t.is(warnings.length, type === Routed && sources.length > 0 ? 0 : 1);
    t.deepEqual([app.get(type).find(1), app.get(type).find(1)], ['"user" found 1', '"user" found 1']);
    t.is(warnings.length, 1);
    t.regex(String(warnings[0]), new RegExp(`^LOST_OPTIONS Tag .* ${type.name}\\.[^]*'all'[^]*'nearest'`));
  }
});

test("a nested composite's guard stays on a member that is overridden, by whatever means", async (t) => {
  @Contract(/^findBy/)
  abstract class Finders {}
  @Fragment(Finders)
  class Deriving {
    derive = () => () => 'derived';
  }
  @Intercept(Deny)
  @CompositeService()
  abstract class Guarded extends Compose(Find, Finders) {}
  @CompositeService()
  abstract class Sibling extends Compose(Find) {
    override find() {
      return 'sibling';
    }
    other() {
      return 'other';
    }
  }
  @CompositeService()
  abstract class Outer extends Compose(Guarded, Sibling) {
    findByName() {
      return 'written';
    }
    findByAge = () => 'arrow';
  }
  @CompositeService()
  abstract class Assigned extends Compose(Guarded) {
    constructor() {
      super();
      this.find = () => 'assigned';
    }
  }
  const { app, warnings } = await watched(Finder, Deriving, Outer, Assigned);
  const outer = app.get(Outer);
  t.deepEqual(
    [outer.find(1), outer.findByName(), outer.findByAge(), app.get(Assigned).find(1)],
    new Array(4).fill('denied'),
  );
  t.deepEqual([outer.other(), warnings], ['other', []]);
});

test("an arrow function that its composite's guard does not cover draws a warning", async (t) => {
  @Intercept(Deny)
  @CompositeService()
  abstract class Accounts extends Compose(Find) {
    purge = () => this.#helper();
    readonly #helper = () => 'purged';
  }
  t.regex(
    (await watched(Finder, Accounts)).warnings.join(),
    /^UNCOVERED_FIELD Deny on Accounts does not cover purge,[^#]*$/,
  );
});

test('an interceptor that cannot run where it is written draws a warning', async (t) => {
  const wrapping = (_: object, __: string, { value }: PropertyDescriptor): PropertyDescriptor => ({
    configurable: true,
    writable: true,
    value: () => (value as () => unknown)(),
  });
  const marking: MethodDecorator = () => undefined;
  class Base {
    @Intercept(Each) @wrapping @Intercept(Tag) buried() {
      return 1;
    }
  }
  @Intercept(Nearest)
  @Component()
  class Orders extends Base {
    @marking @Intercept(Tag) @wrapping above() {
      return 1;
    }
    @Intercept(Tag, Nearest) moved() {
      return 1;
    }
    @Intercept(Nearest, Tag) kept() {
      return 1;
    }
  }
  sinon.stub(Orders.prototype, 'kept');
  t.deepEqual(
    (await watched(Orders)).warnings.map((text) => text.split(',')[0]),
    [
      'INTERCEPTOR_ORDER Tag is written below a decorator that wraps Base.buried',
      'INTERCEPTOR_ORDER Nearest is written inside Tag for Orders.moved',
    ],
  );
});

test('a value that an interceptor turns into a promise draws one warning', async (t) => {
  class AtOnce {
    intercept = async (call: Call) => call.proceed();
  }
  class Later {
    intercept = (call: Call) => Promise.resolve().then(() => call.proceed());
  }
  class Pass {
    intercept = (call: Call) => call.proceed();
  }
  for (const type of [AtOnce, Later, Pass]) {
    @Intercept(type)
    @Component()
    class Notes {
      isOwner = () => false;
      load = () => Promise.resolve(1);
      query = () => ({ then: (done: () => void) => done() });
      log = () => undefined;
    }
    const { app, warnings } = await watched(Notes);
    const { isOwner, load, query, log } = app.get(Notes);
    await Promise.all([isOwner, isOwner, load, query, log].map(async (method) => method()));
    t.deepEqual(
      warnings.map((text) => text.split(' its')[0]),
      type === Pass ? [] : [`UNEXPECTED_PROMISE Notes.isOwner returns a value, but through ${type.name}`],
    );
  }
});

test.serial('a compositeModule prints what only a call shows', async (t) => {
  const warn = sinon.stub(console, 'warn');
  t.teardown(() => warn.restore());
  @Intercept(
    class Async {
      intercept = async (call: Call) => call.proceed();
    },
  )
  @Component()
  class Notes extends Finder {}
  const container = new Container();
  container.load(compositeModule(Notes));
  await Promise.resolve(container.get(Notes).find(1));
  t.regex(String(warn.firstCall.args[0]), /^Warning UNEXPECTED_PROMISE: Notes\.find/);
});
