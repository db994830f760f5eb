import { setImmediate } from 'node:timers/promises';
import test from 'ava';
import { inject } from 'inversify';
import { type Call, type Class, Component, Intercept, type Interceptor } from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { start } from '../../start.js';

const request = createScope('request', { provides: ['user'] });
const audit = createScope('audit', { provides: ['reason'] });
const as = <T>(user: string, work: () => T) => request.run(work, [['user', user]]);

async function reportsBehind(...interceptors: Class<Interceptor>[]) {
  @Component()
  class Reports {
    @Intercept(...interceptors) async whose(reason?: string) {
      await setImmediate(reason);
      return [request.find('user'), audit.find('reason')].join();
    }
  }
  return (await start(Reports, Runner)).get(Reports);
}

/** Each job starts the next from within its own work, which `around` may have put in a scope. */
function queue(around: (call: Call, work: () => Promise<void>) => unknown = (_, work) => work()) {
  return class {
    readonly #jobs: (() => unknown)[] = [];
    intercept(call: Call) {
      return new Promise((resolve) => {
        const job = () =>
          around(call, async () => {
            resolve(await call.proceed());
            this.#jobs.shift();
            this.#jobs[0]?.();
          });
        if (this.#jobs.push(job) === 1) job();
      });
    }
  };
}

class Auditing {
  intercept = (call: Call) => audit.run(() => call.proceed(), [['reason', 'runner']]);
}

@Component()
class Runner {
  @Intercept(Auditing) async run(work: () => unknown) {
    return work();
  }
}

test('a queued call goes on in its own scopes, or in none, and so do the interceptors behind the queue', async (t) => {
  const seen: unknown[] = [];
  class Look {
    intercept = (call: Call) => (seen.push(request.find('user')), call.proceed());
  }
  const reports = await reportsBehind(queue(), Look);
  const calls = [
    audit.run(() => as('a', reports.whose), [['reason', 'r']]),
    as('b', reports.whose),
    reports.whose(),
  ];
  t.deepEqual(await Promise.all(calls), ['a,r', 'b,', ',']);
  t.deepEqual(seen, ['a', 'b', undefined]);
});

test('a call that the code of a later request lets go stays in its own scopes, and leaves that code in its own', async (t) => {
  const held: (() => void)[] = [];
  class Hold {
    intercept = ({ proceed }: Call) => new Promise((resolve) => held.push(() => resolve(proceed())));
  }
  const call = as('a', (await reportsBehind(Hold)).whose);
  t.is(
    as('b', () => (held[0]?.(), request.get('user'))),
    'b',
  );
  t.is(await call, 'a,');
});

test("an interceptor's own scope counts for the call that it was opened for, and for no other", async (t) => {
  const reports = await reportsBehind(
    queue(({ args: [reason] }, work) => (reason ? audit.run(work, [['reason', reason]]) : work())),
  );
  const calls = [['a', 'first'], ['b', 'second'], ['c']].map(([user = '', reason]) =>
    as(user, () => reports.whose(reason)),
  );
  t.deepEqual(await Promise.all(calls), ['a,first', 'b,second', 'c,']);
});

test('so does one that it opens after an await, for each try, or through another service', async (t) => {
  class AsSystem {
    async intercept(call: Call) {
      await setImmediate();
      return as('system', async () => [await call.proceed(), await call.proceed()].join(' '));
    }
  }
  class Through {
    @inject(Runner) private readonly runner!: Runner;
    intercept = (call: Call) => this.runner.run(call.proceed);
  }
  t.is(await as('a', (await reportsBehind(AsSystem, Through)).whose), 'system,runner system,runner');
});
