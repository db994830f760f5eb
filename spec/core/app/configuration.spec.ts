import test from 'ava';
import * as v from 'valibot';
import { z } from 'zod';
import { inspect } from 'node:util';
import { inject, named, optional, decorate } from 'inversify';
import {
  Component,
  Compose,
  CompositeService,
  configValue,
  Entry,
  Fragment,
  locatorOf,
  registrar,
  route,
  whenConfig,
} from 'inversify-composite';
import { Card, Cash, Checkout, Find, Finder, Invoice, Pay, Save, Saver, Users } from '../../sample.js';
import { fails, inBothModes, refuses, startWith } from '../../start.js';

test('whenConfig compares as text, and a condition chooses among implementations', async (t) => {
  @Fragment(Pay, { condition: whenConfig('pay.version', '2') })
  class Two extends Card {}
  @Fragment(Pay, { condition: whenConfig('pay.legacy', true) })
  class Legacy extends Cash {}
  @Fragment(Pay)
  @Component({ condition: ({ config }) => config.pay === undefined })
  class None extends Invoice {}
  const pay = async (config: object) => (await startWith({ config }, Two, Legacy, None)).get(Pay).pay('');
  t.is(await pay({ pay: { version: 2, legacy: [true] } }), 'card');
  t.is(await pay({ pay: { legacy: 'true' } }), 'cash');
  t.is(await pay({}), 'invoice');
});

test('forEach makes a named instance for each entry of a list or a map', async (t) => {
  @Fragment(Pay, { forEach: 'methods' })
  class Method {
    constructor(@inject(Entry) readonly entry: Entry) {}
    pay() {
      return JSON.stringify(this.entry.value);
    }
  }
  const payments = async (methods: unknown) => {
    const app = await startWith({ config: { methods } }, Method, Checkout);
    return app
      .get(locatorOf(Pay))
      .names()
      .map((name) => `${name}=${app.get(Checkout).pay(name)}`);
  };
  t.deepEqual(await payments(['a', 7, { name: 'c' }]), ['a="a"', '7=7', 'c={"name":"c"}']);
  t.deepEqual(await payments(JSON.parse('{"__proto__":1,"b":null}')), ['__proto__=1', 'b=null']);
  t.deepEqual(await payments([]), []);
});

inBothModes(
  "a forEach composite shares its entry with its fragments, and uses its entry's own",
  async (t, _, dispatch) => {
    @Fragment(Find, { scope: 'composite' })
    class InRegion {
      @inject(Entry) entry!: Entry<string>;
      find() {
        return this.entry.value;
      }
    }
    @Fragment(Pay, { forEach: 'regions', scope: 'composite' })
    class Local {
      @inject(Entry) entry!: Entry;
      pay() {
        return this.entry.name;
      }
    }
    @CompositeService({ forEach: 'regions' })
    abstract class Region extends Compose(Find, Pay, Save) {}
    @CompositeService({ routes: [route(Pay, 'eu')] })
    abstract class Europe extends Compose(Pay) {}
    @Component()
    class Consumer {
      @inject(Region) @named('us') us!: Region;
    }
    const app = await startWith(
      { dispatch, config: { regions: { eu: 'Paris', us: 'Ohio' } } },
      InRegion,
      Local,
      Saver,
      Region,
      Europe,
      Consumer,
    );
    const { us } = app.get(Consumer);
    t.deepEqual(
      [us.find(1), us.pay(''), us.save('x'), app.get(Europe).pay('')],
      ['Ohio', 'us', 'saved x', 'eu'],
    );
    t.deepEqual(
      app
        .get(locatorOf(Region))
        .all()
        .map((region) => region.find(1)),
      ['Paris', 'Ohio'],
    );
    t.is(app.get(Local.name, { optional: true }), undefined);
  },
);

test('a bad forEach collection is INVALID_CONFIG with its path', async (t) => {
  const each = (forEach: string) => {
    @Component({ forEach })
    class Each {}
    return Each;
  };
  const config = { text: 'hunter2', list: ['a', { password: 'hunter2' }, 'a'] };
  const error = await t.throwsAsync(
    startWith({ config }, ['absent', 'constructor', 'text', 'list'].map(each)),
    { code: 'INVALID_CONFIG' },
  );
  t.snapshot(error.message);
});

function reading(...ids: ReturnType<typeof configValue>[]) {
  @Component()
  class Reader {
    readonly values;
    constructor(...values: unknown[]) {
      this.values = values;
    }
  }
  ids.forEach((id, place) => decorate(inject(id), Reader, place));
  return Reader;
}

test('configValue gives a value, through any Standard Schema', async (t) => {
  const later = v.pipeAsync(
    v.string(),
    v.transformAsync(async (text) => text.length),
  );
  const Reader = reading(
    configValue('db.off'),
    configValue('db.pool', z.coerce.number()),
    configValue('db.hosts.0', later),
    configValue('db.tries', z.number().default(3)),
  );
  @Component()
  class Optional {
    @inject(configValue('absent')) @optional() absent?: string;
  }
  const app = await startWith(
    { config: { db: { off: false, pool: '5', hosts: ['abc'] } } },
    Reader,
    Optional,
  );
  t.deepEqual(app.get(Reader).values, [false, 5, 3, 3]);
  t.is(app.get(Optional).absent, undefined);
  t.is(app.get(configValue('db.pool', z.coerce.number())), 5);
  fails(t, () => app.get(configValue('absent')), 'INVALID_CONFIG', 'absent is not set');
});

test('missing and invalid values are reported together, and no message shows a value', async (t) => {
  const secret = ' Hunter2\n"';
  const throwing = z.string().transform((text) => JSON.parse(text) as unknown);
  const silent = { '~standard': { validate: () => ({ issues: [] }) } };
  const Reader = reading(
    configValue('absent', z.string()),
    configValue('db', z.object({ port: z.number(), password: z.string() })),
    configValue('db', v.object({ password: v.number(), port: v.literal('a') })),
    configValue('db.password', v.pipe(v.string(), v.toLowerCase(), v.email())),
    configValue('db.password', throwing),
    configValue('db.port', silent),
  );
  const error = await t.throwsAsync(
    startWith({ config: { db: { port: 'e', password: secret } } }, Reader, Users, Finder),
  );
  t.notRegex(inspect(error, { depth: 9 }), /hunter2/i);
  t.snapshot(error.message);
});

test('a configuration may be a class with getters, but a Map is no collection', async (t) => {
  class Settings {
    readonly regions = new Map([['eu', 1]]);
    get port() {
      return this.regions.size;
    }
  }
  @Component({ forEach: 'regions' })
  class Region {}
  const app = await startWith({ config: new Settings() });
  t.is(app.get(configValue('port')), 1);
  fails(t, () => app.get(configValue('__proto__')), 'INVALID_CONFIG');
  await refuses(t, app.register(Region), 'INVALID_CONFIG', 'regions is neither');
});

test("a class that changes its value changes neither the caller's object nor another application", async (t) => {
  const given = () => ({
    queues: ['mail'],
    pools: { main: { hosts: ['a'] } },
    list: [{ name: 'x', hosts: ['a'] }],
  });
  const changing = z.custom<string[]>().transform((queues) => queues.push('schema'));
  const seen: unknown[] = [];
  const each = (forEach: string) => {
    @Component({ forEach })
    class Changer {
      constructor(
        @inject(Entry) { value }: Entry<{ hosts: string[] }>,
        @inject(configValue('queues')) queues: string[],
        @inject(configValue('queues', changing)) length: number,
      ) {
        seen.push([value.hosts.pop(), queues.pop(), length]);
      }
    }
    return Changer;
  };
  const sources = [each('pools'), each('list'), registrar(({ config }) => (config.queues as string[]).pop())];
  const config = given();
  await startWith({ config }, sources);
  (await startWith({ config }, sources)).get(configValue<string[]>('queues')).pop();
  t.deepEqual(
    seen,
    Array.from({ length: 4 }, () => ['a', 'mail', 2]),
  );
  t.deepEqual(config, given());
  t.false(Object.isFrozen(config.queues));
});

test('instances, functions, getters, loops and odd keys in a configuration keep working', async (t) => {
  const kept = { url: new URL('https://shop.example'), cache: new Map(), now: () => 1 };
  let reads = 0;
  const section = {
    ...kept,
    odd: JSON.parse('{"__proto__":[1]}') as object,
    bare: Object.create(null) as object,
    self: {},
    get next() {
      return ++reads;
    },
  };
  section.self = section;
  const copy = (await startWith({ config: { section } })).get(configValue<typeof section>('section'));
  for (const key of ['url', 'cache', 'now'] as const) t.is(copy[key], kept[key]);
  t.is(copy.self, copy);
  t.not(copy.bare, section.bare);
  t.deepEqual([Object.keys(copy.odd), copy.next, copy.next], [['__proto__'], 1, 2]);
});

test('a value that several classes lack is one problem, which lists them', async (t) => {
  @Component()
  class Mailer {
    @inject(configValue('url')) url!: string;
  }
  @Component({ forEach: 'regions' })
  class Cache {}
  @Component({ forEach: 'regions' })
  class Queue {}
  await refuses(
    t,
    startWith({}, Mailer, reading(configValue('url', z.string()))),
    'INVALID_CONFIG',
    'url is not set.\n   Needed by Mailer\n   Needed by Reader\n',
  );
  await refuses(t, startWith({}, Cache, Queue), 'INVALID_CONFIG', 'Cache has an', 'Queue has an');
});
