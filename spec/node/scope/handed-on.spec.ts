import { EventEmitter } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import test from 'ava';
import { postConstruct } from 'inversify';
import { Component, lazy, provide } from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { fails, startWith } from '../../start.js';

abstract class User {
  abstract name: string;
}

async function started() {
  const request = createScope('request', { provides: [User] });
  @Component({ scope: request })
  class Slow {
    @postConstruct()
    async open() {}
  }
  const warnings: string[] = [];
  const app = await startWith(
    { onWarning: ({ code, message }) => warnings.push(`${code} ${message}`) },
    Slow,
    provide('alias', { scope: request, inject: [lazy(User)], create: (user) => user }),
  );
  const proxies = [app.container.get(User), app.get(lazy(User)), app.container.get<User>('alias')];
  const as = <T>(user: unknown, fn: () => T) => request.run(fn, [[User, user]]);
  return { app, request, proxies, as, warnings, slow: app.container.get(Slow) };
}

test("a proxy that is given as a scope's value means its value at that moment", async (t) => {
  const { request, proxies, as } = await started();
  const first = { name: 'first' };
  const later = () => setImmediate().then(() => request.get(User));
  for (const proxy of proxies) {
    const { jobs } = as(first, () => {
      request.set(User, proxy);
      t.is(request.get(User), first);
      const values = [[User, proxy]] as const;
      const jobs = [
        request.run(later, values),
        request.open(values).run(later),
        request.runRequest(new EventEmitter(), new EventEmitter(), later, values),
      ];
      request.set(User, { name: 'second' });
      return { jobs };
    });
    for (const user of await Promise.all(jobs)) t.is(user, first);
    t.is(
      as(null, () => as(proxy, () => request.get<unknown>(User))),
      null,
    );
  }
});

test('a scoped proxy with no value is refused as a value, and a lazy one for anything else stays lazy', async (t) => {
  const { app, request, proxies, as, slow } = await started();
  for (const proxy of proxies) {
    fails(t, () => as(proxy, () => 1), 'OUT_OF_SCOPE');
    fails(t, () => request.run(() => request.set(User, proxy)), 'MISSING_DEPENDENCY');
  }
  fails(t, () => request.run(() => as(slow, () => 1)), 'ASYNC_DEPENDENCY');
  const unbound = app.get(lazy('later'));
  t.true(as(unbound, () => request.get(User) === unbound));
});

test('a scoped proxy that is itself serialised gives its value or throws', async (t) => {
  const { request, proxies, as, warnings, slow } = await started();
  for (const proxy of proxies) {
    t.is(
      as({ name: 'first' }, () => JSON.stringify([proxy, JSON.stringify(proxy).length])),
      '[{"name":"first"},16]',
    );
    fails(t, () => JSON.stringify(proxy), 'OUT_OF_SCOPE');
    fails(t, () => request.run(() => JSON.stringify(proxy)), 'MISSING_DEPENDENCY');
  }
  fails(t, () => request.run(() => JSON.stringify(slow)), 'ASYNC_DEPENDENCY');
  t.deepEqual(warnings, []);
});

test('an object that holds a proxy with no value can be serialised, with one warning', async (t) => {
  const { proxies, warnings } = await started();
  const [user] = proxies;
  t.is(
    JSON.stringify({ user, all: [user] }),
    '{"user":"[User: OUT_OF_SCOPE]","all":["[User: OUT_OF_SCOPE]"]}',
  );
  t.is(warnings.length, 1);
  t.regex(warnings.join(), /^PLACEHOLDER .*\[User: OUT_OF_SCOPE]/);
});
