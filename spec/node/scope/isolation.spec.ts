import test from 'ava';
import fc from 'fast-check';
import { equal, ok } from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { Container, decorate, inject } from 'inversify';
import {
  Component,
  Compose,
  CompositeError,
  compositeModule,
  CompositeService,
  Contract,
  factoryOf,
  Fragment,
  type Id,
  lazy,
  type Locator,
  locatorOf,
  provide,
  route,
} from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { startWith } from '../../start.js';

// A chain of services ends at the user, or at the tenant. Each link has some scope, reaches the next in some
// way, and reads it either when it is built or when it is asked. A read may fail, but never gives another's.

const scenarios = fc.record({
  subject: fc.constantFrom('user', 'tenant'),
  links: fc.array(
    fc.record({
      scope: fc.constantFrom('singleton', 'transient', 'request', 'tenant'),
      via: fc.constantFrom('inject', 'lazy', 'locator', 'factory', 'composite', 'route', 'provider'),
      isEager: fc.constantFrom(false, false, true),
    }),
    { minLength: 1, maxLength: 4 },
  ),
  mode: fc.constantFrom('bootstrap', 'compositeModule', 'register'),
  requests: fc.array(
    fc.record({
      tenant: fc.nat(2),
      pauses: fc.nat(3),
      isTenantOuter: fc.boolean(),
      work: fc.constantFrom('call', 'query', 'generator'),
    }),
    { minLength: 4, maxLength: 10 },
  ),
});

type Scenario = typeof scenarios extends fc.Arbitrary<infer T> ? T : never;

interface Reader {
  read(): string;
}

function declareChain({ subject, links }: Scenario) {
  const request = createScope('request', { provides: ['user'] });
  const tenant = createScope('tenant', { provides: ['tenant'] });
  const scopes = { singleton: 'singleton', transient: 'transient', request, tenant } as const;
  const sources: object[] = [request, tenant];
  let next: { id: Id<Reader>; contract?: abstract new () => Reader; isTransient?: boolean } = { id: subject };

  for (const { scope, via, isEager } of links) {
    const { id, contract, isTransient } = next;
    let wanted: Id = via === 'lazy' ? lazy(id) : id;
    let reach = (given: unknown) => given as Reader;
    if (via === 'factory' && isTransient) {
      wanted = factoryOf(id as never);
      reach = (make) => (make as () => Reader)();
    } else if (via === 'locator' && contract) {
      wanted = locatorOf(contract);
      reach = (locator) => (locator as Locator<Reader>).get('it');
    } else if ((via === 'composite' || via === 'route') && contract) {
      @CompositeService({
        scope: scopes[scope],
        routes: [route(contract, via === 'route' ? () => 'it' : 'it')],
      })
      abstract class Service extends Compose(contract) {}
      sources.push(Service);
      wanted = Service;
    }
    class Link {
      readonly kept: string | undefined;
      constructor(readonly given: unknown) {
        this.kept = isEager ? reach(given).read() : undefined;
      }
      read() {
        return this.kept ?? reach(this.given).read();
      }
    }
    @Contract('read')
    abstract class Read {
      abstract read(): string;
    }
    if (via === 'provider') {
      sources.push(
        provide(Link, { scope: scopes[scope], inject: [wanted], create: (given) => new Link(given) }),
      );
      next = { id: Link };
    } else {
      decorate(inject(wanted), Link, 0);
      Component({ scope: scopes[scope] })(Link);
      Fragment(Read, { name: 'it' })(Link);
      sources.push(Link);
      next = { id: Link, contract: Read, isTransient: scope === 'transient' };
    }
  }
  return { request, tenant, sources, head: next.id };
}

const valueOf = (name: string) => ({ read: () => name });

test("no read ever gives another request's or tenant's value", async (t) => {
  const outcomes = { own: 0, refused: 0 };
  const refused = (error: unknown) => {
    ok(error instanceof CompositeError && error.code === 'OUT_OF_SCOPE', error as Error);
    outcomes.refused++;
  };
  await fc.assert(
    fc.asyncProperty(scenarios, async (scenario) => {
      const { request, tenant, sources, head } = declareChain(scenario);
      const tenants = [0, 1, 2].map((index) => tenant.open([['tenant', valueOf(`tenant ${index}`)]]));
      const container = new Container();
      const install = async () => {
        if (scenario.mode === 'compositeModule') container.load(compositeModule(sources));
        else if (scenario.mode === 'bootstrap') await startWith({ container }, sources);
        else await (await startWith({ container })).register(sources);
      };
      // Even the start has somebody's values around it.
      const failure = await tenants[0]
        ?.run(() => request.run(install, [['user', valueOf('the installer')]]))
        .catch((error: unknown) => error);
      const isCareless = scenario.links.some(({ isEager }) => isEager);
      if (failure) {
        ok(isCareless, failure as Error);
        return refused(failure);
      }

      const serve = async (
        { tenant: index, pauses, isTenantOuter, work }: Scenario['requests'][number],
        user: number,
      ) => {
        const read = () => container.get(head).read();
        const pause = async () => {
          for (let turn = 0; turn < pauses; turn++) await setImmediate();
        };
        const works = {
          call: async () => [read(), await pause().then(read)],
          query: () => ({ then: (done: (rows: string[]) => void) => done([read()]) }),
          generator: async function* () {
            yield read();
            await pause();
            yield read();
          },
        };
        const inRequest = (fn: () => unknown) => request.run(fn, [['user', valueOf(`user ${user}`)]]);
        const inTenant = (fn: () => unknown) => tenants[index]?.run(fn);
        const [outer, inner] = isTenantOuter ? [inTenant, inRequest] : [inRequest, inTenant];
        const rows: string[] = [];
        try {
          for await (const row of (await outer(() => inner(works[work]))) as AsyncIterable<string>)
            rows.push(row);
        } catch (error) {
          ok(isCareless, error as Error);
          refused(error);
        }
        for (const row of rows) equal(row, scenario.subject === 'user' ? `user ${user}` : `tenant ${index}`);
        outcomes.own += rows.length;
      };
      await Promise.all(scenario.requests.map(serve));
    }),
    { seed: 20261220, numRuns: Number(process.env.RUNS ?? 500) },
  );
  t.true(outcomes.own > 1000 && outcomes.refused > 100, JSON.stringify(outcomes));
});
