import test from 'ava';
import { inject } from 'inversify';
import {
  type Call,
  Component,
  Compose,
  CompositeService,
  Contract,
  factoryOf,
  Fragment,
  Intercept,
  provide,
  route,
} from 'inversify-composite';
import { Card, Find, Finder, Pay, Save, Saver } from '../../sample.js';
import { refuses, start } from '../../start.js';

@Contract(/^findBy/, /^countBy/)
abstract class Finders {}

@Fragment(Finders)
class Derived {
  derive(member: string) {
    return () => `derived ${member}`;
  }
}

@Contract('findByEmail')
abstract class ByEmail {
  abstract findByEmail(): string;
}

@CompositeService()
@Contract('findByEmail')
abstract class People extends Compose(Finders) {
  abstract findByEmail(): string;
}

class Shout {
  intercept = (call: Call) => String(call.proceed()).toUpperCase();
}

test('the names that a composite lists are derived unless a route gives it a fragment of its own', async (t) => {
  @Fragment(People, { name: 'sql' })
  class SqlPeople {
    findByEmail = () => 'sql';
  }
  @CompositeService({ routes: [route(Pay, 'card'), route(People, 'sql')] })
  abstract class Routed extends Compose(People, Pay) {}
  @CompositeService({ routes: [route(Pay, 'card')] })
  abstract class Unrouted extends Compose(People, Pay) {}
  const app = await start(Derived, SqlPeople, Card, Routed, Unrouted);
  t.deepEqual(
    [app.get(Routed).findByEmail(), app.get(Unrouted).findByEmail()],
    ['sql', 'derived findByEmail'],
  );
});

test('a pattern never stands in for the fragment of a plain contract, intercepted or missing', async (t) => {
  @Fragment(ByEmail)
  class SqlByEmail {
    findByEmail = () => 'sql';
  }
  @CompositeService({ intercept: { findByEmail: [Shout] } })
  abstract class Service extends Compose(Finders, ByEmail) {}
  t.is((await start(Derived, SqlByEmail, Service)).get(Service).findByEmail(), 'SQL');
  await refuses(t, start(Derived, Service), 'MISSING_FRAGMENT', 'No fragment implements ByEmail');
});

test('a composite can be the fragment of a contract whose members it derives', async (t) => {
  @Fragment(ByEmail)
  @CompositeService()
  abstract class Service extends Compose(Finders) {
    abstract findByEmail(): string;
  }
  t.is((await start(Derived, Service)).get(ByEmail).findByEmail(), 'derived findByEmail');
});

test("a nested composite's interceptors cover what it derives for a name that the outer one lists", async (t) => {
  @Intercept(Shout)
  @CompositeService()
  abstract class Loud extends Compose(Finders) {}
  @CompositeService()
  @Contract('findByEmail')
  abstract class Service extends Compose(Loud) {
    abstract findByEmail(): string;
  }
  t.is((await start(Derived, Service)).get(Service).findByEmail(), 'DERIVED FINDBYEMAIL');
});

test('an injected property counts as the member with its name, and as no other', async (t) => {
  @Contract('url')
  abstract class Located {
    abstract url: string;
  }
  @Fragment(Located, { scope: 'transient' })
  class Right {
    @inject('url') declare url: string;
  }
  class Wrong {
    @inject('url') declare address: string;
  }
  Fragment(Located, { scope: 'transient' })(Wrong as never);
  const url = provide('url', { create: () => 'memory://' });
  t.is((await start(url, Right)).get(Located).url, 'memory://');
  await refuses(t, start(url, Wrong), 'MISSING_MEMBER', 'Wrong lacks url');
});

test('a deriver that lacks a listed member is told to add that member', async (t) => {
  @Contract('count', /^findBy/)
  abstract class Queries {
    abstract count(): number;
  }
  class Partial extends Derived {}
  Fragment(Queries)(Partial as never);
  await refuses(t, start(Partial), 'MISSING_MEMBER', 'Partial lacks count, which Queries needs', 'Add it');
});

test('a composite that lacks its own fragment is not told to bind itself', async (t) => {
  @CompositeService()
  @Contract('count')
  abstract class Service {
    abstract count(): number;
  }
  const { message } = await refuses(
    t,
    start(Service),
    'MISSING_FRAGMENT',
    'Mark a class with @Fragment(Service)',
  );
  t.notRegex(message, /bind/);
});

test('a factory of a singleton composite is refused with the decorator to change', async (t) => {
  @Component()
  class Desk {
    @inject(factoryOf(People)) people!: unknown;
  }
  await refuses(
    t,
    start(Derived, People, Desk),
    'INVALID_DECLARATION',
    '@CompositeService({ scope: "transient" })',
  );
});

test('a wrong intercept option is told the members that there are, or to use an array', async (t) => {
  const intercepting = (intercept: object) => {
    @CompositeService({ intercept })
    abstract class Service extends Compose(Find, Save) {}
    return start(Finder, Saver, Service);
  };
  await refuses(t, intercepting({ fnid: [Shout] }), 'INVALID_DECLARATION', 'Its members are find and save');
  await refuses(t, intercepting({ find: Shout }), 'INVALID_DECLARATION', 'Put its interceptors in an array');
});

test('the options of a nested composite cannot name a part that only the outer one has', async (t) => {
  @CompositeService({ prefer: [Save] })
  abstract class Inner extends Compose(Find) {}
  @CompositeService()
  abstract class Outer extends Compose(Inner, Save) {}
  await refuses(t, start(Finder, Saver, Outer), 'INVALID_DECLARATION', 'The options of Inner name Save');
});
