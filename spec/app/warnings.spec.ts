import { mock } from 'node:test';
import test from 'ava';
import { Container } from 'inversify';
import {
  bootstrap,
  Component,
  compositeModule,
  createMarker,
  EnableCompositeServices,
  Intercept,
  registrar,
  type Source,
  whenConfig,
} from 'inversify-composite';
import { Find } from '../sample.js';
import { fails, refuses, start, startWith } from '../start.js';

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
