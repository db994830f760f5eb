import test from 'ava';
import { inject } from 'inversify';
import {
  type Call,
  Compose,
  CompositeService,
  Contract,
  Fragment,
  Intercept,
  route,
  withOptions,
} from 'inversify-composite';
import { Find, Finder, Save, Saver } from '../../sample.js';
import { inBothModes, start } from '../../start.js';

class Tag {
  intercept = (call: Call<string>) => `${String(call.options)}: ${String(call.proceed())}`;
}

test('a composite that nests another takes constructor parameters, and each constructor runs once', async (t) => {
  const built: string[] = [];
  @CompositeService()
  abstract class Inner extends Compose(Find) {
    readonly place = built.push('inner');
  }
  @CompositeService()
  abstract class Outer extends Compose(Inner) {
    constructor(@inject(Save) save: Save) {
      super();
      built.push(save.save('outer'));
    }
  }
  await start(Finder, Saver, Outer);
  t.deepEqual(built, ['inner', 'saved outer']);
});

test('a field that one nested composite only declares may be set by another', async (t) => {
  @CompositeService()
  abstract class Reader extends Compose(Find) {
    table!: string;
  }
  @CompositeService()
  abstract class Writer extends Compose(Save) {
    table = 'users';
  }
  @CompositeService()
  abstract class One extends Compose(Reader, Writer) {}
  @CompositeService()
  abstract class Other extends Compose(Writer, Reader) {}
  const app = await start(Finder, Saver, One, Other);
  t.deepEqual([app.get(One).table, app.get(Other).table], ['users', 'users']);
});

test('a method has the metadata of a nested one that it overrides, below its own, and none of a rival', async (t) => {
  @CompositeService()
  abstract class Inner extends Compose() {
    @Reflect.metadata('role', 'guest') @Reflect.metadata('path', '/run') run() {
      return 'inner';
    }
  }
  @CompositeService()
  abstract class Middle extends Compose(Inner) {
    @Reflect.metadata('role', 'admin') override run() {
      return 'middle';
    }
  }
  @CompositeService()
  abstract class Rival extends Compose() {
    @Reflect.metadata('public', true) run() {
      return 'rival';
    }
  }
  @CompositeService({ prefer: [Middle] })
  abstract class Outer extends Compose(Middle, Rival) {}
  const outer = (await start(Outer)).get(Outer);
  t.deepEqual(
    ['role', 'path', 'public'].map((key): unknown => Reflect.getMetadata(key, outer, 'run')),
    ['admin', '/run', undefined],
  );
});

test('the innermost of several nested composites gives an interceptor its options', async (t) => {
  @Intercept(withOptions(Tag, 'inner'))
  @CompositeService()
  abstract class Inner extends Compose(Find) {}
  @Intercept(withOptions(Tag, 'middle'))
  @CompositeService()
  abstract class Middle extends Compose(Inner, Save) {}
  @Intercept(withOptions(Tag, 'outer'))
  @CompositeService()
  abstract class Outer extends Compose(Middle) {}
  const outer = (await start(Finder, Saver, Outer)).get(Outer);
  t.deepEqual([outer.find(1), outer.save('a')], ['inner: found 1', 'middle: saved a']);
});

test('an interceptor on a composite and on its fragment runs once if only one of them gives options', async (t) => {
  class Mark {
    intercept = (call: Call<string>) => `${String(call.proceed())}!`;
  }
  @Intercept(Tag, withOptions(Mark, 'unread'))
  @Fragment(Find)
  class Guarded extends Finder {}
  @Intercept(withOptions(Tag, 'outer'), Mark)
  @CompositeService()
  abstract class Service extends Compose(Find) {}
  t.is((await start(Guarded, Service)).get(Service).find(1), 'outer: found 1!');
});

@Contract('where')
abstract class Query {
  abstract where(): this;
}

@Fragment(Query, { name: 'sql' })
class SqlQuery {
  where() {
    return this;
  }
}

inBothModes(
  'a chain stays on the composite that was called, through the interceptors of its fragments',
  async (t, launch) => {
    class Pass {
      intercept = (call: Call) => call.proceed();
    }
    class Other extends Pass {}
    @Intercept(Other)
    @Fragment(Query, { name: 'guarded' })
    class Guarded extends SqlQuery {}
    @Intercept(Pass)
    @Fragment(Query, { name: 'composite' })
    @CompositeService({ routes: [route(Query, 'sql')] })
    abstract class Inner extends Compose(Query) {}
    for (const name of ['guarded', 'composite']) {
      @Intercept(Pass)
      @CompositeService({ routes: [route(Query, name)] })
      abstract class Outer extends Compose(Query) {}
      const outer = (await launch(SqlQuery, Guarded, Inner, Outer)).get(Outer);
      t.is(outer.where(), outer, name);
    }
  },
);

inBothModes('a chain stays on a composite that extends its one contract', async (t, launch) => {
  @CompositeService({ routes: [route(Query, 'sql')] })
  abstract class Single extends Query {}
  const single = (await launch(SqlQuery, Single)).get(Single);
  t.is(single.where(), single);
});
