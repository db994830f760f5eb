import {
  bootstrap,
  Compose,
  CompositeService,
  Contract,
  EnableCompositeServices,
  Fragment,
} from 'inversify-composite';
import { Mixin, settings } from 'ts-mixer';
import { compile, type Figures, main, range, timePerOperation } from './measure.js';

type Service = Record<string, (value: number) => number>;
type Part = new () => Service;
type Make = (parts: Part[]) => Service | Promise<Service>;

const WARMED = 20;
const CALLS = 2000;

const partsFor = (count: number): Part[] =>
  range(count).map((n) =>
    compile(`class { step${n} = ${n + 1}; m${n}(value) { return value + this.step${n}; } }`),
  );

/** Each method is what a deriver gives for its name. */
function deriverOf(part: Part): Part {
  const Base: new () => object = part;
  return class extends Base {
    derive = (member: string) => (part.prototype as Service)[member];
  } as unknown as Part;
}

function composite(dispatch: 'proxy' | 'direct', depth = 0, isDerived = false): Make {
  return async (parts) => {
    const fragments = isDerived ? parts.map(deriverOf) : parts;
    const contracts = fragments.map((part, n) => {
      abstract class Listed {}
      Contract(isDerived ? new RegExp(`^m${n}$`) : `m${n}`)(Listed as never);
      Fragment(Listed)(part);
      return Listed;
    });
    let nested = contracts;
    for (let level = 0; level <= depth; level++) {
      @CompositeService()
      abstract class Level extends Compose(...nested) {}
      nested = [Level];
    }
    @EnableCompositeServices(fragments, nested)
    class App {}
    return (await bootstrap(App, { dispatch })).get(nested[0] as Part);
  };
}

const delegating: Make = (parts) => {
  const fields = parts.map((_, n) => `this.p${n} = new parts[${n}]();`).join('');
  const methods = parts.map((_, n) => `m${n}(value) { return this.p${n}.m${n}(value); }`).join('');
  return new (compile<new (parts: Part[]) => Service>(
    `class { constructor(parts) { ${fields} } ${methods} }`,
  ))(parts);
};

const mapProxy: Make = (parts) => {
  const methods = new Map<string | symbol, unknown>(
    parts.map((Class, n) => {
      const part = new Class();
      return [`m${n}`, part[`m${n}`]?.bind(part)];
    }),
  );
  return new Proxy({}, { get: (_, key) => methods.get(key) });
};

const mixed: Make = (parts) => {
  settings.prototypeStrategy = 'proxy';
  return new (Mixin(...(parts as [Part])))();
};

/** A caller that holds its services in a field, as a controller does, and takes them in turn. */
function callerOf(services: Service[], member: number): () => number {
  const Caller = compile<new (services: Service[]) => { run(): number }>(`class {
    constructor(services) { this.services = services; }
    run() {
      let sum = 0;
      for (let i = 0; i < ${CALLS}; i++) sum += this.services[i % ${services.length}].m${member}(i);
      if (sum !== ${(CALLS * (CALLS - 1)) / 2 + CALLS * (member + 1)}) throw new Error('Wrong sum');
      return sum;
    }
  }`);
  const caller = new Caller(services);
  return () => caller.run();
}

/** `size` is the number of fragments. The call goes to the middle one. */
function subject(make: Make, atOneSite: number): (size: number) => Promise<Figures> {
  return async (size) => {
    const services = [];
    for (let index = 0; index <= WARMED; index++)
      services.push(await make(partsFor(index < WARMED ? 3 : size)));
    for (const service of services.slice(0, WARMED)) {
      for (const call of range(3).map((member) => callerOf([service], member))) range(5).forEach(call);
    }
    return timePerOperation(CALLS, callerOf(services.slice(-atOneSite), size >> 1));
  };
}

const makers = {
  direct: composite('direct'),
  proxy: composite('proxy'),
  'direct-nested': composite('direct', 10),
  'proxy-nested': composite('proxy', 10),
  'direct-derived': composite('direct', 0, true),
  'proxy-derived': composite('proxy', 0, true),
  delegating,
  'map-proxy': mapProxy,
  'ts-mixer': mixed,
};

await main(
  Object.fromEntries(
    Object.entries(makers).flatMap(([name, make]) => [
      [name, subject(make, 1)],
      [`${name}-many`, subject(make, WARMED)],
    ]),
  ),
);
