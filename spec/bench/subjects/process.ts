// Each subject imports only its own library, and measures from the start of the process.
import type { Newable } from 'inversify';

type Type = Newable<object>;
type Inject = (id: Type) => ParameterDecorator;

const MEMBERS = ['find', 'save', 'remove'];

class Store {
  readonly size = 1;
}

function partsWith(inject: Inject): Type[] {
  return MEMBERS.map((member) => {
    class Part {
      constructor(readonly store: Store) {}
      [member](): number {
        return this.store.size;
      }
    }
    inject(Store)(Part, undefined, 0);
    return Part;
  });
}

/** Each service's three parts, and then the delegating class that someone would write over them. */
function byHand(size: number, inject: Inject): Type[][] {
  return Array.from({ length: size }, () => {
    const parts = partsWith(inject);
    class Delegating {
      constructor(readonly finder: { find(): number }) {}
      find(): number {
        return this.finder.find();
      }
    }
    parts.forEach((part, index) => inject(part)(Delegating, undefined, index));
    return [...parts, Delegating];
  });
}

function untilCalled(service: unknown): number {
  if ((service as { find(): number }).find() !== 1) throw new Error('Wrong result');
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
    const groups = byHand(size, inject);
    const container = new Container();
    for (const type of [Store, ...groups.flat()]) container.bind<object>(type).toSelf().inSingletonScope();
    return untilCalled(groups.map((group) => container.get(group.at(-1) as Type))[0]);
  },

  async nest(size) {
    const [{ Inject, Module }, { NestFactory }] = await Promise.all([
      import('@nestjs/common'),
      import('@nestjs/core'),
    ]);
    const groups = byHand(size, Inject);
    class App {}
    Module({ providers: [Store, ...groups.flat()] })(App);
    const app = await NestFactory.createApplicationContext(App, { logger: false });
    return untilCalled(app.get(groups[0]?.at(-1) as Type));
  },
};

const [name = '', size] = process.argv.slice(2);
const subject = subjects[name];
if (!subject) throw new Error(`Unknown subject: ${name}`);
console.log(JSON.stringify({ ms: await subject(Number(size)) }));
