import { mock } from 'node:test';
import { inspect } from 'node:util';
import test from 'ava';
import { inject } from 'inversify';
import {
  type Call,
  Component,
  Compose,
  CompositeService,
  Contract,
  type Deriver,
  Fragment,
  Host,
  Intercept,
  lazy,
  route,
  withOptions,
} from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { record, replace, stub, swap } from 'inversify-composite/testing';
import { fails, inBothModes, refuses, start, startWith } from '../../start.js';

@Contract(/^findBy/g)
abstract class Finders {}

/** Declines `findByNothing`. */
function finders() {
  const asked: string[] = [];
  @Fragment(Finders, { scope: 'composite' })
  class SqlFinders implements Deriver {
    constructor(@inject(Host) private readonly host: Host<string>) {}
    derive(member: string) {
      asked.push(member);
      if (member === 'findByNothing') return undefined;
      return (value: string) => `${this.host.settings}.${member}(${value})`;
    }
  }
  return { asked, SqlFinders };
}

@CompositeService({ settings: 'users' })
abstract class Users extends Compose(Finders) {
  abstract findByEmail(email: string): string;
  abstract findByName(name: string): string;
  findByHand() {
    return `written ${this.findByName('x')}`;
  }
}

@CompositeService({ settings: 'tasks' })
abstract class Tasks extends Compose(Finders) {
  abstract findByEmail(email: string): string;
}

function logging() {
  const log: string[] = [];
  class Log {
    intercept(call: Call<string>) {
      log.push(`${String(call.member)} ${call.contract?.name ?? '-'} ${call.options ?? '-'}`);
      return call.proceed();
    }
  }
  return { log, Log };
}

const read = (service: object, key: PropertyKey): unknown => Reflect.get(service, key);

inBothModes('a composite asks once for a name, and keeps the method', async (t, launch) => {
  const { asked, SqlFinders } = finders();
  const app = await launch(SqlFinders, Users, Tasks);
  const users = app.get(Users);
  t.deepEqual(asked, []);
  t.deepEqual(
    [users.findByEmail('a'), users.findByEmail('b'), app.get(Tasks).findByEmail('c'), users.findByHand()],
    ['users.findByEmail(a)', 'users.findByEmail(b)', 'tasks.findByEmail(c)', 'written users.findByName(x)'],
  );
  t.deepEqual(asked, ['findByEmail', 'findByEmail', 'findByName']);
  t.deepEqual([users.findByEmail.name, users.findByEmail.length], ['findByEmail', 1]);
  t.true(users instanceof Users && users instanceof Finders);
});

inBothModes('nothing is kept for a name that was declined, and no other is asked for', async (t, launch) => {
  const { asked, SqlFinders } = finders();
  const users = (await launch(SqlFinders, Users)).get(Users);
  const keys = Reflect.ownKeys(users);
  t.deepEqual(
    [read(users, 'findByNothing'), 'findByNothing' in users, read(users, 'save')],
    [undefined, false, undefined],
  );
  t.deepEqual(asked, ['findByNothing', 'findByNothing']);
  t.deepEqual(Reflect.ownKeys(users), keys);
  t.true('findByEmail' in users);
});

inBothModes(
  'a pattern for every name leaves alone what the language asks of an object',
  async (t, launch) => {
    @Contract('ping', /./)
    abstract class Remote {
      abstract ping(): string;
    }
    @Fragment(Remote)
    class Http {
      ping = () => 'listed';
      helper = () => "the fragment's own";
      derive(member: string) {
        return member === 'chain'
          ? function (this: unknown) {
              return this;
            }
          : () => member;
      }
    }
    @CompositeService()
    abstract class Client extends Compose(Remote) {
      abstract helper(): string;
      abstract chain(): this;
      count = 1;
      later: string | undefined = undefined;
    }
    const client = await Promise.resolve((await launch(Http, Client)).get(Client));
    for (const key of ['then', 'toJSON', 'derive', 'later', Symbol.iterator])
      t.is(read(client, key), undefined);
    t.is(client.valueOf, Object.prototype.valueOf);
    t.is(JSON.stringify(client), '{"count":1}');
    t.regex(inspect(client), /count: 1/);
    t.deepEqual([client.ping(), client.helper()], ['listed', 'helper']);
    t.is(client.chain(), client);
  },
);

inBothModes('two patterns that match one name clash, unless prefer settles it', async (t, launch) => {
  @Contract(/Email$/)
  abstract class Mail {}
  @Fragment(Mail)
  class Mailer {
    derive = () => () => 'mail';
  }
  @CompositeService({ settings: 'users' })
  abstract class Both extends Compose(Users, Mail) {}
  @CompositeService({ prefer: [Mail] })
  abstract class Settled extends Compose(Users, Mail) {}
  const app = await launch(finders().SqlFinders, Mailer, Both, Settled);
  fails(t, () => app.get(Both).findByEmail(''), 'MEMBER_CLASH', 'both match findByEmail in Both', 'prefer');
  t.is(app.get(Both).findByName('a'), 'users.findByName(a)');
  t.is(app.get(Settled).findByEmail(''), 'mail');
});

test('a clash that is certain is refused at start', async (t) => {
  @Contract(/^findBy/)
  abstract class Alike {}
  @Contract(/Email$/)
  abstract class Mail {}
  @Fragment(Alike)
  @Fragment(Mail)
  class Other {
    derive = () => undefined;
  }
  @CompositeService()
  abstract class Twice extends Compose(Finders, Alike) {}
  @CompositeService()
  @Contract('findByEmail')
  abstract class Listed extends Compose(Finders, Mail) {
    abstract findByEmail(): string;
  }
  const { SqlFinders } = finders();
  await refuses(t, start(SqlFinders, Other, Twice), 'MEMBER_CLASH', 'both list /^findBy/');
  await refuses(t, start(SqlFinders, Other, Listed), 'MEMBER_CLASH', 'both match findByEmail');
});

inBothModes('the members that a composite lists are derived at start', async (t, launch) => {
  @CompositeService({ settings: 'listed' })
  @Contract('findByEmail', 'findByNothing?')
  abstract class Listed extends Compose(Finders) {
    abstract findByEmail(email: string): string;
    abstract findByNothing?(): string;
  }
  @CompositeService()
  @Contract('findByNothing')
  abstract class Declined extends Compose(Finders) {
    abstract findByNothing(): string;
  }
  @CompositeService()
  @Contract('findByEmail', 'save')
  abstract class Unmatched extends Compose(Finders) {
    abstract findByEmail(): string;
    abstract save(): void;
  }
  const { asked, SqlFinders } = finders();
  const listed = (await launch(SqlFinders, Listed)).get(Listed);
  t.deepEqual([listed.findByEmail('a'), listed.findByNothing], ['listed.findByEmail(a)', undefined]);
  t.deepEqual(asked, ['findByEmail', 'findByNothing']);
  await refuses(
    t,
    launch(SqlFinders, Declined),
    'MISSING_MEMBER',
    'Declined needs findByNothing, but SqlFinders',
  );
  await refuses(t, launch(SqlFinders, Unmatched), 'MISSING_FRAGMENT', '(save)');

  @Fragment(Listed)
  class Own {
    findByEmail = () => 'own';
  }
  t.is((await launch(SqlFinders, Own, Listed)).get(Listed).findByEmail(''), 'own');
});

test('a listed name that no pattern matches is named, with the patterns that were tried', async (t) => {
  @Contract(/^countBy/, /^existsBy/)
  abstract class Counters {}
  @Fragment(Counters)
  class SqlCounters {
    derive = () => () => 0;
  }
  @CompositeService()
  @Contract('fndByEmail', 'findByName')
  abstract class Misspelt extends Compose(Finders, Counters) {
    abstract fndByEmail(): string;
    abstract findByName(): string;
  }
  await refuses(
    t,
    start(finders().SqlFinders, SqlCounters, Misspelt),
    'MISSING_FRAGMENT',
    'No pattern matches fndByEmail,',
    '/^findBy/ of Finders, /^countBy/ of Counters and /^existsBy/ of Counters',
  );
});

test('what a contract lists is derived only if it composes the pattern and has no fragment', async (t) => {
  @Contract('findByOwner')
  abstract class Owned extends Compose(Finders) {
    abstract findByOwner(owner: string): string;
  }
  @Contract('findById')
  abstract class Find {
    abstract findById(): string;
  }
  @CompositeService({ settings: 'notes' })
  abstract class Notes extends Compose(Owned) {}
  @CompositeService()
  abstract class Forgetful extends Compose(Find, Finders) {}
  @Fragment(Owned)
  class Written {
    findByOwner = () => 'written';
  }
  @Fragment(Owned, { name: 'other' })
  class Named extends Written {}
  const { SqlFinders } = finders();
  t.is((await start(SqlFinders, Notes)).get(Notes).findByOwner('a'), 'notes.findByOwner(a)');
  t.is((await start(SqlFinders, Written, Notes)).get(Notes).findByOwner('a'), 'written');
  await refuses(t, start(SqlFinders, Named, Notes), 'MISSING_FRAGMENT', 'The names that exist');
  await refuses(t, start(SqlFinders, Forgetful), 'MISSING_FRAGMENT', 'Find (findById)');
});

inBothModes('interceptors cover a derived method from every place, once', async (t, _, dispatch) => {
  const [ofApp, ofComposite, ofMember, ofFragment] = [logging(), logging(), logging(), logging()];
  @Fragment(Finders)
  @Intercept(ofFragment.Log, withOptions(ofApp.Log, 'nearest'))
  class Guarded {
    derive = (member: string) => () => member;
  }
  @CompositeService({ intercept: { findByEmail: [ofMember.Log] } })
  @Intercept(ofComposite.Log)
  abstract class Inner extends Compose(Finders) {
    abstract findByEmail(): string;
    abstract findByName(): string;
  }
  @CompositeService()
  abstract class Outer extends Compose(Inner) {}
  const app = await startWith({ dispatch, intercept: [ofApp.Log] }, Guarded, Outer);
  t.deepEqual([app.get(Outer).findByEmail(), app.get(Outer).findByName()], ['findByEmail', 'findByName']);
  const both = ['findByEmail Finders -', 'findByName Finders -'];
  t.deepEqual([ofComposite.log, ofFragment.log, ofMember.log], [both, both, both.slice(0, 1)]);
  t.deepEqual(ofApp.log, ['findByEmail Finders nearest', 'findByName Finders nearest']);
  t.like(app.describe().services.find(({ name }) => name === 'Outer')?.routes, [
    { member: 'findByEmail', declaredBy: 'Finders', interceptors: ['Log', 'Log', 'Log'] },
    { member: '/^findBy/', declaredBy: 'Finders', fragments: [{ name: 'Guarded', interceptors: ['Log'] }] },
  ]);
});

test('a guard for a name that is not derived stops the start', async (t) => {
  const { Log } = logging();
  @CompositeService({ intercept: { findByNothing: [Log] } })
  abstract class Misspelt extends Compose(Finders) {
    abstract findByNothing(): void;
  }
  await refuses(t, start(finders().SqlFinders, Misspelt), 'MISSING_MEMBER', 'findByNothing');
});

inBothModes('record, replace and spies reach a derived method, used before or not', async (t, launch) => {
  const app = await launch(finders().SqlFinders, Users, Tasks);
  const users = app.get(Users);
  users.findByEmail('before');
  const recording = record(users);
  users.findByEmail('a');
  users.findByName('b');
  recording.stop();
  users.findByName('after');
  t.like(recording.calls, [
    { member: 'findByEmail', contract: Finders, args: ['a'] },
    { member: 'findByName', result: 'users.findByName(b)' },
  ]);
  t.is(recording.calls.length, 2);

  const tasks = app.get(Tasks);
  const undo = replace(app, Finders, stub(Finders, { findByEmail: () => 'stub' }));
  t.deepEqual([users.findByEmail(''), tasks.findByEmail('')], ['stub', 'stub']);
  fails(t, () => users.findByName(''), 'MISSING_MEMBER', 'The stub of Finders has no findByName');
  undo();
  t.deepEqual(
    [users.findByEmail('a'), tasks.findByEmail('b')],
    ['users.findByEmail(a)', 'tasks.findByEmail(b)'],
  );

  const fresh = (await launch(finders().SqlFinders, Users)).get(Users);
  const spy = mock.method(fresh, 'findByName', () => 'spy');
  t.is(fresh.findByHand(), 'written spy');
  spy.mock.restore();
  t.is(fresh.findByName('a'), 'users.findByName(a)');
});

inBothModes(
  'a method is not derived again after it is deleted, or on a frozen composite',
  async (t, launch) => {
    const { asked, SqlFinders } = finders();
    const users = (await launch(SqlFinders, Users)).get(Users);
    const method = users.findByEmail;
    Reflect.deleteProperty(users, 'findByEmail');
    Object.freeze(users);
    t.is(users.findByEmail, method);
    t.is(users.findByName, users.findByName);
    t.deepEqual(asked, ['findByEmail', 'findByName']);
  },
);

inBothModes('a route chooses among derivers on each call', async (t, launch) => {
  const named = (name: string, known: string) => {
    @Fragment(Finders, { name })
    class Named {
      derive = (member: string) => (member.endsWith(known) ? () => name : undefined);
    }
    return Named;
  };
  @CompositeService({ routes: [route(Finders, (name: string) => name)] })
  abstract class Routed extends Compose(Users) {}
  const routed = (await launch(named('north', 'e'), named('south', 'Name'), Routed)).get(Routed);
  t.deepEqual([routed.findByName('north'), routed.findByName('south')], ['north', 'south']);
  t.is(read(routed, 'findByEmail'), undefined);
  fails(
    t,
    () => (read(routed, 'findByAge') as (name: string) => void)('south'),
    'MISSING_MEMBER',
    'findByAge',
  );
});

test('a scoped or lazy composite derives through its proxy', async (t) => {
  const request = createScope('request');
  @CompositeService({ scope: request, settings: 'scoped' })
  abstract class Scoped extends Compose(Users) {}
  @Component()
  class Controller {
    @inject(Scoped) scoped!: Scoped;
    @inject(lazy(Tasks)) tasks!: Tasks;
  }
  const { scoped, tasks } = (await start(finders().SqlFinders, Scoped, Tasks, Controller)).get(Controller);
  t.is(tasks.findByEmail('a'), 'tasks.findByEmail(a)');
  for (const value of 'bc')
    t.is(
      request.run(() => scoped.findByEmail(value)),
      `scoped.findByEmail(${value})`,
    );
});

test('a fragment that cannot derive is refused, and says why', async (t) => {
  @Fragment(Finders)
  class Plain {}
  @Fragment(Finders, { scope: 'transient' })
  class Fleeting {
    derive = () => undefined;
  }
  await refuses(t, start(Users), 'MISSING_FRAGMENT', '/^findBy/');
  await refuses(t, start(Plain, Users), 'MISSING_MEMBER', 'Plain lacks derive', 'implement Deriver');
  await refuses(t, start(Fleeting, Users), 'INVALID_DECLARATION', 'Fleeting', 'singleton');
  fails(t, () => swap(Finders, {}), 'MISSING_MEMBER', 'derive');

  const app = await startWith({ swaps: [swap(Finders, { derive: () => Promise.resolve() })] }, Users);
  fails(t, () => app.get(Users).findByEmail(''), 'INVALID_DECLARATION', 'derive may not');
});

inBothModes(
  'a derived method becomes a property, and a field with no value does not cover it',
  async (t, launch) => {
    const { asked, SqlFinders } = finders();
    @CompositeService({ settings: 'notes' })
    @Contract('findByTitle')
    abstract class Notes extends Compose(Finders) {
      findByTitle!: (title: string) => string;
    }
    const app = await launch(SqlFinders, Notes, Tasks);
    const [notes, tasks] = [app.get(Notes), app.get(Tasks)];
    t.deepEqual(
      [notes.findByTitle('a'), tasks.findByEmail('b')],
      ['notes.findByTitle(a)', 'tasks.findByEmail(b)'],
    );
    t.deepEqual(asked, ['findByTitle', 'findByEmail']);
    t.true(Object.hasOwn(tasks, 'findByEmail'));
  },
);

test('a listed name is derived on the call when a route chooses its deriver', async (t) => {
  @Fragment(Finders, { name: 'sql' })
  class Sql {
    derive = (member: string) => () => `sql ${member}`;
  }
  @CompositeService({ routes: [route(Finders, () => 'sql')] })
  @Contract('findByTitle')
  abstract class Notes extends Compose(Finders) {
    abstract findByTitle(): string;
  }
  t.is((await start(Sql, Notes)).get(Notes).findByTitle(), 'sql findByTitle');
});
