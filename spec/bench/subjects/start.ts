import { Container, inject, type Newable } from 'inversify';
import {
  bootstrap,
  Component,
  Compose,
  CompositeService,
  Contract,
  EnableCompositeServices,
  Fragment,
} from 'inversify-composite';
import { type Figures, heapUsed, main, range } from './measure.js';

type Type = Newable<object>;
interface Service {
  find(): number;
}
type Get = (type: Type) => object;
type Inject = (id: Type) => ParameterDecorator;

/** The classes of `size` services, declared, and a function that starts them. Only that is measured. */
type Prepare = (size: number) => Promise<{ services: Type[]; start: () => Promise<Get> }>;

const MEMBERS = ['find', 'save', 'remove'];

@Component()
class Store {
  readonly size = 1;
}

function partsWith(injecting: Inject): Type[] {
  return MEMBERS.map((member) => {
    class Part {
      constructor(readonly store: Store) {}
      [member](): number {
        return this.store.size;
      }
    }
    injecting(Store)(Part, undefined, 0);
    return Part;
  });
}

/** Each service's three parts, and the delegating class that someone would write over them. */
function byHand(size: number, injecting: Inject): { services: Type[]; all: Type[] } {
  const groups = range(size).map(() => {
    const parts = partsWith(injecting);
    class Delegating {
      constructor(
        readonly finder: Service,
        readonly saver: object,
        readonly remover: object,
      ) {}
      find(): number {
        return this.finder.find();
      }
    }
    parts.forEach((part, index) => injecting(part)(Delegating, undefined, index));
    return { parts, Delegating };
  });
  const services = groups.map(({ Delegating }) => Delegating);
  return { services, all: [Store, ...groups.flatMap(({ parts }) => parts), ...services] };
}

const composites: Prepare = async (size) => {
  const fragments: Type[] = [];
  const services = range(size).map(() => {
    const contracts = partsWith(inject).map((part, index) => {
      abstract class Listed {}
      Contract(MEMBERS[index] as string)(Listed as never);
      Fragment(Listed)(part);
      fragments.push(part);
      return Listed;
    });
    @CompositeService()
    class Composite extends Compose(...contracts) {}
    return Composite;
  });
  @EnableCompositeServices(Store, fragments, services)
  class App {}
  return { services, start: () => bootstrap(App).then((app) => (type) => app.get(type)) };
};

const inversify: Prepare = async (size) => {
  const { services, all } = byHand(size, inject);
  const start = async (): Promise<Get> => {
    const container = new Container();
    for (const type of all) container.bind(type).toSelf().inSingletonScope();
    for (const type of services) container.get(type);
    return (type) => container.get(type);
  };
  return { services, start };
};

const nest: Prepare = async (size) => {
  const [{ Inject, Module }, { NestFactory }] = await Promise.all([
    import('@nestjs/common'),
    import('@nestjs/core'),
  ]);
  const { services, all } = byHand(size, Inject);
  @Module({ providers: all })
  class App {}
  const start = async (): Promise<Get> => {
    const app = await NestFactory.createApplicationContext(App, { logger: false });
    return (type) => app.get<object>(type);
  };
  return { services, start };
};

function subject(prepare: Prepare): (size: number) => Promise<Figures> {
  return async (size) => {
    const { services, start } = await prepare(size);
    const before = heapUsed();
    const began = performance.now();
    const get = await start();
    const ms = performance.now() - began;
    // What a `WeakRef` points to is kept until the current task ends.
    await new Promise(setImmediate);
    const mb = (heapUsed() - before) / 1e6;
    if (services.some((type) => (get(type) as Service).find() !== 1)) throw new Error('Wrong result');
    return { ms, mb };
  };
}

await main({ composites: subject(composites), inversify: subject(inversify), nest: subject(nest) });
