import test, { type ExecutionContext } from 'ava';
import { EventEmitter, once } from 'node:events';
import {
  createServer,
  type IncomingMessage,
  request as send,
  type Server,
  type ServerResponse,
} from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import express from 'express';
import fastify from 'fastify';
import Koa from 'koa';
import { preDestroy } from 'inversify';
import { Component } from 'inversify-composite';
import { createScope, type Scope } from 'inversify-composite/node';
import { node, root, UNMEASURED } from '../../folder.js';
import { fails, start } from '../../start.js';

type Handler = (req: IncomingMessage, res: ServerResponse) => void;
type Serve = (
  scope: Scope,
  before: (res: ServerResponse) => Promise<unknown>,
  handle: Handler,
) => Promise<Server>;

const userOf = (req: IncomingMessage) => [['user', req.headers.user]] as const;

const SERVERS: Record<string, Serve> = {
  http: async (scope, before, handle) =>
    createServer(
      (req, res) =>
        void before(res).then(() => scope.runRequest(req, res, () => handle(req, res), userOf(req))),
    ),
  Express: async (scope, before, handle) =>
    createServer(
      express()
        .use((_, res, next) => void before(res).then(() => next()))
        .use((req, res, next) => scope.runRequest(req, res, next, userOf(req)))
        .use(handle),
    ),
  Koa: async (scope, before, handle) => {
    const callback = new Koa()
      .use((ctx, next) => before(ctx.res).then(next))
      .use((ctx, next) => scope.runRequest(ctx.req, ctx.res, next, userOf(ctx.req)))
      .use((ctx) => {
        ctx.respond = false;
        handle(ctx.req, ctx.res);
      })
      .on('error', () => 0)
      .callback();
    return createServer((req, res) => void callback(req, res));
  },
  async Fastify(scope, before, handle) {
    const server = fastify()
      .addHook('onRequest', (_, reply, done) => void before(reply.raw).then(() => done()))
      .addHook('onRequest', (req, reply, done) => scope.runRequest(req, reply, done, userOf(req.raw)))
      .all('/', (req, reply) => handle(req.raw, reply.hijack().raw));
    server.addContentTypeParser('*', (_, __, done) => done(null));
    await server.ready();
    return server.server;
  },
};

async function serving(t: ExecutionContext, serve: Serve, before: Parameters<Serve>[1] = async () => 0) {
  const request = createScope('request', { provides: ['user'] });
  const log: string[] = [];
  @Component({ scope: request })
  class Lease {
    readonly user = request.get<string>('user');
    @preDestroy()
    release() {
      log.push(`${this.user} released`);
    }
  }
  await start(Lease);
  const server = await serve(request, before, (req, res) => {
    const seen = new Set([request.get(Lease).user]);
    log.push(`${request.get(Lease).user} began`);
    req.on('data', () => seen.add(request.get(Lease).user));
    req.on('end', () => res.end([...seen, request.get(Lease).user].join()));
    res.on('close', () => log.push(`${request.get(Lease).user} closed`));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => server.close().closeAllConnections());
  const { port } = server.address() as AddressInfo;
  const upload = (user: string) =>
    send({ host: '127.0.0.1', port, method: 'POST', headers: { user, 'content-type': 'image/png' } }).on(
      'error',
      () => 0,
    );
  const logged = async (line: string) => {
    for (let tries = 0; tries < 2000 && !log.includes(line); tries++) await setTimeout(5);
  };
  return { server, port, log, upload, logged };
}

for (const [name, serve] of Object.entries(SERVERS)) {
  test(`${name}: the listeners of overlapping uploads each run in their own scope, which then ends`, async (t) => {
    const { log, upload, logged } = await serving(t, serve);
    const users = ['a', 'b', 'c'];
    const uploads = users.map(upload);
    for (let chunk = 0; chunk < 3; chunk++) {
      for (const each of uploads) each.write('x'.repeat(50_000));
      await setTimeout(5);
    }
    const answers = uploads.map(async (each) => {
      const [response] = (await once(each.end(), 'response')) as [IncomingMessage];
      return String(await response.toArray());
    });
    t.deepEqual(await Promise.all(answers), ['a,a', 'b,b', 'c,c']);
    for (const user of users) await logged(`${user} released`);
    t.deepEqual(
      log.filter((line) => line.startsWith('a')),
      ['a began', 'a closed', 'a released'],
    );
    t.is(log.length, 9);
  });

  test(`${name}: the scope ends when the client aborts an upload`, async (t) => {
    const { log, upload, logged } = await serving(t, serve);
    const aborted = upload('a');
    aborted.write('x');
    await logged('a began');
    aborted.destroy();
    await logged('a released');
    t.deepEqual(log, ['a began', 'a closed', 'a released']);
  });

  test(`${name}: the scope ends although the client had left before it began`, async (t) => {
    const { server, log, upload, logged } = await serving(t, serve, (res) => once(res, 'close'));
    const gone = upload('a');
    gone.write('x');
    await once(server, 'request');
    gone.destroy();
    await logged('a released');
    t.deepEqual(log, ['a began', 'a released']);
  });
}

test('a pipelined request whose turn never comes ends with its connection', async (t) => {
  const { port, log, logged } = await serving(t, async (scope, _, handle) =>
    createServer((req, res) => scope.runRequest(req, res, () => handle(req.pause(), res), userOf(req))),
  );
  const socket = connect(port, '127.0.0.1');
  socket.write(['a', 'b'].map((user) => `GET / HTTP/1.1\r\nHost: shop\r\nuser: ${user}\r\n\r\n`).join(''));
  await logged('b began');
  socket.destroy();
  await logged('b released');
  t.true(log.includes('b released'));
});

test('two scopes on one request are both open in its listeners', async (t) => {
  const tenant = createScope('tenant', { provides: ['name'] });
  const { upload } = await serving(t, async (scope) =>
    createServer((req, res) => {
      const answer = () =>
        req.resume().on('end', () => res.end(`${tenant.get<string>('name')} ${scope.get<string>('user')}`));
      tenant.runRequest(req, res, () => scope.runRequest(req, res, answer, userOf(req)), [['name', 'north']]);
    }),
  );
  const [response] = (await once(upload('a').end('x'), 'response')) as [IncomingMessage];
  t.is(String(await response.toArray()), 'north a');
  fails(
    t,
    () => tenant.runRequest({} as never, {} as never, () => 1),
    'INVALID_ARGUMENT',
    'a request and a response',
  );
});

for (const outcome of ['resolves', 'rejects']) {
  test(`the scope outlasts a client that leaves, until the promise of next ${outcome}`, async (t) => {
    const ends: Promise<unknown>[] = [];
    const { log, upload, logged } = await serving(t, async (scope, _, handle) =>
      createServer((req, res) => {
        const next = async () => {
          handle(req, res);
          await once(res, 'close');
          await setTimeout(20);
          log.push(`${scope.get<string>('user')} went on`);
          if (outcome === 'rejects') throw new Error(outcome);
          return outcome;
        };
        ends.push(
          scope.runRequest(req, res, next, userOf(req)).catch((error: unknown) => (error as Error).message),
        );
      }),
    );
    const aborted = upload('a');
    aborted.write('x');
    await logged('a began');
    aborted.destroy();
    await logged('a released');
    t.deepEqual(log, ['a began', 'a closed', 'a went on', 'a released']);
    t.deepEqual(await Promise.all(ends), [outcome]);
  });
}

test('a lazy query that next returns runs once, in the scope of the request', async (t) => {
  const request = createScope('request', { provides: ['user'] });
  const seen: unknown[] = [];
  const query = { then: (resolve: (count: number) => void) => resolve(seen.push(request.find('user'))) };
  t.is(await request.runRequest(new EventEmitter(), new EventEmitter(), () => query, [['user', 'a']]), 1);
  t.deepEqual(seen, ['a']);
});

test('a rejection of next that the caller of runRequest ignores is an unhandled one', async (t) => {
  const program = `
    import { EventEmitter } from 'node:events';
    import { createScope } from 'inversify-composite/node';
    process.on('unhandledRejection', (reason) => console.log(reason));
    const run = (reason) => createScope('request').runRequest(new EventEmitter(), new EventEmitter(), () => Promise.reject(reason));
    run('ignored');
    run('caught').catch(() => 0);`;
  t.like(await node(root, ['--input-type=module', '-e', program], UNMEASURED), { stdout: 'ignored\n' });
});
