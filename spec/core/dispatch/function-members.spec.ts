import test from 'ava';
import { type Call, Compose, CompositeService, Contract, Fragment, Intercept } from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { inBothModes, start } from '../../start.js';

@Contract('next')
abstract class Count {
  abstract readonly next: () => number;
}

@CompositeService()
abstract class Counter extends Compose(Count) {}

inBothModes(
  'an arrow function that a scoped fragment inherits can be taken outside the scope',
  async (t, launch) => {
    const request = createScope('request');
    class Base {
      count = 0;
      next = () => ++this.count;
    }
    @Fragment(Count, { scope: request })
    class Scoped extends Base {}
    const { next } = (await launch(Scoped, Counter)).get(Counter);
    t.deepEqual(
      request.run(() => [next(), next()]),
      [1, 2],
    );
  },
);

inBothModes(
  'a function that a scoped fragment gets from a helper never serves an old request',
  async (t, launch) => {
    const request = createScope('request');
    const counting = (count: number) => () => ++count;
    @Fragment(Count, { scope: request })
    class Scoped {
      next = counting(0);
    }
    const counter = (await launch(Scoped, Counter)).get(Counter);
    const next = request.run(() => counter.next);
    t.deepEqual([request.run(next), request.run(next)], [1, 1]);
  },
);

test("the function that a fragment's getter gives is a value, which a composite's interceptors leave alone", async (t) => {
  class Refuse {
    intercept = (call: Call) => t.fail(String(call.member));
  }
  const next = () => 1;
  @Fragment(Count)
  class Fixed {
    get next() {
      return next;
    }
  }
  @Intercept(Refuse)
  @CompositeService()
  abstract class Guarded extends Compose(Count) {}
  t.is((await start(Fixed, Guarded)).get(Guarded).next, next);
});
