import assert from 'node:assert/strict';
import test from 'ava';
import fc from 'fast-check';
import {
  type Call,
  type Class,
  Component,
  Compose,
  CompositeService,
  Contract,
  Fragment,
} from 'inversify-composite';
import {
  fragmentOf,
  Intercept,
  provide,
  registrar,
  route,
  type Source,
  withOptions,
} from 'inversify-composite';
import { startWith } from '../../start.js';

// A composition is a row of nested composites. The call that enters the outermost goes on to a fragment, or into
// another such row. Each guard has a role of its own, so that it shows whether that very one has run.

const place = fc
  .array(fc.constantFrom('all', 'none'), { maxLength: 2 })
  .chain((guards) => fc.constantFrom(guards, [], []));
const layer = fc.record({
  nests: fc.constantFrom('compose', 'extend'),
  body: fc.constantFrom('empty', 'method', 'arrow'),
  onClass: place,
  onOption: place,
  onMethod: place,
});
const composition = fc.record({
  dispatch: fc.constantFrom('proxy', 'direct'),
  isDerived: fc.boolean(),
  onApplication: place,
  rows: fc.array(fc.array(layer, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 2 }),
  onFragment: place,
  onItsMethod: place,
  binding: fc.constantFrom('fragment', 'toService', 'provide', 'register'),
});

type Removing = Class<{ remove(): string }>;

function named<T extends object>(name: string, type: T) {
  return Object.defineProperty(type, 'name', { value: name });
}

test('each guard at a random place of a random composition runs, or was warned of', async (t) => {
  const tally = { ran: 0, warned: 0, overridden: 0 };
  const property = fc.asyncProperty(composition, async (shape) => {
    const ran: unknown[] = [];
    class Plain {
      intercept = (call: Call) => (ran.push(call.options), call.proceed());
    }
    class Guard extends Plain {
      static readonly combine = 'all';
    }
    const placed: { kind: string; role: number; service: string; isOverridden: () => boolean }[] = [];
    const guards = (kinds: readonly string[], service: string, isOverridden = () => false) =>
      kinds.map((kind) =>
        withOptions(
          kind === 'all' ? Guard : Plain,
          placed.push({ kind, role: placed.length + 1, service, isOverridden }),
        ),
      );
    const hasPlain = (kinds: readonly string[]) => kinds.includes('none');

    const contracts = shape.rows.map((_, index) => {
      const contract = named(`Remove${index}`, class {});
      Contract(
        shape.isDerived && index === shape.rows.length - 1 && shape.binding === 'fragment'
          ? /^remove/
          : 'remove',
      )(contract as never);
      return contract as unknown as Removing;
    });
    const intercept = guards(shape.onApplication, 'Row0');
    const sources: Source[] = shape.rows.map((layers, index) => {
      const contract = contracts[index] as Removing;
      const service = `Row${index}`;
      const isLast = index === shape.rows.length - 1;
      const names = layers.map(
        (each) => hasPlain(each.onOption) || (each.body === 'method' && hasPlain(each.onMethod)),
      );
      const outermost = layers.reduce<Removing>((inner, each, depth) => {
        const Base = (each.nests === 'extend' && depth > 0 ? inner : Compose(inner)) as Removing;
        abstract class Layer extends Base {
          constructor() {
            super();
            if (each.body === 'arrow') this.remove = () => fragmentOf(this, contract).remove();
          }
        }
        // Options on a member are meant to override those on its own class, and on what that class extends.
        const isOverridden = (from: number) => () =>
          names.some(
            (has, at) =>
              has && at >= from && layers.slice(depth + 1, at + 1).every(({ nests }) => nests === 'extend'),
          );
        if (each.body === 'method') {
          const remove = function (this: object) {
            return fragmentOf(this, contract).remove();
          };
          Object.defineProperty(Layer.prototype, 'remove', {
            value: remove,
            writable: true,
            configurable: true,
          });
          Intercept(...guards(each.onMethod, service, isOverridden(depth + 1)))(Layer.prototype, 'remove');
        }
        CompositeService({
          intercept: { remove: guards(each.onOption, service, isOverridden(depth + 1)) },
          routes:
            isLast && shape.binding === 'register' && depth === 0 ? [route(contract, () => 'late')] : [],
        })(Layer as never);
        Intercept(...guards(each.onClass, service, isOverridden(depth)))(Layer);
        return Layer;
      }, contract);
      if (index > 0) Fragment(contracts[index - 1] as Removing)(outermost);
      return named(service, outermost);
    });

    class Sql {
      remove() {
        return 'removed';
      }
      derive() {
        return () => 'removed';
      }
    }
    const last = contracts.at(-1) as Removing;
    const isDeriver = shape.isDerived && shape.binding === 'fragment';
    Intercept(...guards(shape.onFragment, 'Sql', () => !isDeriver && hasPlain(shape.onItsMethod)))(Sql);
    if (isDeriver) Reflect.deleteProperty(Sql.prototype, 'remove');
    else Intercept(...guards(shape.onItsMethod, 'Sql'))(Sql.prototype, 'remove');
    if (shape.binding === 'fragment') Fragment(last)(Sql);
    else if (shape.binding === 'register') Fragment(last, { name: 'late' })(Sql);
    else Component()(Sql);
    if (shape.binding !== 'register') sources.push(Sql);
    if (shape.binding === 'toService') sources.push(registrar(({ bind }) => bind(last).toService(Sql)));
    if (shape.binding === 'provide') sources.push(provide(last, { inject: [Sql], create: (sql) => sql }));

    const warnings: string[] = [];
    const app = await startWith(
      { dispatch: shape.dispatch, intercept, onWarning: ({ message }) => warnings.push(message) },
      sources,
    );
    if (shape.binding === 'register') await app.register(Sql);
    assert.equal(app.get(sources[0] as Removing).remove(), 'removed');

    for (const { kind, role, service, isOverridden } of placed) {
      const isWarned = warnings.some((text) =>
        text.startsWith(`Plain does not get the options for ${service}.remove`),
      );
      const fate = ran.includes(role) ? 'ran' : isOverridden() ? 'overridden' : isWarned && 'warned';
      assert.ok(
        fate && (fate === 'ran' || kind === 'none'),
        `Guard ${role} of ${service} was lost. ${warnings.join()}`,
      );
      tally[fate]++;
    }
    if (placed.every(({ kind }) => kind === 'all')) assert.deepEqual(warnings, []);
  });
  await fc.assert(property, { seed: 17, numRuns: 400 });
  t.true(
    Object.values(tally).every((count) => count > 20),
    JSON.stringify(tally),
  );
});
