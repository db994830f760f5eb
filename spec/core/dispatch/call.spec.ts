import test from 'ava';
import {
  type Call,
  Component,
  Compose,
  CompositeService,
  Fragment,
  Intercept,
  type Interceptor,
  lazy,
  route,
  withOptions,
} from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { Card, Find, Finder, Pay, Save, Saver, Users } from '../../sample.js';
import { inBothModes, refuses, start, startWith } from '../../start.js';

function guarding() {
  const log: string[] = [];
  class Guard implements Interceptor<string> {
    intercept(call: Call<string>) {
      log.push(`${String(call.member)}: ${call.options ?? 'none'}`);
      return call.proceed();
    }
  }
  return { log, Guard, Role: (role: string) => Intercept(withOptions(Guard, role)) };
}

class Pass {
  intercept(call: Call) {
    return call.proceed();
  }
}

inBothModes('call.service is what the caller called', async (t, _, dispatch) => {
  const seen: object[] = [];
  const noting = () =>
    class {
      intercept(call: Call) {
        seen.push(call.service);
        return call.proceed();
      }
    };
  @Intercept(noting())
  @Fragment(Find)
  class Shared extends Finder {}
  @Intercept(noting())
  @CompositeService()
  abstract class Projects extends Compose(Find) {}
  const app = await startWith({ dispatch, intercept: [noting()] }, Shared, Saver, Users, Projects);
  const services = [app.get(Users), app.get(Projects), app.get(Find)];
  for (const service of services) service.find(1);
  t.deepEqual(
    seen.map((service) => services.indexOf(service as Find)),
    [0, 2, 1, 1, 2, 2],
  );
});

inBothModes(
  'an interceptor runs once, outermost, with the options given nearest to the method',
  async (t, _, dispatch) => {
    const { log, Guard, Role } = guarding();
    class Between {
      intercept(call: Call) {
        log.push('between');
        return call.proceed();
      }
    }
    class Base {
      @Role('base') find() {
        return '';
      }
    }
    @Role('fragment')
    @Fragment(Find)
    @Fragment(Save)
    class Both extends Base {
      @Role('method') override find() {
        return '';
      }
      save = () => '';
    }
    @Role('inner')
    @CompositeService()
    abstract class Inner extends Compose(Pay) {}
    @Role('outer')
    @Intercept(Between)
    @CompositeService({ routes: [route(Pay, 'card')], intercept: { named: [withOptions(Guard, 'option')] } })
    abstract class Outer extends Compose(Find, Save, Inner) {
      named() {
        return 1;
      }
      @Intercept(Guard) plain() {
        return 1;
      }
    }
    const outer = (
      await startWith({ dispatch, intercept: [withOptions(Guard, 'application')] }, Both, Card, Outer)
    ).get(Outer);
    t.deepEqual(
      [outer.find(1), outer.save(''), outer.pay(''), outer.named(), outer.plain()],
      ['', '', 'card', 1, 1],
    );
    t.deepEqual(
      log,
      ['find: method', 'save: fragment', 'pay: inner', 'named: option', 'plain: outer'].flatMap((line) => [
        line,
        'between',
      ]),
    );
  },
);

inBothModes('the options of the fragment that a call chooses are never skipped', async (t, launch) => {
  const { log, Guard, Role } = guarding();
  @Role('treasurer')
  @Fragment(Pay, { name: 'wire' })
  class Wire extends Card {}
  class Upgrade {
    intercept = (call: Call) => call.proceed(call.args[0] === 'upgrade' ? ['wire'] : undefined);
  }
  @Fragment(Pay, { fallback: true })
  class Other extends Card {}
  @Intercept(Guard, Upgrade)
  @CompositeService({ routes: [route(Pay, (method) => method)] })
  abstract class Till extends Compose(Pay) {}
  ['other', 'wire', 'upgrade'].forEach((await launch(Wire, Other, Till)).get(Till).pay);
  t.deepEqual(log, ['pay: none', 'pay: treasurer', 'pay: none', 'pay: treasurer']);
});

inBothModes('intercept guards one routed member, also when its composite is nested', async (t, launch) => {
  const { log, Guard } = guarding();
  @CompositeService({ intercept: { save: [withOptions(Guard, 'staff')] } })
  abstract class Inner extends Compose(Find, Save) {}
  @CompositeService()
  abstract class Outer extends Compose(Inner) {}
  const outer = (await launch(Finder, Saver, Outer)).get(Outer);
  t.deepEqual([outer.find(1), outer.save('a'), log], ['found 1', 'saved a', ['save: staff']]);
});

test('intercept refuses a name that is no member', async (t) => {
  // @ts-expect-error -- the compiler checks the names too
  @CompositeService({ intercept: { remove: [Pass], find: Pass as never } })
  abstract class Typo extends Compose(Find) {}
  const codes = ['INVALID_DECLARATION', 'INVALID_DECLARATION'];
  await refuses(
    t,
    start(Finder, Typo),
    codes,
    'names remove, which is not one of its members',
    'names find with no list',
  );
});

function Tagged(prototype: object, key: string, { value }: PropertyDescriptor) {
  Reflect.defineMetadata('role', 'admin', value as object);
  Reflect.defineMetadata('role', 'keyed', prototype, key);
  Object.assign(value as object, { path: '/find' });
}

inBothModes('a routed, intercepted or lazy method looks like the one behind it', async (t, launch) => {
  const request = createScope('request');
  class Base {
    @Tagged find(id: number) {
      return String(id);
    }
  }
  const look = ({ find }: Find) => [
    find.name,
    find.length,
    Reflect.getOwnMetadata('role', find) as unknown,
    Reflect.get(find, 'path') as unknown,
  ];
  for (const scope of ['singleton', request] as const) {
    @Intercept(Pass)
    @Fragment(Find, { scope, name: 'it' })
    @Component()
    class Inner extends Base {}
    @CompositeService({ routes: [route(Find, 'it')] })
    abstract class Fixed extends Compose(Find) {}
    @Intercept(Pass)
    @CompositeService({ routes: [route(Find, () => 'it')] })
    abstract class Keyed extends Compose(Find) {}
    const app = await launch(Inner, Fixed, Keyed);
    for (const id of [Inner, Fixed, Keyed, lazy(Inner), lazy(Keyed)]) {
      t.deepEqual(
        request.run(() => look(app.get<Find>(id))),
        ['find', 1, 'admin', '/find'],
      );
    }
  }
});

inBothModes("metadata on a nested composite's method is found through call.target", async (t, launch) => {
  class Role {
    intercept = ({ target, member }: Call) => Reflect.getMetadata('role', target, member) as unknown;
  }
  @Intercept(Role)
  @CompositeService()
  abstract class Inner extends Compose() {
    @Tagged kept() {
      return '';
    }
    @Tagged overridden() {
      return '';
    }
  }
  @Intercept(Role)
  @CompositeService()
  abstract class Outer extends Compose(Inner) {
    override overridden() {
      return '';
    }
  }
  const outer = (await launch(Outer)).get(Outer);
  t.deepEqual([outer.kept(), outer.overridden()], ['keyed', 'keyed']);
});

inBothModes(
  'with two interceptors, a stack trace of ten frames still reaches the caller',
  async (t, launch) => {
    @Fragment(Find)
    class Tracing {
      find() {
        return String(new Error().stack);
      }
    }
    @Intercept(Pass, class extends Pass {})
    @CompositeService()
    abstract class Service extends Compose(Find) {}
    const service = (await launch(Tracing, Service)).get(Service);
    const theCaller = () => service.find(1);
    t.regex(theCaller().split('\n').slice(0, 11).join(), /theCaller/);
  },
);

test('describe shows the intercepted methods of a component', async (t) => {
  const { Role } = guarding();
  @Intercept(Pass)
  @Component()
  class Orders {
    list = () => 1;
    @Role('staff') remove() {
      return 1;
    }
  }
  const [orders] = (await start(Orders)).describe().services;
  t.deepEqual(
    orders?.routes?.map(({ member, interceptors }) => [member, ...interceptors].join()),
    ['list,Pass', 'remove,Pass,Guard'],
  );
});
