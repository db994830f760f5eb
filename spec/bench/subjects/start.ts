import { Container, inject } from 'inversify';
import {
  bootstrap,
  Component,
  Compose,
  CompositeService,
  Contract,
  EnableCompositeServices,
  Fragment,
} from 'inversify-composite';
import { byHand, MEMBERS, partsWith, type Service, Store, type Type } from './graph.js';
import { type Figures, heapUsed, main, range } from './measure.js';

type Get = (type: Type) => object;

/** The classes of `size` services, declared, and a function that starts them. Only that is measured. */
type Prepare = (size: number) => Promise<{ services: Type[]; start: () => Promise<Get> }>;

Component()(Store);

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
