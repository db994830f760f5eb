import test from 'ava';
import { inject } from 'inversify';
import {
  Component,
  Compose,
  CompositeService,
  Contract,
  Fragment,
  fragmentOf,
  Host,
  locatorOf,
  route,
} from 'inversify-composite';
import { Card, Cash, Find, Finder, Pay, Save } from '../../sample.js';
import { fails, refuses, start } from '../../start.js';

function answering(contract: abstract new () => object, answer: string) {
  class Answer {
    count() {
      return answer;
    }
  }
  Fragment(contract as never)(Answer as never);
  return Answer;
}

@Contract('count')
abstract class A {
  abstract count(): string;
}
@Contract('count')
abstract class B {
  abstract count(): string;
}
@Contract('count')
abstract class C {
  abstract count(): string;
}
const fragments = [answering(A, 'a'), answering(B, 'b'), answering(C, 'c')];
const countOf = async (type: abstract new () => A) => (await start(fragments, type)).get(type).count();

test('a member is found through intermediate contracts, and a diamond is one route', async (t) => {
  @Contract()
  abstract class Left extends Compose(Find) {}
  @Contract('save')
  abstract class Right extends Compose(Left, Compose(Find)) {
    abstract save(): string;
  }
  @Fragment(Right)
  class OnlyItsOwn {
    save() {
      return 'own';
    }
  }
  @CompositeService()
  abstract class Service extends Compose(Left, Right) {}
  const service = (await start(Finder, OnlyItsOwn, Service)).get(Service);
  t.deepEqual([service.find(1), service.save()], ['found 1', 'own']);
});

test('a contract that lists an inherited member overrides it, and the overridden one needs no fragment', async (t) => {
  @Contract('count')
  abstract class Better extends Compose(A) {}
  @CompositeService()
  abstract class Service extends Compose(A, Better) {}
  const app = await start(answering(Better, 'better'), Service);
  t.is(app.get(Service).count(), 'better');
  fails(t, () => fragmentOf(app.get(Service), A), 'MISSING_FRAGMENT');
  const unsure = await start(answering(Better, 'better'), answering(A, '1'), answering(A, '2'), Service);
  fails(t, () => fragmentOf(unsure.get(Service), A), 'MISSING_FRAGMENT');
});

test('unrelated contracts clash until prefer or a written method settles it', async (t) => {
  @CompositeService()
  abstract class Clash extends Compose(A, B, C) {}
  @CompositeService({ prefer: [C, B] })
  abstract class Preferring extends Compose(A, B, C) {}
  @CompositeService()
  abstract class Writing extends Compose(A, B) {
    override count(): string {
      return fragmentOf(this, B).count() + fragmentOf(this, A).count();
    }
  }
  await refuses(t, countOf(Clash), 'MEMBER_CLASH', 'A, B and C all declare count in Clash.');
  t.deepEqual([await countOf(Preferring), await countOf(Writing)], ['c', 'ba']);
});

test('a nested composite brings its prefer, and the outer one overrides it', async (t) => {
  @CompositeService({ prefer: [B] })
  abstract class LikesB extends Compose(A, B) {}
  @CompositeService({ prefer: [A] })
  abstract class LikesA extends Compose(A, B) {}
  @CompositeService()
  abstract class Inherits extends Compose(A, LikesB) {}
  @CompositeService({ prefer: [A] })
  abstract class Overrides extends Compose(LikesB) {}
  @CompositeService()
  abstract class Torn extends Compose(LikesA, LikesB) {}
  @CompositeService({ prefer: [LikesB] })
  abstract class ByComposite extends Compose(C, LikesB) {}
  t.deepEqual(
    [await countOf(Inherits), await countOf(Overrides), await countOf(ByComposite)],
    ['b', 'a', 'b'],
  );
  await refuses(t, countOf(Torn), 'MEMBER_CLASH', 'A and B both declare count in Torn');
});

test('a nested composite brings its routes, and the outer one overrides them', async (t) => {
  @CompositeService({ routes: [route(Pay, 'card')] })
  abstract class ByCard extends Compose(Pay) {}
  @CompositeService({ routes: [route(Pay, 'card')] })
  abstract class AlsoByCard extends Compose(Pay) {}
  @CompositeService({ routes: [route(Find, () => 'x'), route(Pay, 'cash')] })
  abstract class ByCash extends Compose(ByCard, Find) {}
  @CompositeService()
  abstract class Agreed extends Compose(ByCard, AlsoByCard) {}
  @CompositeService()
  abstract class Torn extends Compose(AlsoByCard, ByCash, ByCard) {}
  const app = await start(Card, Cash, Agreed, ByCash);
  t.deepEqual([app.get(Agreed).pay(''), app.get(ByCash).pay('')], ['card', 'cash']);
  await refuses(
    t,
    start(Card, Cash, Torn),
    'AMBIGUOUS_FRAGMENT',
    'AlsoByCard and ByCash route Pay differently in Torn.\n   Give Torn its own route(Pay, ...).',
  );
});

test('a composite has the settings of a nested one only if there is just one', async (t) => {
  @Fragment(Find, { scope: 'composite' })
  class Tell {
    @inject(Host) host!: Host;
    find() {
      return String(this.host.settings);
    }
  }
  @CompositeService({ settings: 'one' })
  abstract class One extends Compose(Find) {}
  @CompositeService({ settings: 'two' })
  abstract class Two extends Compose(Find) {}
  @CompositeService()
  abstract class Both extends Compose(One, Two) {}
  t.is((await start(Tell, Both)).get(Both).find(1), 'undefined');
});

test('a composite can be the fragment of a contract that it extends', async (t) => {
  @Contract()
  abstract class Repository extends Compose(Find) {}
  @Fragment(Repository, { name: 'a' })
  @Fragment(Save, { name: 'a' })
  @Fragment(Pay)
  @CompositeService({ routes: [route(Save, () => 'b')] })
  abstract class Tenant extends Compose(Repository, Save, Pay) {
    override pay() {
      return 'own';
    }
  }
  const app = await start(Finder, Tenant);
  t.is(app.get(locatorOf(Repository)).get('a'), app.get(Tenant));
  t.is(app.get(Pay).pay(''), 'own');
});

test('a composite may be as wide and as deep as the limits, and no more', async (t) => {
  const empty = () => {
    @Contract()
    abstract class Empty {}
    return Empty;
  };
  const composite = (...parts: (abstract new () => object)[]) => {
    @CompositeService()
    abstract class Service extends Compose(...parts) {}
    return Service;
  };
  const wide = (count: number) => composite(...Array.from({ length: count }, empty));
  const deep = (levels: number): abstract new () => object =>
    levels === 0 ? Find : composite(deep(levels - 1));
  await t.notThrowsAsync(start(Finder, wide(1000), deep(100)));
  await refuses(
    t,
    start(wide(1001)),
    'INVALID_DECLARATION',
    'Service has more than 1000 contracts and composites.\n   Split it',
  );
  await refuses(t, start(deep(101)), 'INVALID_DECLARATION', 'Service nests more than 100 levels deep.');
});

test('a clash in a lattice of shared parts is found without walking every path', async (t) => {
  let level: (abstract new () => object)[] = [A, B];
  for (let depth = 0; depth < 40; depth++) {
    const below = level;
    level = below.map(() => {
      @Contract()
      abstract class Layer extends Compose(...below) {}
      return Layer;
    });
  }
  @CompositeService()
  abstract class Top extends Compose(...level) {}
  await refuses(t, start(fragments, Top), 'MEMBER_CLASH');
});

test('a long chain of services starts without overflowing the stack', async (t) => {
  const chain: (new () => object)[] = [];
  for (let index = 0; index < 3000; index++) {
    @Component({ dependsOn: chain.slice(-1) })
    class Step {}
    chain.push(Step);
  }
  t.is((await start(chain.reverse())).describe().services.length, 3000);
});
