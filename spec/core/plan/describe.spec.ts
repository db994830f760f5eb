import test from 'ava';
import { ContainerModule, inject, named } from 'inversify';
import {
  type Call,
  Component,
  Compose,
  CompositeService,
  configValue,
  Contract,
  firstThat,
  Fragment,
  Intercept,
  type Interceptor,
  lazy,
  route,
  whenConfig,
} from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { Card, Cash, Checkout, Find, Finder, Invoice, Pay, Save, Saver } from '../../sample.js';
import { startWith } from '../../start.js';

test('describe gives the plan as JSON, with what was passed over and no secret', async (t) => {
  const request = createScope('request', { provides: ['user'] });
  class Log implements Interceptor {
    intercept = (call: Call) => call.proceed();
  }
  class Tx extends Log {}
  @Contract('find')
  abstract class Search {
    abstract find(id: number): string;
  }
  @Fragment(Find, { scope: request })
  class Scoped {
    @Intercept(Log, Tx)
    find() {
      return '';
    }
  }
  @Fragment(Find, { fallback: true })
  class Default extends Finder {}
  @Fragment(Find, { condition: whenConfig('password', 'none') })
  class Off extends Finder {}
  @Fragment(Pay)
  class Plain extends Card {}
  @Fragment(Pay, { name: 'card', fallback: true })
  @Component()
  class DefaultCard extends Card {}
  @Intercept(Log)
  @CompositeService({ prefer: [Find], settings: 'hunter2', dispatch: 'direct', routes: [route(Pay, 'cash')] })
  abstract class Service extends Compose(Find, Search, Save, Pay) {
    @inject(configValue('password')) password!: string;
    @inject(Pay) @named('cash') cash!: Pay;
    @inject(lazy(Checkout)) checkout!: Checkout;
  }
  @CompositeService({
    routes: [
      route(
        Pay,
        firstThat(() => true),
      ),
    ],
  })
  abstract class Any extends Compose(Pay, Save) {
    override save() {
      return '';
    }
  }
  const save = new ContainerModule(({ bind }) => void bind(Save).to(Saver));
  const sources = [
    Scoped,
    Default,
    Off,
    Card,
    Cash,
    Invoice,
    Plain,
    DefaultCard,
    Service,
    Checkout,
    Any,
    save,
  ];
  const description = (await startWith({ config: { password: 'hunter2' } }, sources)).describe();
  const json = JSON.stringify(description, undefined, 1);
  t.false(json.includes('hunter2'));
  t.snapshot(json);
});

class Pass implements Interceptor {
  intercept = (call: Call) => call.proceed();
}

test('describe says which class declares each intercepted method of a component', async (t) => {
  class Base {
    open() {
      return 1;
    }
  }
  @Intercept(Pass)
  @Component()
  class Door extends Base {
    close = () => 0;
  }
  const written = { choice: 'written', interceptors: ['Pass'], fragments: [], passedOver: [] };
  t.deepEqual((await startWith({}, Door)).describe().services[0]?.routes, [
    { member: 'close', declaredBy: 'Door', ...written },
    { member: 'open', declaredBy: 'Base', ...written },
  ]);
});

test("describe shows a deriver's own interceptors under its pattern", async (t) => {
  @Contract(/^findBy/)
  abstract class Finders {}
  @Fragment(Finders)
  class Plain {
    derive = () => undefined;
  }
  @Intercept(Pass)
  @Fragment(Finders)
  class Guarded extends Plain {}
  @CompositeService()
  abstract class Service extends Compose(Finders) {}
  for (const [deriver, interceptors] of [
    [Plain, []],
    [Guarded, ['Pass']],
  ] as const) {
    const [service] = (await startWith({}, Service, deriver)).describe().services;
    t.deepEqual(service?.routes?.[0]?.fragments, [
      { id: 1, name: deriver.name, scope: 'singleton', interceptors },
    ]);
  }
});

test('describe tells the instances of a forEach class apart by their entries', async (t) => {
  @Component({ forEach: 'carriers' })
  class Carrier {}
  const { services } = (await startWith({ config: { carriers: ['post', 'courier'] } }, Carrier)).describe();
  t.regex(services.map(({ name }) => name).join(), /^Carrier.*post.*,Carrier.*courier/);
});
