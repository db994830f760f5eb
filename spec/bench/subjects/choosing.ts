import { Container, ContainerModule, inject, postConstruct } from 'inversify';
import {
  assisted,
  bootstrap,
  type Call,
  Component,
  Compose,
  CompositeService,
  Contract,
  EnableCompositeServices,
  Entry,
  factoryOf,
  Fragment,
  Intercept,
  route,
} from 'inversify-composite';
import compose from 'koa-compose';
import { compile, type Figures, main, range, timePerOperation } from './measure.js';

const COUNT = 1000;

function start(sources: object[], config?: object) {
  @EnableCompositeServices(sources)
  class App {}
  return bootstrap(App, { dispatch: 'direct', config });
}

/** The library's code is shared by all composites, so it must have seen many before it is timed. */
async function warmUp(): Promise<void> {
  for (const n of range(20)) {
    const key = `m${n}`;
    const Part = compile<new () => object>(`class { ${key}() { return ${n}; } }`);
    const Pass = compile<new () => { intercept(): unknown }>(
      'class { intercept(call) { return call.proceed(); } }',
    );
    const Product = compile<new () => object>('class { constructor(part, id) { this.id = id; } }');
    abstract class Listed {}
    Contract(key)(Listed as never);
    Fragment(Listed, { name: key })(Part);
    Component({ scope: 'transient' })(Product);
    inject(Part)(Product, undefined, 0);
    assisted()(Product, undefined, 1);
    @CompositeService({ routes: [route(Listed, () => key)] })
    abstract class Keyed extends Compose(Listed) {}
    @Intercept(Pass)
    @CompositeService()
    abstract class Guarded extends Keyed {}
    const app = await start([Part, Product, Keyed, Guarded]);
    const methods = [Keyed, Guarded].map((type) => Reflect.get(app.get(type), key) as () => unknown);
    for (const work of [...methods, app.get(factoryOf(Product))]) range(5000).forEach(() => work());
  }
}

function loop(operation: (index: number) => unknown): Promise<Figures> {
  const results: unknown[] = [];
  return timePerOperation(COUNT, () => {
    for (let index = 0; index < COUNT; index++) results[index & 7] = operation(index);
    return results;
  });
}

@Component()
class Clock {}
@Component()
class Mailer {}
@Component({ scope: 'transient' })
class Job {
  constructor(
    @inject(Clock) readonly clock: Clock,
    @inject(Mailer) readonly mailer: Mailer,
    @assisted() readonly id: number,
  ) {}
}

@Component({ scope: 'transient' })
class Report {
  @inject(Mailer) mailer!: Mailer;
  isOpen = false;
  constructor(
    @inject(Clock) readonly clock: Clock,
    @inject('locale') readonly locale: string,
    @assisted() readonly id: number,
  ) {}
  @postConstruct()
  open(): void {
    this.isOpen = true;
  }
}

const locale = new ContainerModule(({ bind }) => void bind('locale').toConstantValue('en'));

@Contract('pay')
abstract class Pay {
  abstract pay(method: string, cents: number): number;
}

@Fragment(Pay, { forEach: 'methods' })
class Method implements Pay {
  readonly fee: number;
  constructor(@inject(Entry) { name }: Entry) {
    this.fee = name.length;
  }
  pay(_: string, cents: number): number {
    return cents + this.fee;
  }
}

/** Three of the keys are in use at every size, so that a larger table is all that differs. */
function keyed(make: (methods: string[]) => Promise<Pay> | Pay): (size: number) => Promise<Figures> {
  return async (size) => {
    const methods = range(size).map((n) => `method-${n}`);
    const used = [0, size >> 1, size - 1].map((n) => methods[n] as string);
    const service = await make(methods);
    return loop((index) => service.pay(used[index % 3] as string, index));
  };
}

@CompositeService({ routes: [route(Pay, (method) => method)] })
abstract class Checkout extends Compose(Pay) {}

class ByHand implements Pay {
  constructor(private readonly methods: Map<string, Pay>) {}
  pay(method: string, cents: number): number {
    const found = this.methods.get(method);
    if (!found) throw new Error('Unknown method');
    return found.pay(method, cents);
  }
}

await warmUp();
await main({
  async factory() {
    const make = (await start([Clock, Mailer, Job])).get(factoryOf(Job));
    return loop((id) => make(id));
  },
  'factory-by-hand'() {
    const container = new Container({ defaultScope: 'Singleton' });
    container.bind(Clock).toSelf();
    container.bind(Mailer).toSelf();
    return loop((id) => new Job(container.get(Clock), container.get(Mailer), id));
  },
  async 'full-factory'() {
    const make = (await start([Clock, Mailer, locale, Report])).get(factoryOf(Report));
    return loop((id) => make(id));
  },
  'full-factory-by-hand'() {
    const container = new Container({ defaultScope: 'Singleton' });
    container.bind(Clock).toSelf();
    container.bind(Mailer).toSelf();
    container.load(locale);
    return loop((id) => {
      const report = new Report(container.get(Clock), container.get('locale'), id);
      report.mailer = container.get(Mailer);
      report.open();
      return report;
    });
  },
  keyed: keyed(async (methods) => (await start([Method, Checkout], { methods })).get(Checkout)),
  'keyed-by-hand': keyed(
    (methods) => new ByHand(new Map(methods.map((name) => [name, new Method({ name, value: name })]))),
  ),
  async interceptors() {
    const passes = range(3).map(() =>
      compile<new () => { intercept(call: Call): unknown }>(
        'class { intercept(call) { return call.proceed(); } }',
      ),
    );
    @Intercept(...passes)
    @CompositeService({ routes: [route(Pay, 'card')] })
    abstract class Guarded extends Compose(Pay) {}
    const service = (await start([Method, Guarded], { methods: ['card'] })).get(Guarded);
    return loop((cents) => service.pay('card', cents));
  },
  // Its promise is not awaited, which is in its favour.
  'koa-compose'() {
    const method = new Method({ name: 'card', value: 'card' });
    const run = compose(
      range(3).map(() => compile<compose.Middleware<{ cents: number }>>('(context, next) => next()')),
    );
    const last = (context?: { cents: number }): never => method.pay('card', context?.cents ?? 0) as never;
    return loop((cents) => run({ cents }, last));
  },
});
