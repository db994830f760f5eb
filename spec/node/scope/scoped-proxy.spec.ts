import { runInThisContext } from 'node:vm';
import test from 'ava';
import { setImmediate } from 'node:timers/promises';
import { Container, inject, postConstruct, preDestroy } from 'inversify';
import {
  Component,
  Compose,
  compositeModule,
  CompositeService,
  Contract,
  Fragment,
} from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { record } from 'inversify-composite/testing';
import { Find, Finder, Save, Saver, Users } from '../../sample.js';
import { fails, inBothModes, refuses, start } from '../../start.js';

test('what one request writes through a proxy never reaches another', async (t) => {
  const request = createScope('request');
  @Component({ scope: request })
  class Context {
    reply = () => 'field';
    json() {
      return 'method';
    }
  }
  const app = await start(Context);
  const context = app.container.get(Context);
  const serve = (user: string) =>
    request.run(async () => {
      const before = [context.reply(), context.json()];
      context.reply = () => user;
      context.json = () => user;
      await setImmediate();
      return [...before, context.reply(), context.json(), request.get(Context).reply()].join();
    });
  t.deepEqual(
    [await serve('a'), ...(await Promise.all(['b', 'c'].map(serve)))],
    ['a', 'b', 'c'].map((user) => `field,method,${user},${user},${user}`),
  );
});

test('a proxy gives the right value or fails, and never a blank', async (t) => {
  const request = createScope('request', { provides: ['value'] });
  const value = (await start(request)).container.get<Record<string, unknown>>('value');
  const given = <T>(provided: unknown, fn: () => T) => request.run(fn, [['value', provided]]);
  const client = Object.assign(() => 1, { get: () => 2 });

  fails(t, () => given('acme', () => `db_${value as unknown as string}`), 'INVALID_ARGUMENT');
  fails(t, () => 'banned' in value, 'OUT_OF_SCOPE');
  fails(t, () => ({ ...value }), 'OUT_OF_SCOPE');
  t.deepEqual(
    [['admin'], 'acme', new Date(0)].map((provided) => given(provided, () => JSON.stringify(value))),
    ['["admin"]', '"acme"', '"1970-01-01T00:00:00.000Z"'],
  );
  t.deepEqual(
    given({ client, Date }, () => ({ ...value })),
    { client, Date },
  );
  t.is(
    given(new Map([[1, 2]]), () => (value as unknown as Map<number, number>).get(1)),
    2,
  );
  await t.notThrowsAsync(start({ value }));
});

test('a singleton that uses a scoped proxy at start is named', async (t) => {
  @Fragment(Find, { scope: createScope('request') })
  class Scoped extends Finder {}
  @Component()
  class Eager {
    constructor(@inject(Find) finder: Find) {
      finder.find(1);
    }
  }
  await refuses(
    t,
    start(Scoped, Eager),
    'OUT_OF_SCOPE',
    'Eager failed to start: Scoped was used outside',
    'Use it in a method',
  );
});

test("an instance that outlasts its registration stops in its own scope, not the caller's", async (t) => {
  const tenant = createScope('tenant', { provides: ['tenant'] });
  const log: string[] = [];
  @Component({ scope: tenant })
  class Buffer {
    @inject('tenant') own!: string;
    @preDestroy()
    flush() {
      log.push(`${this.own} flushes to ${tenant.get<string>('tenant')}`);
    }
  }
  const app = await start(tenant);
  const registration = await app.register(Buffer);
  tenant.open([['tenant', 'a']]).run(() => tenant.get(Buffer));
  await tenant.run(() => registration.unregister(), [['tenant', 'b']]);
  t.deepEqual(log, ['a flushes to a']);
});

test('a scoped class whose start waits for itself gets CYCLE, and does not hang', async (t) => {
  const request = createScope('request');
  @Component({ scope: request })
  class Session {
    @postConstruct()
    async open() {
      await setImmediate();
      await request.getAsync(Report);
    }
  }
  @Component({ scope: request })
  class Report {
    @inject(Session) session!: Session;
  }
  await start(Session, Report);
  await refuses(
    t,
    request.run(() => request.getAsync(Session)),
    'CYCLE',
    'Session -> Report -> Session',
  );
});

test('a scope that starts itself again still sees the other scopes around it', (t) => {
  const [tenant, job] = [
    createScope('tenant', { provides: ['id'] }),
    createScope('job', { provides: ['id'] }),
  ];
  const seen = job.run(
    () => tenant.run(() => job.run(() => [tenant.get('id'), job.get('id')], [['id', 3]]), [['id', 2]]),
    [['id', 1]],
  );
  t.deepEqual(seen, [2, 3]);
});

inBothModes(
  "a scoped fragment's arrow functions are methods, to destructure and to record",
  async (t, launch) => {
    const request = createScope('request');
    @Fragment(Find, { scope: request })
    class Arrow {
      find = (id: number) => `arrow ${id}`;
    }
    @Fragment(Save, { scope: request })
    class Bound {
      save = String.prototype.concat.bind('bound ');
    }
    const users = (await launch(Arrow, Bound, Users)).get(Users);
    const { calls } = record(users);
    const { find } = users;
    t.deepEqual(
      request.run(() => [find(1), users.save('x')]),
      ['arrow 1', 'bound x'],
    );
    t.is(calls[0]?.member, 'find');
  },
);

test('a scoped fragment from one compositeModule serves a composite from another', (t) => {
  const request = createScope('request');
  @Fragment(Find, { scope: request })
  class Scoped extends Finder {}
  const container = new Container();
  container.load(compositeModule(Scoped), compositeModule(Saver, Users));
  const users = container.get(Users);
  t.is(
    request.run(() => users.find(1)),
    'found 1',
  );
});

test('an arrow function is told from other fields however its source is spaced', async (t) => {
  const arrows = [
    'aa = () => 1',
    'bb=x=>1',
    'cc  =  async  (x, y)  =>  1',
    'dd=async(x)=>1',
    'ee = long => 1',
  ];
  const Fields = runInThisContext(
    `(class { ${arrows.join(';')}; ff = (1 + 2); gg = this.aa; hh() {} })`,
  ) as new () => object;
  abstract class Listed {}
  Contract('aa', 'bb', 'cc', 'dd', 'ee', 'ff', 'gg', 'hh')(Listed as never);
  Fragment(Listed, { scope: createScope('request') })(Fields);
  @CompositeService()
  abstract class Service extends Compose(Listed) {}
  const descriptors = Object.getOwnPropertyDescriptors((await start(Fields, Service)).get(Service));
  t.deepEqual(
    Object.keys(descriptors).filter((key) => descriptors[key]?.get),
    ['ff', 'gg'],
  );
});

test("a key that was one request's method can be another's value or field", async (t) => {
  const request = createScope('request', { provides: ['value'] });
  const proxy = (await start(request)).container.get<{ size: unknown }>('value');
  const field = () => 2;
  const read = (value: object) => request.run(() => proxy.size, [['value', value]]);
  const method = read(Object.create({ size: () => 1 }) as object);
  t.deepEqual([read(Object.create({ size: 3 }) as object), read({ size: field })], [3, field]);
  t.is(read(Object.defineProperty({}, 'size', { value: field })), method);
});
