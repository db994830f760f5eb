import test from 'ava';
import fc from 'fast-check';
import { deepEqual } from 'node:assert/strict';
import {
  Container,
  ContainerModule,
  decorate,
  inject,
  injectable,
  named,
  optional,
  postConstruct,
  preDestroy,
  tagged,
} from 'inversify';
import {
  Component,
  Compose,
  compositeModule,
  CompositeService,
  Contract,
  factoryOf,
  Fragment,
} from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { canSkipActivations, startWith } from '../../start.js';

// One random graph is registered through the library, in steps, and bound by hand. Both must then behave alike.

const scenarios = fc.record({
  nodes: fc.array(
    fc.record({
      kind: fc.constantFrom('component', 'fragment', 'named', 'two contracts', 'composite', 'by hand'),
      scope: fc.constantFrom('Singleton', 'Transient', 'Request', 'scoped'),
      scopeBy: fc.constantFrom('option', '@injectable'),
      needs: fc.uniqueArray(fc.nat(6), { maxLength: 3 }),
      extras: fc.subarray(['tenant', 'perGet', 'parent', 'ancestor', 'tags', 'absent']),
      parameters: fc.nat(4),
      isAsync: fc.boolean(),
      isWatched: fc.boolean(),
      /** If there are any, the node begins a new registration, and these come before it. */
      lookups: fc.array(
        fc.record({
          how: fc.constantFrom('optional', 'all', 'injected', 'injected all'),
          where: fc.constantFrom('container', 'child', 'overriding child'),
          node: fc.nat(6),
        }),
        { maxLength: 4 },
      ),
    }),
    { minLength: 2, maxLength: 7, size: 'max' },
  ),
  options: fc.record({
    autobind: fc.constantFrom(undefined, true as const),
    jitless: fc.boolean(),
    defaultScope: fc.constantFrom('Singleton', 'Transient', 'Request'),
  }),
  steps: fc.array(
    fc.record({
      action: fc.constantFrom('get', 'get', 'library', 'child', 'override', 'rebind'),
      node: fc.nat(6),
    }),
    { minLength: 3, maxLength: 8, size: 'max' },
  ),
  waits: fc.boolean(),
  isEager: fc.boolean(),
});

type Scenario = typeof scenarios extends fc.Arbitrary<infer T> ? T : never;
type Class = new (...args: unknown[]) => Service;

/** What an instance was given, and what has happened to it. */
interface Trace {
  label: string;
  given: Record<string, unknown>;
  events: string[];
}

interface Service {
  trace: Trace;
}

const traceOf = (value: unknown) => (value as Partial<Service> | undefined)?.trace ?? value;

function declareGraph({ nodes, waits }: Scenario, isOurs: boolean) {
  const request = createScope('request');
  const traces: Trace[] = [];
  // A proxy cannot wait, and a scoped instance is built by a `get` of its own.
  const hasScoped = !waits && nodes.some(({ scope }) => scope === 'scoped');
  const scopeOf = ({ scope, kind }: Scenario['nodes'][number]) => {
    if (scope === 'scoped' && (waits || kind === 'by hand')) return 'Singleton';
    return scope === 'Request' && hasScoped ? 'Transient' : scope;
  };
  const graph: { type: Class; id: Class; other: Class; name?: string; scope: string; kind: string }[] = [];

  nodes.forEach((node, index) => {
    const { kind, scopeBy, extras, parameters, isAsync } = node;
    const scope = scopeOf(node);
    const targets = node.needs
      .flatMap((need) => graph[need] ?? [])
      .filter((to) => to.scope !== 'scoped' || scope === 'scoped');
    const part = kind === 'composite' ? targets.find((to) => to.kind === 'fragment') : undefined;
    const inputs = [
      ...targets.map((to) => [inject(to.id), ...(to.name ? [named(to.name)] : [])]),
      ...extras
        .filter((id) => !hasScoped || !['perGet', 'ancestor'].includes(id))
        .map((id) => [
          inject(id),
          ...(id === 'tags' ? [tagged('a', 1), tagged('b', 2)] : id === 'absent' ? [optional()] : []),
        ]),
    ];
    const Base = (
      isOurs && kind === 'composite' ? Compose(...(part ? [part.id] : [])) : Object
    ) as new () => object;

    class Node extends Base {
      readonly trace: Trace = { label: `${kind} ${index}`, given: {}, events: [] };
      constructor(...args: unknown[]) {
        super();
        inputs.forEach((_, place) =>
          Reflect.set(this, `input${place}`, place < parameters ? args[place] : 'first value'),
        );
        traces.push(this.trace);
      }
      @postConstruct()
      start() {
        inputs.forEach((_, place) => (this.trace.given[place] = traceOf(Reflect.get(this, `input${place}`))));
        const self = this as unknown as { part: { own(): Trace }; own(): Trace };
        if (part) this.trace.given.part = isOurs ? self.own() : self.part.own();
        const note = () => void this.trace.events.push('started');
        return waits && isAsync ? Promise.resolve().then(note) : note();
      }
      @preDestroy()
      stop() {
        this.trace.events.push('stopped');
      }
    }
    if (kind !== 'composite') {
      Reflect.set(Node.prototype, 'own', function (this: Service) {
        return this.trace;
      });
    }
    inputs.forEach((decorators, place) => {
      if (place < parameters) decorate(decorators, Node, place);
      else decorate(decorators, Node, `input${place}`);
    });
    if (part && !isOurs) decorate(inject(part.id), Node, 'part');

    const [first, second] = [0, 1].map(() => {
      class Listed {}
      Contract('own')(Listed as never);
      return Listed as Class;
    }) as [Class, Class];
    const name = kind === 'named' ? 'it' : undefined;
    const byOption = scope === 'scoped' || (scopeBy === 'option' && scope !== 'Request');
    const options = {
      name,
      scope: byOption ? (scope === 'scoped' ? request : (scope.toLowerCase() as 'singleton')) : undefined,
    };
    if (!byOption) injectable(scope)(Node);
    const hasContract = ['fragment', 'named', 'two contracts'].includes(kind);
    if (isOurs && kind === 'component') Component(options)(Node);
    if (isOurs && kind === 'composite') CompositeService(options)(Node);
    if (isOurs && hasContract) Fragment(first, options)(Node);
    if (isOurs && kind === 'two contracts') Fragment(second, options)(Node);
    const id = hasContract ? first : Node;
    graph.push({ type: Node, id, other: kind === 'two contracts' ? second : id, name, scope, kind });
  });
  return { graph, traces, request };
}

type Graph = ReturnType<typeof declareGraph>['graph'];

/** The identifier that holds the instance. Several contracts redirect to the class. */
const holderOf = ({ kind, type, id }: Graph[number]) => (kind === 'two contracts' ? type : id);

function boundByHand(graph: Graph) {
  return new ContainerModule(({ bind }) => {
    for (const node of graph) {
      const { type, id, other, name, scope, kind } = node;
      const binding = bind(holderOf(node)).to(type);
      binding[`in${scope === 'scoped' ? 'Singleton' : (scope as 'Request')}Scope`]();
      if (name) binding.whenNamed(name);
      if (kind === 'two contracts')
        for (const alias of [id, other])
          bind(alias)
            .toResolvedValue((it: Service) => it, [type])
            .inTransientScope();
    }
  });
}

function containerFor({ options, nodes }: Scenario, graph: Graph) {
  const container = new Container(options);
  container.bind('tenant').toConstantValue('root');
  container
    .bind('perGet')
    .toDynamicValue(() => ({}))
    .inRequestScope();
  container
    .bind('tags')
    .toConstantValue('both')
    .when(({ tags }) => tags.get('a') === 1 && tags.get('b') === 2);
  const holders = graph.map(holderOf);
  holders.forEach((holder, index) => {
    container.bind('parent').toConstantValue(index).whenParentIs(holder);
    if (!nodes[index]?.isWatched || (graph[index]?.scope === 'scoped' && !canSkipActivations)) return;
    container.onActivation(holder, (_, service) => {
      service.trace.events.push('activated');
      return service;
    });
  });
  container
    .bind('ancestor')
    .toConstantValue('below')
    .whenAnyAncestorIs(holders.at(-1) as Class);
  container
    .bind('ancestor')
    .toConstantValue('elsewhere')
    .whenNoAncestorIs(holders.at(-1) as Class);
  return container;
}

function substituteFor(label: string) {
  const trace: Trace = { label, given: {}, events: [] };
  return { trace, own: () => trace };
}

type Lookup = Scenario['nodes'][number]['lookups'][number];

/** Each lookup leaves a plan in the cache of a container that stays, and so must be right when it is repeated. */
function lookupsIn(container: Container, graph: Graph, { options }: Scenario) {
  const [child, overriding] = [0, 1].map(() => new Container({ ...options, parent: container }));
  const containers = { container, child, 'overriding child': overriding };
  graph.forEach(({ id, name }, index) => {
    if (index % 2 === 0) overriding?.bind(id).toConstantValue(substituteFor('overridden'));
    for (const isMultiple of [false, true]) {
      const request = { serviceIdentifier: id, name, optional: true, isMultiple };
      container
        .bind(`${isMultiple ? 'injected all' : 'injected'} ${index}`)
        .toResolvedValue((value: unknown) => value, [request as never])
        .inTransientScope();
    }
  });
  return async ({ how, where, node }: Lookup) => {
    const index = node % graph.length;
    const { id, name, scope } = graph[index] as Graph[number];
    const asked = containers[where] as Container;
    const wanted = { name, optional: true } as const;
    // A container that autobinds would bind what has not come yet.
    if (scope === 'scoped' || options.autobind) return 'skipped';
    const found: unknown = await (how === 'optional'
      ? asked.getAsync(id, wanted)
      : how === 'all'
        ? asked.getAllAsync(id, wanted)
        : asked.getAsync(`${how} ${index}`));
    return [found].flat().map((value) => traceOf(value) ?? 'nothing');
  };
}

async function play(scenario: Scenario, isOurs: boolean) {
  const { graph, traces, request } = declareGraph(scenario, isOurs);
  const container = containerFor(scenario, graph);
  const look = lookupsIn(container, graph, scenario);
  const app = isOurs && scenario.isEager ? await startWith({ container }) : undefined;
  const modules: ContainerModule[] = [];
  const results: unknown[] = [];

  // Of what is bound by hand, the library sees only what its sources bind.
  const unseen = graph.filter(
    ({ kind }, index) => kind === 'by hand' && scenario.nodes[index]?.needs.length === 0,
  );
  modules.push(boundByHand(unseen));
  container.load(...modules);

  async function register(batch: Graph) {
    const nodes = batch.filter((node) => !unseen.includes(node));
    const own = nodes.filter(({ kind }) => kind !== 'by hand');
    const sources = [boundByHand(nodes.filter((node) => !own.includes(node))), own.map(({ type }) => type)];
    if (app) {
      await app.register(sources);
      return;
    }
    // Inversify on its own is right only if it has no plans.
    if (!isOurs) container.unload();
    modules.unshift(isOurs ? compositeModule(sources) : boundByHand(nodes));
    container.load(modules[0] as ContainerModule);
    for (const node of scenario.isEager ? own : []) {
      if (node.scope === 'Singleton') await container.getAsync(holderOf(node), { name: node.name });
    }
  }

  let from = 0;
  for (const [index, { lookups }] of scenario.nodes.entries()) {
    if (lookups.length === 0) continue;
    await register(graph.slice(from, (from = index)));
    for (const lookup of lookups) results.push(await look(lookup));
  }
  await register(graph.slice(from));
  for (const lookup of scenario.nodes.flatMap(({ lookups }) => lookups)) results.push(await look(lookup));

  const rebound = new Set<unknown>();
  await request.run(async () => {
    for (const { action, node } of scenario.steps) {
      const { id, other, name, kind, scope } = graph[node % graph.length] as Graph[number];
      const substitute = substituteFor(action);
      let asked = container;
      if (action === 'rebind' && !rebound.has(id))
        (await container.rebindAsync(id)).toConstantValue(substitute);
      if (action === 'rebind') rebound.add(id);
      if (action === 'child' || action === 'override') {
        asked = new Container({ ...scenario.options, parent: container });
        asked.bind('tenant').toConstantValue('child');
        if (action === 'override') asked.bind(id).toConstantValue(substitute);
      }
      const isProduct = scope === 'Transient' && ['component', 'composite'].includes(kind);
      if (action === 'library' && isOurs && isProduct)
        results.push((await container.get(factoryOf(id)).async()).trace);
      else if (action === 'library' && app && !scenario.waits) results.push(app.get(id, { name }).trace);
      else results.push((await asked.getAsync(id, { name })).trace);
      if (other !== id) results.push((await asked.getAsync(other)).trace);
    }
  });
  await app?.close();
  for (const module of modules) await container.unloadAsync(module);
  return {
    results: numbered(results),
    all: traces.map(({ label, events }) => `${label}: ${events.join()}`).sort(),
  };
}

/** Replaces each object that was met before by its number, so that equal results also share alike. */
function numbered(value: unknown, seen = new Map<unknown, number>()): unknown {
  if (typeof value !== 'object' || !value) return value;
  if (seen.has(value)) return `#${String(seen.get(value))}`;
  seen.set(value, seen.size);
  return Object.entries(value).map(([key, child]) => [key, numbered(child, seen)]);
}

test('any graph has the same instances, sharing and lifecycle calls as when it is bound by hand', async (t) => {
  const seen = new Set<string>();
  await fc.assert(
    fc.asyncProperty(scenarios, async (scenario) => {
      const ours = await play(scenario, true);
      deepEqual(ours, await play(scenario, false));
      for (const word of JSON.stringify(ours).match(/[a-z]+/g) ?? []) seen.add(word);
    }),
    { seed: 20261220, includeErrorInReport: true, numRuns: Number(process.env.RUNS ?? 300) },
  );
  const expected = [
    'child',
    'below',
    'elsewhere',
    'both',
    'first',
    'part',
    'activated',
    'stopped',
    'rebind',
    'override',
    'overridden',
    'nothing',
  ];
  t.deepEqual(
    expected.filter((word) => !seen.has(word)),
    [],
  );
});
