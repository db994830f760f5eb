import {
  type Call,
  Compose,
  CompositeService,
  Contract,
  Fragment,
  Intercept,
  route,
} from 'inversify-composite';
import { replace } from 'inversify-composite/testing';
import { fails, inBothModes } from '../../start.js';

// The compiler refuses `super` for an abstract member, so these have their members as a generated contract does.
const contract = <T>(name: string, ...members: (string | RegExp)[]) => {
  const type = Object.defineProperty(class {}, 'name', { value: name });
  Contract(...members)(type as never);
  return type as unknown as (abstract new () => T) & { prototype: T };
};
const Save = contract<{ save(item: string): string; get size(): number }>('Save', 'save', 'size');
const Keep = contract<{ save(item: string): string }>('Keep', 'save');
const Finders = contract<{ findByName(name: string): string }>('Finders', /^findBy/);

@Fragment(Save)
class Saver {
  size = 3;
  save = (item: string) => `saved ${item}`;
}
@Fragment(Keep)
class Keeper {
  save = (item: string) => `kept ${item}`;
}
@Fragment(Finders as abstract new () => object)
class Deriving {
  derive = (member: string) => (value: string) => `${member} ${value}`;
}

class Bracket {
  intercept = (call: Call) => `[${String(call.proceed())}]`;
}

inBothModes(
  'super reaches the routed or derived member behind a method, a getter or an arrow',
  async (t, launch) => {
    @Intercept(Bracket)
    @CompositeService()
    abstract class Methods extends Compose(Save, Finders) {
      override save(item: string) {
        return super.save(`${item}!`);
      }
      override findByName(name: string) {
        return super.findByName(`${name}!`);
      }
      override get size() {
        return super.size + 1;
      }
    }
    @Intercept(Bracket)
    @CompositeService()
    abstract class Arrows extends Compose(Save, Finders) {
      override save = (item: string) => super.save(`${item}!`);
      override findByName = (name: string) => super.findByName(`${name}!`);
    }
    const app = await launch(Saver, Deriving, Methods, Arrows);
    const [methods, arrows] = [app.get(Methods), app.get(Arrows)];
    t.deepEqual(
      [methods.save('a'), methods.findByName('a'), methods.size],
      ['[saved a!]', '[findByName a!]', 4],
    );
    t.deepEqual([arrows.save('a'), arrows.findByName('a')], ['[saved a!]', '[findByName a!]']);
    replace(app, Save, { size: 0, save: () => 'replaced' });
    t.is(methods.save('a'), '[replaced]');
  },
);

inBothModes('super keeps the guards of a member that nothing overrides', async (t, launch) => {
  @CompositeService({ intercept: { save: [Bracket] } })
  abstract class Guarded extends Compose(Save, Finders) {
    both() {
      return [super.save('a'), super.findByName('b')];
    }
  }
  t.deepEqual((await launch(Saver, Deriving, Guarded)).get(Guarded).both(), ['[saved a]', 'findByName b']);
});

inBothModes(
  'super goes through nested overrides to the fragment that the route chooses',
  async (t, launch) => {
    @Fragment(Keep, { name: 'a!?' })
    class Chosen extends Keeper {}
    @CompositeService({ routes: [route(Keep, (item) => item)] })
    abstract class Inner extends Keep {
      override save(item: string) {
        return super.save(`${item}?`);
      }
    }
    @CompositeService()
    abstract class Outer extends Compose(Inner, Save) {
      override save(item: string) {
        return super.save(`${item}!`);
      }
    }
    t.is((await launch(Saver, Chosen, Outer)).get(Outer).save('a'), 'kept a!?');
  },
);

inBothModes('super says so when it could mean two members, or has no fragment', async (t, launch) => {
  @CompositeService()
  abstract class Unclear extends Compose(Save, Keep) {
    override save(item: string) {
      return super.save(item);
    }
  }
  const app = await launch(Saver, Keeper, Unclear);
  fails(t, () => app.get(Unclear).save('a'), 'MEMBER_CLASH', 'super.save in Unclear', 'Save and Keep');

  @CompositeService({ prefer: [Keep] })
  abstract class Preferring extends Compose(Save, Keep) {
    override save(item: string) {
      return super.save(item);
    }
  }
  t.is((await launch(Saver, Keeper, Preferring)).get(Preferring).save('a'), 'kept a');
  const lacking = (await launch(Saver, Preferring)).get(Preferring);
  fails(t, () => lacking.save('a'), 'MISSING_FRAGMENT', 'Preferring has no fragment for Keep');
});
