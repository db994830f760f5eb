import test from 'ava';
import { ContainerModule, inject, injectFromBase, preDestroy } from 'inversify';
import { Component, Fragment, lazy, provide } from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { Checkout, Find, Pay } from '../../sample.js';
import { refuses, start } from '../../start.js';

function stopping(name: string, log: string[]) {
  class Stopping {
    readonly name = name;
    @preDestroy()
    stop() {
      log.push(name);
    }
  }
  return Stopping;
}

test('a server drains its requests before their scoped instances and the database stop', async (t) => {
  const log: string[] = [];
  const request = createScope('request');
  @Component()
  class Database extends stopping('database', log) {}
  @Component({ scope: request })
  class Transaction extends stopping('transaction', log) {
    @inject(Database) database!: Database;
  }
  @Component()
  class Server extends stopping('server', log) {}
  const app = await start(Server, Transaction, Database);
  request.open().run(() => request.get(Transaction));
  await app.close();
  t.deepEqual(log, ['server', 'transaction', 'database']);
});

test('a binding that a lazy proxy starts late still stops after its user, and before its own needs', async (t) => {
  const log: string[] = [];
  @injectFromBase()
  class Pool extends stopping('pool', log) {}
  @injectFromBase()
  class Database extends stopping('database', log) {
    @inject('pool') pool!: Pool;
  }
  @Component()
  class Repository extends stopping('repository', log) {
    @inject(lazy('database')) database!: Database;
  }
  @Component()
  class Controller extends stopping('controller', log) {
    @inject(Repository) repository!: Repository;
  }
  const byHand = new ContainerModule(({ bind }) => {
    bind('database').toService(Database);
    bind(Database).toSelf().inSingletonScope();
    bind(Pool).toSelf().inSingletonScope();
    bind('pool').toResolvedValue((pool: unknown) => pool, [{ serviceIdentifier: Pool }]);
  });
  const app = await start(byHand, Repository, Controller);
  t.is(app.get(Repository).database.name, 'database');
  await app.close();
  t.deepEqual(log, ['controller', 'repository', 'database', 'pool']);
});

test('a binding that resolves its needs itself stops before them, even if they were bound later', async (t) => {
  const log: string[] = [];
  @Component()
  class Database extends stopping('database', log) {}
  @Component()
  class User extends stopping('user', log) {
    @inject(lazy('cache')) cache!: { database: object };
  }
  const byHand = new ContainerModule(({ bind }) => {
    bind('cache')
      .toDynamicValue((context) => ({ database: context.get(Database) }))
      .inSingletonScope()
      .onDeactivation(() => void log.push('cache'));
  });
  const app = await start(byHand, User);
  await app.register(Database);
  t.truthy(app.get(User).cache.database);
  await app.close();
  t.deepEqual(
    log.filter((name) => name !== 'user'),
    ['cache', 'database'],
  );
});

test('a fragment that was registered later stops after the service that routes to it', async (t) => {
  const log: string[] = [];
  @Component()
  class Database extends stopping('database', log) {}
  @Component()
  class Flusher {
    @inject(Checkout) checkout!: Checkout;
    @preDestroy()
    flush() {
      log.push(this.checkout.pay('wire'));
    }
  }
  @Fragment(Pay, { name: 'wire' })
  class Wire extends stopping('wire', log) {
    @inject(Database) database!: Database;
    pay = () => 'flushed';
  }
  const app = await start(Flusher, Checkout, Database);
  await app.register(Wire);
  await app.close();
  t.deepEqual(log, ['flushed', 'wire', 'database']);
});

test('a fragment that turns out to lack a member is stopped again', async (t) => {
  const log: string[] = [];
  class Lacking extends stopping('lacking', log) {
    readonly mentions = 'find';
  }
  Fragment(Find)(Lacking as never);
  await refuses(t, start(Lacking), 'MISSING_MEMBER');
  t.deepEqual(log, ['lacking']);
});

test("a provider's drain runs before any service stops, and its failure stops nothing", async (t) => {
  const log: string[] = [];
  const queue = provide<string>('queue', {
    create: () => 'jobs',
    async drain(value) {
      log.push(await Promise.resolve(`drain ${String(value)}`));
      throw new Error('It is stuck.');
    },
    destroy: () => log.push('destroy'),
  });
  @Component()
  class Worker extends stopping('worker', log) {
    @inject('queue') queue!: string;
  }
  await refuses(t, (await start(queue, Worker)).close(), 'CLOSE_FAILED', 'It is stuck.');
  t.deepEqual(log, ['drain jobs', 'worker', 'destroy']);
});
