import { mock } from 'node:test';
import test from 'ava';
import { Container } from 'inversify';
import {
  bootstrap,
  type Call,
  Component,
  Compose,
  compositeModule,
  CompositeService,
  configValue,
  Contract,
  createMarker,
  EnableCompositeServices,
  Fragment,
  Intercept,
  provide,
  registrar,
  route,
  type Source,
  whenConfig,
  withOptions,
} from 'inversify-composite';
import { Find, Finder } from '../../sample.js';
import { fails, refuses, start, startWith } from '../../start.js';

async function watching(config: object, ...sources: Source[]) {
  const warnings: { code: string; message: string }[] = [];
  const app = await startWith({ config, onWarning: (warning) => warnings.push(warning) }, ...sources);
  return { app, warnings };
}

@Component({ condition: whenConfig('audit', true) })
class On {}
@Component({ condition: whenConfig('audit', false) })
class Off {}

test('a switch takes true, yes and on, and their opposites, in any letter case', async (t) => {
  const cases = [
    ...[true, 'true', 'TRUE', 'Yes', 'oN'].map((audit) => [audit, ['On']] as const),
    ...[false, 'False', 'NO', 'off'].map((audit) => [audit, ['Off']] as const),
    ...[undefined, null].map((audit) => [audit, []] as const),
  ];
  for (const [audit, expected] of cases) {
    const { app, warnings } = await watching({ audit }, On, Off);
    t.deepEqual([app.describe().services.map(({ name }) => name), warnings], [expected, []], String(audit));
  }
});

test('any other value of a switch draws one warning, which does not show it', async (t) => {
  const isOn = whenConfig('audit', true);
  @Component({ condition: ({ config }) => !isOn({ config }) })
  class Wrapped {}
  for (const audit of [1, '', 'hunter2', ['on']]) {
    for (const sources of [[On, Off], [Wrapped]]) {
      const { warnings } = await watching({ audit }, sources);
      t.deepEqual(
        warnings.map(({ code }) => code),
        ['UNCLEAR_SWITCH'],
      );
      t.regex(warnings[0]?.message ?? '', /^audit is neither on nor off(?![^]*hunter2)/);
    }
  }
});

test('a class that is listed by name and never used draws a warning, and no other does', async (t) => {
  const Job = createMarker('Job');
  class Controller {}
  class Late {}
  class Exported {}
  class Bound {}
  class Decorated {}
  @Job()
  class Marked {}
  class Pass {
    intercept = () => undefined;
  }
  @Component()
  @Intercept(Pass)
  class Guarded {
    run() {
      return 1;
    }
  }
  const using = registrar((registry) => {
    registry.bind('bound').to(Bound);
    Component()(Decorated);
    t.is(registry.marked(Job).length, 1);
  });
  const sources = [[Controller], { Exported }, Bound, Decorated, Marked, Pass, Guarded, Find, using];
  const { app, warnings } = await watching({}, sources);
  await app.register(Late);
  t.deepEqual(
    warnings.map(({ code, message }) => `${code} ${String(message.split(' ')[0])}`),
    ['UNUSED_CLASS Controller', 'UNUSED_CLASS Late'],
  );
});

test.serial('with no onWarning, a warning is printed', async (t) => {
  const warn = mock.method(console, 'warn', () => undefined);
  t.teardown(() => warn.mock.restore());
  class Controller {}
  await start(Controller);
  new Container().load(compositeModule(Controller));
  t.is(warn.mock.callCount(), 2);
  t.regex(
    String(warn.mock.calls[1]?.arguments[0]),
    /UNUSED_CLASS: Controller is listed.*\nMark it with @Component/,
  );
});

test('with no sources or no parentheses, the error says so and mentions scan', async (t) => {
  const app = await start();
  fails(t, () => app.get(On), 'MISSING_DEPENDENCY', 'App has no services at all', 'scan(');
  const replaced = EnableCompositeServices(class App {});
  await refuses(t, bootstrap(replaced as never), 'INVALID_DECLARATION', 'no parentheses', 'scan(');
});

class Guard {
  intercept = (call: Call<string[]>) => `${String(call.options)}: ${String(call.proceed())}`;
}
const roles = (...names: string[]) => withOptions(Guard, names);

@CompositeService({ intercept: { find: [roles('admin')] } })
abstract class Strict extends Compose(Find) {}

test('options for one member draw a warning when nearer ones take their place', async (t) => {
  @Intercept(roles('member'))
  @Fragment(Find)
  class Lax extends Finder {}
  @CompositeService({ intercept: { find: [roles('owner')] } })
  abstract class Outer extends Compose(Strict) {}
  @Component()
  class Stacked {
    @Intercept(roles('admin')) @Intercept(roles('admin', 'member')) run() {
      return 1;
    }
  }
  const cases: [Source[], RegExp][] = [
    [[Strict, Lax], /^Guard does not get the options for Strict\.find: .* Lax gives it others/],
    [[Outer, Finder], /options for Outer\.find: .* it is given others/],
    [[Stacked], /options for Stacked\.run: .*\n.* use a subclass of Guard/],
  ];
  for (const [sources, expected] of cases) {
    const { warnings } = await watching({}, sources);
    t.deepEqual(
      warnings.map(({ code }) => code),
      ['LOST_OPTIONS'],
    );
    t.regex(String(warnings[0]?.message), expected);
  }
});

test('lost options are found behind a route, a composite fragment and a pattern', async (t) => {
  @Contract(/^find/)
  abstract class Finders {}
  @Intercept(roles('member'))
  @Fragment(Finders)
  class Deriver {
    derive = () => () => 'derived';
  }
  @Intercept(Guard)
  @Fragment(Find, { name: 'derived' })
  @CompositeService()
  abstract class Derived extends Compose(Finders) {
    abstract find(id: number): string;
  }
  @CompositeService({ routes: [route(Find, () => 'derived')], intercept: { find: [roles('admin')] } })
  abstract class Routed extends Compose(Find) {}
  const { app, warnings } = await watching({}, Deriver, Derived, Routed);
  t.is(app.get(Routed).find(1), 'member: derived');
  t.regex(String(warnings[0]?.message), /Routed\.find: .* Deriver gives it others/);
});

test('a default, an override, equal options and a subclass of the interceptor draw no warning', async (t) => {
  class Base {
    @Intercept(roles('member')) run() {
      return 1;
    }
  }
  @Intercept(roles('guest'))
  @Component()
  class Heir extends Base {
    @Intercept(roles('admin')) override run() {
      return 2;
    }
  }
  class SecondGuard extends Guard {}
  @Intercept(roles('admin'), withOptions(SecondGuard, ['member']))
  @Fragment(Find)
  class Both extends Finder {}
  const { app, warnings } = await watching({}, Heir, Strict, Both);
  t.deepEqual([app.get(Heir).run(), app.get(Strict).find(1)], ['admin: 2', 'admin: member: found 1']);
  t.deepEqual(warnings, []);
});

test('a value that is not set says so if there is no configuration at all', async (t) => {
  const url = provide('url', { inject: [configValue('url')], create: String });
  await refuses(t, start(url), 'INVALID_CONFIG', 'url is not set', 'pass config to bootstrap');
  const { message } = await refuses(t, startWith({ config: { ulr: '' } }, url), 'INVALID_CONFIG');
  t.notRegex(message, /pass config/);
});
