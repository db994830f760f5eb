import test from 'ava';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { type HttpBindings, serve } from '@hono/node-server';
import { Hono } from 'hono';
import { streamText } from 'hono/streaming';
import { createScope } from 'inversify-composite/node';

const request = createScope('request', { provides: ['label'] });

test("Hono's handlers run in the scope that its middleware opens", async (t) => {
  const routes = new Hono()
    .use((_, next) => request.run(next, [['label', 'plain']]))
    .get('/', (c) => c.text(request.get<string>('label')));
  t.is(await (await routes.request('/')).text(), 'plain');
});

test('a body that Hono streams keeps the scope of its request', async (t) => {
  const routes = new Hono<{ Bindings: HttpBindings }>()
    .use(({ env }, next) => request.runRequest(env.incoming, env.outgoing, next, [['label', 'streamed']]))
    .get('/', (c) =>
      streamText(c, async (stream) => {
        await stream.sleep(10);
        await stream.write(request.get<string>('label'));
      }),
    );
  const server = serve({ fetch: routes.fetch, port: 0, hostname: '127.0.0.1', overrideGlobalObjects: false });
  await once(server, 'listening');
  t.teardown(() => void server.close());
  const response = await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  t.is(await response.text(), 'streamed');
});
