// Each subject imports only its own library, and measures from the start of the process.
import { byHand, MEMBERS, partsWith, type Service, Store, type Type } from './graph.js';

function untilCalled(service: unknown): number {
  if ((service as Service).find() !== 1) throw new Error('Wrong result');
  return performance.now();
}

async function timeOf(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

const subjects: Record<string, (size: number) => Promise<number>> = {
  'import-inversify': () => timeOf(() => import('inversify')),
  'import-core': () => import('inversify').then(() => timeOf(() => import('inversify-composite'))),

  async composites(size) {
    const [{ inject }, ours] = await Promise.all([import('inversify'), import('inversify-composite')]);
    ours.Component()(Store);
    const groups = Array.from({ length: size }, () => {
      const parts = partsWith(inject);
      const contracts = parts.map((part, index) => {
        abstract class Listed {}
        ours.Contract(MEMBERS[index] as string)(Listed as never);
        ours.Fragment(Listed)(part);
        return Listed;
      });
      class Composite extends ours.Compose(...contracts) {}
      ours.CompositeService()(Composite);
      return [...parts, Composite];
    });
    class App {}
    ours.EnableCompositeServices(Store, groups)(App);
    return untilCalled((await ours.bootstrap(App)).get(groups[0]?.at(-1) as Type));
  },

  async inversify(size) {
    const { Container, inject } = await import('inversify');
    const { services, all } = byHand(size, inject);
    const container = new Container();
    for (const type of all) container.bind<object>(type).toSelf().inSingletonScope();
    return untilCalled(services.map((type) => container.get(type))[0]);
  },

  async nest(size) {
    const [{ Inject, Module }, { NestFactory }] = await Promise.all([
      import('@nestjs/common'),
      import('@nestjs/core'),
    ]);
    const { services, all } = byHand(size, Inject);
    class App {}
    Module({ providers: all })(App);
    const app = await NestFactory.createApplicationContext(App, { logger: false });
    return untilCalled(app.get(services[0] as Type));
  },
};

const [name = '', size] = process.argv.slice(2);
const subject = subjects[name];
if (!subject) throw new Error(`Unknown subject: ${name}`);
console.log(JSON.stringify({ ms: await subject(Number(size)) }));
