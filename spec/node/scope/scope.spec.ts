import test from 'ava';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import express from 'express';
import fastify from 'fastify';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { inspect } from 'node:util';
import { inject, postConstruct, preDestroy } from 'inversify';
import {
  Component,
  Compose,
  CompositeService,
  Contract,
  Fragment,
  fragmentOf,
  lazy,
} from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { Find, Finder, Save, Saver, Users } from '../../sample.js';
import { fails, inBothModes, refuses, start } from '../../start.js';

abstract class User {
  abstract name: string;
}

function declarations() {
  const request = createScope('request', { provides: [User, 'id'] });
  const log: string[] = [];
  @Component({ scope: request })
  class Connection {
    @preDestroy()
    shut() {
      log.push('connection');
    }
  }
  @Fragment(Find, { scope: request })
  class Greeter {
    @inject(Connection) connection!: Connection;
    constructor(@inject(User) readonly user: User) {}
    find() {
      return this.user.name;
    }
    @preDestroy()
    shut() {
      log.push('greeter');
    }
  }
  @Component()
  class Controller {
    @inject(Users) users!: Users;
    @inject(Find) find!: Find;
    @inject(User) user!: User;
  }
  const as = <T>(name: string, fn: () => T) => request.run(fn, [[User, { name }]]);
  return {
    request,
    log,
    Connection,
    Greeter,
    Controller,
    as,
    sources: [Connection, Greeter, Controller, Saver, Users],
  };
}

inBothModes(
  'a singleton uses scoped fragments and values, and concurrent requests never mix',
  async (t, launch) => {
    const { Controller, as, sources } = declarations();
    const { users, find, user } = (await launch(sources)).get(Controller);
    const kept = as('first', () => find.find);
    const names = Array.from({ length: 30 }, (_, index) => `user ${index}`);
    const seen = await Promise.all(
      names.map((name, index) =>
        as(name, async () => {
          await setTimeout(index % 4);
          return [users.find(1), kept(1), user.name];
        }),
      ),
    );
    t.deepEqual(
      seen,
      names.map((name) => [name, name, name]),
    );
  },
);

test('within one scope, every way gives the same real instance', async (t) => {
  const { request, Connection, Greeter, as, sources } = declarations();
  const app = await start(sources);
  const [first, second] = ['a', 'b'].map((name) =>
    as(name, () => {
      const greeter = app.get(Greeter);
      t.is<unknown, unknown>(greeter, request.get(Find));
      t.is<unknown, unknown>(greeter, fragmentOf(app.get(Users), Find));
      t.is(greeter.connection, request.get(Connection));
      t.is(greeter.user, request.get(User));
      t.is(app.get(User), request.get(User));
      t.is(app.get(lazy(Find)).find(1), name);
      return greeter;
    }),
  );
  t.not(first, second);
});

test('a scope stops its instances, dependents first, whether it returns or throws', async (t) => {
  const { log, as, sources } = declarations();
  const users = (await start(sources)).get(Users);
  const error = new Error('mine');
  const throwing = () => {
    users.find(1);
    throw error;
  };
  t.is(
    as('a', () => users.find(1)),
    'a',
  );
  t.throws(() => as('a', throwing), { is: error });
  t.is(await as('a', async () => users.find(1)), 'a');
  await t.throwsAsync(
    as('a', async () => throwing()),
    { is: error },
  );
  t.deepEqual(log, Array.from({ length: 4 }, () => ['greeter', 'connection']).flat());
});

test('use outside a scope or after its end names both, but a logger can look', async (t) => {
  const { Controller, Greeter, as, sources } = declarations();
  const controller = (await start(sources)).get(Controller);
  fails(t, () => controller.users.find(1), 'OUT_OF_SCOPE', 'Greeter was used outside the scope "request"');
  fails(t, () => controller.user.name, 'OUT_OF_SCOPE', 'User was used outside');
  const { late } = as('a', () => ({ late: setImmediate().then(() => controller.find.find(1)) }));
  await refuses(t, late, 'OUT_OF_SCOPE', 'Greeter was used after the scope "request" had ended');
  t.is(controller.find.constructor, Greeter);
  t.is(await Promise.resolve(controller.find), controller.find);
  t.is(
    JSON.stringify(controller),
    '{"users":{},"find":"[Greeter: OUT_OF_SCOPE]","user":"[User: OUT_OF_SCOPE]"}',
  );
  t.regex(inspect(controller), /Greeter/);
});

test('wrong values and identifiers are refused by name', async (t) => {
  const { request, sources } = declarations();
  await start(sources);
  fails(t, () => request.run(() => 1, [['other', 1]]), 'INVALID_ARGUMENT', 'other has a value');
  fails(
    t,
    () => request.run(() => request.get(User)),
    'MISSING_DEPENDENCY',
    'User has no value in the scope "request"',
  );
  fails(t, () => request.run(() => request.get(Save)), 'MISSING_DEPENDENCY', 'Save is not in the scope');
  t.is(await request.run(() => request.getAsync('id'), [['id', 0]]), 0);
});

test('two applications that share a scope share no instance', async (t) => {
  const { request, Connection, sources } = declarations();
  const [one, two] = [await start(sources), await start(sources)];
  request.run(() => {
    fails(t, () => request.get(Connection), 'AMBIGUOUS_FRAGMENT', 'several applications');
    t.is(one.get(Connection), request.get(Connection));
    t.not(one.get(Connection), two.get(Connection));
  });
  await one.close();
  request.run(() => t.is(request.get(Connection), two.get(Connection)));
});

test('a request nests in a tenant, which lasts until its handle or the application closes', async (t) => {
  const tenant = createScope('tenant', { provides: ['tenant'] });
  const request = createScope('request');
  const log: string[] = [];
  @Component({ scope: tenant })
  class Pool {
    @inject('tenant') name!: string;
    uses = 0;
    @preDestroy()
    shut() {
      log.push(this.name);
      if (this.name === 'b') throw new Error('stuck');
    }
  }
  @Component({ scope: request })
  class Query {
    @inject(Pool) pool!: Pool;
    run() {
      return `${this.pool.name} ${++this.pool.uses}`;
    }
  }
  const app = await start(Pool, Query);
  const [a, b] = [tenant.open([['tenant', 'a']]), tenant.open([['tenant', 'b']])];
  const query = () => request.get(Query).run();
  t.deepEqual(
    [a, b, a].map((handle) => handle.run(() => request.run(query))),
    ['a 1', 'b 1', 'a 2'],
  );
  t.deepEqual(
    request.run(() => [a.run(query), b.run(query)]),
    ['a 3', 'b 2'],
  );
  await Promise.all([a.close(), a[Symbol.asyncDispose]()]);
  fails(t, () => a.run(query), 'OUT_OF_SCOPE', 'closed handle');
  await refuses(t, app.close(), 'CLOSE_FAILED', 'Pool failed to stop: stuck');
  await b.close();
  t.deepEqual(log, ['a', 'b']);
});

test('a scoped class that starts asynchronously is awaited, retried after a failure, and stopped', async (t) => {
  const request = createScope('request');
  const log: string[] = [];
  let tries = 0;
  @Fragment(Find, { scope: request })
  class Session extends Finder {
    @postConstruct()
    async open() {
      await setImmediate();
      if (++tries === 1) throw new Error('refused');
    }
    @preDestroy()
    async shut() {
      await setImmediate();
      log.push('session');
    }
  }
  @Fragment(Save, { scope: 'composite' })
  class Own extends Saver {
    @preDestroy()
    shut() {
      log.push('own');
    }
  }
  @CompositeService({ scope: request })
  abstract class Scoped extends Compose(Find, Save) {}
  const proxy = (await start(Session, Own, Scoped)).container.get(Scoped);
  await request.run(async () => {
    await t.throwsAsync(request.getAsync(Scoped), { message: 'refused' });
    await request.getAsync(Scoped);
    t.is(proxy.find(1), 'found 1');
  });
  await request.run(async () => fails(t, () => proxy.find(1), 'ASYNC_DEPENDENCY', 'scope.getAsync'));
  t.deepEqual(log, ['own', 'session', 'own', 'session']);
});

test.serial('a failure to stop is reported, and never hides the error of the work itself', async (t) => {
  const request = createScope('request');
  const stuck = (isAsync: boolean) => {
    @Component({ scope: request })
    class Stuck {
      @preDestroy()
      shut() {
        if (isAsync) return Promise.reject(new Error('later'));
        throw new Error('now');
      }
    }
    return Stuck;
  };
  const [Now, Later] = [stuck(false), stuck(true)];
  await start(Now, Later);
  await refuses(
    t,
    request.run(async () => [request.get(Now), request.get(Later)]),
    ['CLOSE_FAILED', 'CLOSE_FAILED'],
  );

  const warnings = [once(process, 'warning')];
  request.run(() => request.get(Later));
  t.regex(String(await warnings.pop()), /later/);
  warnings.push(once(process, 'warning'));
  const failing = () => {
    request.get(Now);
    throw new Error('mine');
  };
  t.throws(() => request.run(failing), { message: 'mine' });
  t.regex(String(await warnings.pop()), /now/);
});

inBothModes('the fields of a scoped fragment are read, written and called live', async (t, launch) => {
  const request = createScope('request');
  @Contract('count', 'bump', 'reset?')
  abstract class Count {
    abstract count: number;
    abstract bump: () => unknown;
    abstract reset?(): void;
  }
  @Fragment(Count, { scope: request })
  class Counter {
    count = 0;
    bump = () => (this.count++, this);
  }
  @CompositeService()
  abstract class Service extends Compose(Count) {}
  const service = (await launch(Counter, Service)).get(Service);
  request.run(() => {
    service.count = 5;
    t.is(service.bump(), service);
    t.deepEqual([service.count, service.reset], [6, undefined]);
  });
  t.is(
    request.run(() => service.count),
    0,
  );
});

async function greetAll(port: number) {
  const names = Array.from({ length: 20 }, (_, index) => `user ${index}`);
  const greet = async (name: string) => {
    const init = {
      method: 'POST',
      headers: { 'content-type': 'application/json', user: name },
      body: JSON.stringify({ name, padding: 'x'.repeat(80_000) }),
    };
    return (await fetch(`http://127.0.0.1:${port}/`, init)).text();
  };
  return { actual: await Promise.all(names.map(greet)), expected: names.map((name) => `${name}=${name}`) };
}

test('the Express middleware keeps the scope across the JSON body parser, and ends it', async (t) => {
  const { request, log, sources } = declarations();
  const users = (await start(sources)).get(Users);
  const server = express()
    .use((req, res, next) =>
      request.run(() => (next(), once(res, 'close')), [[User, { name: req.headers.user }]]),
    )
    .use(express.json())
    .post('/', (req, res) => void res.send(`${(req.body as User).name}=${users.find(1)}`))
    .listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { actual, expected } = await greetAll((server.address() as AddressInfo).port);
  await once(server.close(), 'close');
  t.deepEqual(actual, expected);
  t.is(log.length, 40);
});

test('the Fastify hook keeps the scope across the JSON body parser, and ends it', async (t) => {
  const { request, log, sources } = declarations();
  const users = (await start(sources)).get(Users);
  const server = fastify()
    .addHook(
      'onRequest',
      (req, reply, done) =>
        void request
          .run(() => (done(), once(reply.raw, 'close')), [[User, { name: req.headers.user }]])
          .catch(console.error),
    )
    .post('/', async (req) => `${(req.body as User).name}=${users.find(1)}`);
  await server.listen({ port: 0, host: '127.0.0.1' });
  const { actual, expected } = await greetAll((server.server.address() as AddressInfo).port);
  await server.close();
  t.deepEqual(actual, expected);
  t.is(log.length, 40);
});
