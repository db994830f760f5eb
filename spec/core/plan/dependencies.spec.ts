import test from 'ava';
import { Container, inject, injectable, multiInject, named, optional, tagged } from 'inversify';
import {
  assisted,
  Component,
  Compose,
  CompositeService,
  Contract,
  createMarker,
  factoryOf,
  Fragment,
  lazy,
  locatorOf,
  route,
  type Source,
} from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { Card, Cash, Find, Finder, Pay, Save, Saver, Users } from '../../sample.js';
import { refuses, start, startWith } from '../../start.js';

/** How `asker` needs each service, as `describe` tells it. */
async function needsOf(asker: { name: string }, ...sources: Source[]) {
  const { services } = (await start(asker, sources)).describe();
  const { dependencies = [] } = services.find(({ name }) => name === asker.name) ?? {};
  return dependencies.map(({ id, kind }) => `${kind} ${String(services[id]?.name)}`);
}

/** A container whose `log` answers only below `id`. */
function logBelow(id: abstract new () => unknown, constraint: 'whenParentIs' | 'whenAnyAncestorIs') {
  const container = new Container();
  container.bind('log').toConstantValue('a.log')[constraint](id);
  return { container };
}

test('an injection is needed first, the product of a factory later, and what is looked up if it is there', async (t) => {
  @Component({ scope: 'transient' })
  class Job {}
  @Component()
  class Desk {
    @inject(Find) find!: Find;
    @inject(lazy(Find)) findAgain!: Find;
    @inject(factoryOf(Job)) job!: unknown;
    @inject(lazy(Save)) save!: Save;
    @inject(locatorOf(Pay)) pay!: unknown;
  }
  t.deepEqual(await needsOf(Desk, Finder, Job, Saver, Card, Cash), [
    'build Finder',
    'use Job',
    'find Saver',
    'find Card',
    'find Cash',
  ]);
});

test('a scoped class is needed first in its own scope, and later from any other', async (t) => {
  const request = createScope('request');
  @Component({ scope: request })
  class Cart {}
  @Component({ scope: request })
  class Till {
    @inject(Cart) cart!: Cart;
  }
  @Component()
  class Shop extends Till {}
  t.deepEqual([await needsOf(Till, Cart), await needsOf(Shop, Cart)], [['build Cart'], ['use Cart']]);
});

test('@multiInject needs all that answer its name and tags, and no other', async (t) => {
  @Fragment(Find)
  class Cached extends Finder {}
  @Component()
  class Desk {
    @multiInject(Find) all!: Find[];
    @multiInject(Save) @tagged('fast', true) @optional() fast!: Save[];
    @multiInject(Pay) @named('card') @tagged('fast', true) cards!: Pay[];
  }
  t.deepEqual(await needsOf(Desk, Finder, Cached, Saver, Card, Cash), [
    'build Finder',
    'build Cached',
    'build Card',
  ]);
});

test('a request with a name and a tag gets the fragment with that name', async (t) => {
  @Component()
  class Desk {
    @inject(Pay) @named('cash') @tagged('fast', true) pay!: Pay;
  }
  t.is((await start(Desk, Card, Cash)).get(Desk).pay.pay(''), 'cash');
});

test('a composite that is among the choices of its own route does not depend on itself', async (t) => {
  @Fragment(Pay, { name: 'any' })
  @CompositeService({ routes: [route(Pay, (method) => method)] })
  abstract class Any extends Compose(Pay) {}
  t.deepEqual(await needsOf(Any, Card), ['find Card']);
});

test('a binding for other askers is no obstacle to a fragment, an optional injection or a list', async (t) => {
  const { container } = logBelow(Users, 'whenParentIs');
  container
    .bind(Find)
    .toConstantValue({ find: () => 'legacy' })
    .whenNamed('legacy');
  @Component()
  class Desk {
    @inject(Find) find!: Find;
    @inject('log') @optional() log?: string;
    @multiInject('log') logs!: string[];
  }
  const { find, log, logs } = (await startWith({ container }, Finder, Desk)).get(Desk);
  t.deepEqual([find.find(1), log, logs], ['found 1', undefined, []]);
});

test('a constraint on an ancestor reaches through transients, and stops at a singleton', async (t) => {
  const chain = (outer: 'singleton' | 'transient', inner: 'Singleton' | 'Transient' | 'Request') => {
    @Component()
    @injectable(inner)
    class Writer {
      @inject('log') log!: string;
    }
    @Component({ scope: outer })
    class Report {
      @inject(Writer) writer!: Writer;
    }
    return startWith(logBelow(Report, 'whenAnyAncestorIs'), Report, Writer).then((app) => app.get(Report));
  };
  for (const outer of ['singleton', 'transient'] as const) {
    t.is((await chain(outer, 'Transient')).writer.log, 'a.log');
    t.is((await chain(outer, 'Request')).writer.log, 'a.log');
    await refuses(t, chain(outer, 'Singleton'), 'MISSING_DEPENDENCY', 'property log', 'Report -> Writer');
  }
});

test("to a constraint, the parent of what a 'composite' fragment injects is the composite", async (t) => {
  @Fragment(Find, { scope: 'composite' })
  class Logging {
    @inject('log') log!: string;
    find = () => this.log;
  }
  const app = await startWith(logBelow(Users, 'whenParentIs'), Logging, Saver, Users);
  t.is(app.get(Users).find(1), 'a.log');
  await refuses(
    t,
    startWith(logBelow(Find, 'whenParentIs'), Logging, Saver, Users),
    'MISSING_DEPENDENCY',
    'Needed by Users -> Logging',
  );
  // Until a composite uses the fragment, there is no parent to judge by.
  await t.notThrowsAsync(startWith(logBelow(Users, 'whenParentIs'), Logging));
});

test('to a constraint, a marked fragment is its contract, and one that is a component too is its class', async (t) => {
  const Audited = createMarker('Audited');
  class Logging {
    @inject('log') log!: string;
    find = () => this.log;
  }
  @Audited()
  @Fragment(Find)
  class Marked extends Logging {}
  @Component()
  @Fragment(Find)
  class Both extends Logging {}
  t.is((await startWith(logBelow(Find, 'whenParentIs'), Marked)).get(Find).find(1), 'a.log');
  t.is((await startWith(logBelow(Both, 'whenParentIs'), Both)).get(Find).find(1), 'a.log');
});

test('autowire names the property whose binding is for other askers', async (t) => {
  class Job {
    @inject('log') log!: string;
  }
  const app = await startWith(logBelow(Users, 'whenParentIs'));
  await refuses(t, app.autowire(new Job()), 'MISSING_DEPENDENCY', 'property log');
});

test('autobind makes an object of a contract whose methods are written', async (t) => {
  @Contract('now')
  class Clock {
    now() {
      return 12;
    }
  }
  @Component()
  class Desk {
    @inject(Clock) clock!: Clock;
  }
  const app = await startWith({ container: new Container({ autobind: true }) }, Desk);
  t.is(app.get(Desk).clock.now(), 12);
});

test('lazy is refused for a class that only a factory can build', async (t) => {
  @Component({ scope: 'transient' })
  class Job {
    constructor(@assisted() readonly id: number) {}
  }
  @Component()
  class Desk {
    @inject(lazy(Job)) job!: Job;
  }
  await refuses(t, start(Job, Desk), 'INVALID_DECLARATION', 'Inject factoryOf(Job) instead');
});

test('a value of a scope is ambiguous if another scope or a class provides it too', async (t) => {
  class User {}
  @Component()
  class Desk {
    @inject(User) user!: User;
  }
  const request = createScope('request', { provides: [User] });
  const session = createScope('session', { provides: [User] });
  await refuses(t, start(request, session, Desk), 'AMBIGUOUS_FRAGMENT', 'User has more than one');
  Component({ scope: request })(User);
  await refuses(t, start(User, Desk), 'AMBIGUOUS_FRAGMENT', 'User has more than one');
});

test('a fragment that several classes lack is one problem, which lists them', async (t) => {
  const composites = ['A', 'B', 'C', 'D', 'E'].map((name) => {
    @CompositeService()
    abstract class Service extends Compose(Find, Save, Pay) {}
    return Object.defineProperty(Service, 'name', { value: name });
  });
  @Component()
  class Desk {
    @inject(Save) save!: Save;
  }
  const codes = Array.from({ length: 3 }, () => 'MISSING_FRAGMENT');
  const { problems } = await refuses(t, start(composites, Desk), codes);
  const linesOf = (name: string) =>
    problems
      .find(({ message }) => message.includes(name))
      ?.message.split('\n')
      .slice(0, -1);
  const askers = composites.map(({ name }) => `Needed by ${name}`);
  t.deepEqual(linesOf('Find'), ['No fragment implements Find (find).', ...askers]);
  t.deepEqual(linesOf('Save'), [
    'No fragment implements Save.',
    ...askers.map((line) => `${line}, for save`),
    'Needed by Desk, for property save',
  ]);
});

test('@multiInject warns of the named fragments that it leaves out, unless the class knows of them', async (t) => {
  @Fragment(Pay)
  class Plain extends Card {}
  @Component()
  class Till {
    @multiInject(Pay) ways!: Pay[];
  }
  @Fragment(Pay, { name: 'any' })
  class Any extends Card {
    @multiInject(Pay) ways!: Pay[];
    @inject(Pay) @named('cash') cash!: Pay;
  }
  const warningsOf = async (...sources: object[]) => {
    const warnings: string[] = [];
    await startWith({ onWarning: ({ code, message }) => warnings.push(`${code} ${message}`) }, sources);
    return warnings.join();
  };
  t.regex(
    await warningsOf(Till, Card, Cash),
    /^NAMED_LEFT_OUT .*Till.*"card" and "cash"\.\n.*locatorOf\(Pay\)/,
  );
  t.regex(await warningsOf(Till, Plain, Cash), /name: "cash"\./);
  t.deepEqual([await warningsOf(Till, Plain), await warningsOf(Any, Plain, Cash)], ['', '']);
});
