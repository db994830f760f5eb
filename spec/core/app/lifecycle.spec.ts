import test from 'ava';
import fc from 'fast-check';
import { deepEqual, equal, ok } from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { Container, ContainerModule, inject, postConstruct, preDestroy, decorate } from 'inversify';
import { Component, Compose, CompositeError, CompositeService, lazy } from 'inversify-composite';
import { Card, Checkout } from '../../sample.js';
import { fails, refuses, start, startWith } from '../../start.js';

function logged(name: string, log: string[], options: Parameters<typeof Component>[0] = {}) {
  @Component(options)
  class Logged {
    @postConstruct()
    async open() {
      await setImmediate();
      log.push(`open ${name}`);
    }
    @preDestroy()
    async shut() {
      await setImmediate();
      log.push(`shut ${name}`);
      if (name.startsWith('bad')) throw new Error(`${name} is stuck`);
    }
  }
  return Logged;
}

test('dependsOn orders start and stop where no injection does', async (t) => {
  const log: string[] = [];
  const Migrations = logged('migrations', log, { forEach: 'databases' });
  const Cache = logged('cache', log);
  const byHand = new ContainerModule(({ bind }) => void bind('cache').to(Cache).inSingletonScope());
  const Server = logged('server', log, { dependsOn: [Migrations, 'cache'] });
  {
    await using app = await startWith({ config: { databases: ['a', 'b'] } }, Server, Migrations, byHand);
    t.truthy(app.get(Server));
  }
  t.deepEqual(log.splice(0, 4), ['open migrations', 'open migrations', 'open cache', 'open server']);
  t.deepEqual(log, ['shut server', 'shut cache', 'shut migrations', 'shut migrations']);
});

test('what is reached lazily or by a route also stops after its user', async (t) => {
  const log: string[] = [];
  const Pool = logged('pool', log);
  @Component()
  class Flusher {
    @inject(lazy(Pool)) pool!: object;
    @inject(Checkout) checkout!: Checkout;
    @preDestroy()
    flush() {
      log.push(`flush ${this.checkout.pay('card')}`);
    }
  }
  await (await start(Flusher, Checkout, Pool, Card)).close();
  t.deepEqual(log, ['open pool', 'flush card', 'shut pool']);
});

test('close goes on past failures, reports each, and is safe to call twice', async (t) => {
  const log: string[] = [];
  const container = new Container();
  container.bind('mine').toConstantValue(1);
  const constant = new ContainerModule(({ bind }) => {
    bind('constant')
      .toConstantValue({})
      .onDeactivation(() => Promise.reject(new Error('constant is stuck')));
  });
  const types = ['good', 'bad one', 'bad two'].map((name) => logged(name, log));
  const app = await startWith({ container }, types, constant);
  app.get('constant');
  const [first, second] = [app.close(), app.close()];
  const error = await refuses(
    t,
    first,
    ['CLOSE_FAILED', 'CLOSE_FAILED', 'CLOSE_FAILED'],
    'constant is stuck',
    'bad one is stuck',
    'Logged failed to stop: bad two',
  );
  t.true(error.cause instanceof Error);
  await second;
  t.deepEqual(log.slice(3), ['shut bad two', 'shut bad one', 'shut good']);
  t.deepEqual(
    [...types, 'constant', 'mine'].map((id) => container.isBound(id)),
    [false, false, false, false, true],
  );
  fails(t, () => app.get('mine'), 'CLOSED', 'App is closed');
  await refuses(t, app.register(), 'CLOSED');
  await refuses(t, app.autowire({}), 'CLOSED');
});

test('close also stops what was bound later on a container that the application made', async (t) => {
  const app = await start();
  app.container.bind('late').to(logged('bad late', [])).inSingletonScope();
  await app.container.getAsync('late');
  await refuses(t, app.close(), 'CLOSE_FAILED', 'bad late is stuck');
});

test('a failed start names the class, and keeps what was thrown as the cause', async (t) => {
  const error = new Error('no database');
  @Component()
  class Broken {
    constructor() {
      throw error;
    }
  }
  const { cause } = await refuses(
    t,
    start(logged('bad', []), Broken),
    ['START_FAILED', 'CLOSE_FAILED'],
    'Broken failed to start: no database',
  );
  t.is(cause, error);
});

const graphs = fc.record({
  nodes: fc.array(
    fc.record({
      needs: fc.uniqueArray(fc.nat(7), { maxLength: 3 }),
      kind: fc.constantFrom('component', 'composite', 'by hand'),
      isAsync: fc.boolean(),
    }),
    { minLength: 2, maxLength: 8, size: 'max' },
  ),
  failAt: fc.nat(24),
  reversed: fc.boolean(),
});

test('after a failure at any step of any graph, all that started is stopped, dependents first', async (t) => {
  const failures = new Set<string>();
  await fc.assert(
    fc.asyncProperty(graphs, async ({ nodes, failAt, reversed }) => {
      const started: number[] = [];
      const stopped: number[] = [];
      const types: (new () => object)[] = [];
      const needsOf = (index: number) => nodes[index]?.needs.filter((need) => need < index) ?? [];
      let steps = 0;
      const step = (name: string) => {
        if (steps++ !== failAt) return;
        failures.add(name);
        throw new Error('injected');
      };
      const sources = nodes.map(({ kind, isAsync }, index) => {
        const maybeLater = (work: () => void) => (isAsync ? Promise.resolve().then(work) : work());
        class Node extends Compose() {
          constructor() {
            super();
            step('construct');
          }
          @postConstruct()
          open() {
            return maybeLater(() => {
              ok(needsOf(index).every((need) => started.includes(need)));
              step('open');
              started.push(index);
            });
          }
          @preDestroy()
          shut() {
            return maybeLater(() => {
              stopped.push(index);
              step('shut');
            });
          }
        }
        needsOf(index).forEach((need, place) => decorate(inject(types[need] as never), Node, place));
        types.push(Node);
        if (kind === 'by hand')
          return new ContainerModule(({ bind }) => void bind(Node).toSelf().inSingletonScope());
        (kind === 'composite' ? CompositeService : Component)()(Node);
        return Node;
      });

      const container = new Container();
      const outcome = await startWith({ container }, reversed ? sources.reverse() : sources)
        .then((app) => app.close())
        .catch((error: unknown) => error);
      equal(outcome instanceof CompositeError && outcome.message.includes('injected'), steps > failAt);
      deepEqual(stopped.toSorted(), started.toSorted());
      for (const index of stopped)
        ok(needsOf(index).every((need) => stopped.indexOf(need) > stopped.indexOf(index)));
      ok(types.every((type) => !container.isBound(type)));
    }),
    { seed: 20261220, numRuns: 300 },
  );
  t.deepEqual([...failures].sort(), ['construct', 'open', 'shut']);
});
