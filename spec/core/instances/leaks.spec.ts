import test from 'ava';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { setImmediate } from 'node:timers/promises';
import { preDestroy } from 'inversify';
import {
  assisted,
  Component,
  Compose,
  CompositeService,
  factoryOf,
  Fragment,
  locatorOf,
} from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { Card, Checkout, Find, Finder, Pay } from '../../sample.js';
import { fails, start } from '../../start.js';

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc') as () => void;

async function isCollected(reference: WeakRef<object>) {
  for (let round = 0; round < 5 && reference.deref(); round++) {
    await setImmediate();
    gc();
  }
  return !reference.deref();
}

test.serial('nothing keeps a scoped instance, a transient composite or an argument', async (t) => {
  const request = createScope('request');
  @Component({ scope: request })
  class Scoped {
    @preDestroy()
    shut() {
      return 1;
    }
  }
  @CompositeService({ scope: 'transient' })
  abstract class Each extends Compose(Find) {
    constructor(@assisted() readonly argument: object) {
      super();
    }
  }
  const app = await start(Scoped, Each, Finder);
  t.true(await isCollected(request.run(() => new WeakRef(app.get(Scoped)))));
  t.true(await isCollected((() => new WeakRef(app.get(factoryOf(Each))({}).argument))()));
  t.false(await isCollected(new WeakRef(app.get(Find))));
  await app.close();
});

test.serial('nothing keeps what was unregistered', async (t) => {
  const app = await start(Checkout);
  const reference = await (async () => {
    @Fragment(Pay, { name: 'wire' })
    class Wire extends Card {}
    const registration = await app.register(Wire);
    app.get(Checkout).pay('wire');
    const kept = new WeakRef(app.get(Wire));
    await registration.unregister();
    return kept;
  })();
  t.deepEqual(app.get(locatorOf(Pay)).names(), []);
  fails(t, () => app.get(Checkout).pay('wire'), 'NO_ROUTE');
  t.true(await isCollected(reference));
  await app.close();
});
