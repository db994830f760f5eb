import { eq, sql } from 'drizzle-orm';
import { Container, inject, postConstruct } from 'inversify';
import { Component, Compose, compositeModule, CompositeService, provide } from 'inversify-composite';
import { belongsTo, provideDatabase, Repository } from 'inversify-composite/drizzle';
import { stub, swap } from 'inversify-composite/testing';
import { refuses, startWith } from '../../start.js';
import { everywhere, onPgliteAlone, rejects } from '../engines.js';
import { inShop, visit } from '../tables.js';
import { CLINIC, fill, inClinic, namesOf, OwnerRows, Owners, owners, PetRows, Pets, pets } from './clinic.js';
import { tenant, Treatments, treatments } from './clinic.js';

everywhere(
  'a row is hidden on every path while its required parent is, at any depth',
  inClinic(async (t, { raw, people, animals, bills }) => {
    t.deepEqual(namesOf(await animals.findAll(undefined, { sort: { id: 'asc' } })), [
      'Rex',
      'Leo',
      'Kit',
      'Max',
    ]);
    t.deepEqual([await bills.count(), await inShop('south', () => bills.count())], [4, 1]);

    await people.deleteById(1);
    const before = await raw.select().from(pets).orderBy(pets.id);
    t.deepEqual(
      await Promise.all([
        animals.findById(1),
        animals.findAllById([1]),
        animals.existsByName('Rex'),
        animals.findPage(undefined, { limit: 1 }),
        animals.update(1, { name: 'X' }),
        animals.updateAll(sql`true`, { name: 'X' }),
        animals.deleteByName('Kit'),
        bills.findByPetId(1),
        bills.deleteAll(sql`true`),
        raw.$count(treatments, bills.visible()),
      ]),
      [undefined, [], false, { rows: [], total: 0 }, undefined, 0, 0, [], 0, 0],
    );
    await rejects(t, animals.upsert({ id: 1, ownerId: 2, name: 'X' }), 'DUPLICATE');
    t.deepEqual(await raw.select().from(pets).orderBy(pets.id), before);

    await people.restoreById(1);
    t.is(await bills.count(), 4);
  }),
);

onPgliteAlone('a table with no tenant column needs the tenant of its required parent', async (t, bench) => {
  await fill(bench);
  const bills = (await bench.launch(CLINIC)).get(Treatments);
  await rejects(t, bills.findByPetId(1), 'INVALID_ARGUMENT', /no tenant/);
  // The statement is prepared once, and holds no tenant's value.
  const counts = ['north', 'south', 'north'].map((shop) => inShop(shop, () => bills.countByPetId(7)));
  t.deepEqual(await Promise.all(counts), [0, 1, 0]);
});

@CompositeService()
abstract class Anyone extends Compose(Repository(owners)) {}

onPgliteAlone('required adds no SQL where the parent can hide nothing', async (t, bench) => {
  @CompositeService()
  abstract class Strays extends Compose(Repository(pets)) {
    readonly owner = belongsTo(() => Anyone, { required: true });
  }
  await fill(bench);
  const strays = (await bench.launch(Anyone, Strays)).get(Strays);
  await strays.insert({ shop: 'north', ownerId: 3, name: 'New' });
  t.is(await strays.count(), 9);
  t.notRegex(bench.sent.join(), /owners/);
});

const north = { column: 'shop', value: () => 'north' } as const;

/** A chain whose last link counts its rows in `@postConstruct`. */
function chain(slowPart: 'nothing' | 'its start' | 'a dependency' | 'the child') {
  const Slow = Symbol('slow');
  @CompositeService()
  abstract class Top extends Compose(Repository(owners, { tenant: north, softDelete: 'deletedAt' })) {}
  @CompositeService()
  abstract class Bottom extends Compose(Repository(treatments)) {
    readonly pet = belongsTo(() => Middle, { required: true });
    seen: unknown[] = [];
    @postConstruct()
    async look() {
      this.seen = [await this.count(), (await this.with({ pet: true }).findByCents(60))[0]?.pet.name];
    }
  }
  const dependsOn = { nothing: [], 'its start': [], 'a dependency': [Slow], 'the child': [Bottom] }[slowPart];
  @CompositeService({ dependsOn })
  abstract class Middle extends Compose(Repository(pets)) {
    readonly owner = belongsTo(() => Top, { required: true });
    static starts = 0;
    @postConstruct()
    start() {
      Middle.starts++;
      return slowPart === 'its start' ? this.count() : undefined;
    }
  }
  return {
    Bottom,
    starts: () => Middle.starts,
    sources: [Bottom, Middle, Top, provide(Slow, { create: async () => 1 })],
  };
}

onPgliteAlone('required holds in @postConstruct, or the start says why it cannot', async (t, bench) => {
  await fill(bench);
  for (const slowPart of ['nothing', 'its start'] as const) {
    const { Bottom, sources, starts } = chain(slowPart);
    t.deepEqual([(await bench.launch(sources)).get(Bottom).seen, starts()], [[6, 'Leo'], 1]);
  }
  for (const slowPart of ['a dependency', 'the child'] as const) {
    await refuses(t, bench.launch(chain(slowPart).sources), 'START_FAILED', 'dependsOn: [Middle]', 'lazy');
  }

  @CompositeService()
  abstract class Hasty extends Compose(Repository(pets)) {
    readonly all = this.count();
    readonly owner = belongsTo(() => Owners, { required: true });
  }
  await refuses(t, bench.launch(CLINIC, Hasty), 'START_FAILED', 'used before Hasty was constructed');
});

onPgliteAlone('composites share a part only if they require the same parents', async (t, bench) => {
  @CompositeService()
  abstract class Lax extends Compose(PetRows) {}
  @CompositeService({ dispatch: 'direct' })
  abstract class Nesting extends Compose(Pets) {}
  await fill(bench);
  for (const sources of [
    [Lax, CLINIC],
    [CLINIC, Lax],
  ]) {
    await refuses(t, bench.launch(sources), 'START_FAILED', 'only Pets.owner is required', 'of its own');
  }
  const app = await bench.launch(CLINIC, Nesting);
  await refuses(t, app.register(Lax), 'START_FAILED', 'share one Repository');
  await inShop('north', async () => {
    t.deepEqual([await app.get(Pets).count(), await app.get(Nesting).count()], [4, 4]);
    t.is((await app.get(Nesting).with({ owner: true }).findById(1))?.owner.name, 'Ann');
  });
});

onPgliteAlone(
  'required holds in a #private field, and not once a subclass has replaced it',
  async (t, bench) => {
    @CompositeService()
    abstract class Discreet extends Compose(Repository(pets, { tenant })) {
      readonly #owner = belongsTo(() => Owners, { required: true });
      ofOwner(name: string) {
        return this.count(this.#owner.some(eq(owners.name, name)));
      }
    }
    abstract class Base extends Compose(Repository(pets, { tenant })) {
      readonly owner: object = belongsTo(() => Owners, { required: true });
    }
    @CompositeService()
    abstract class Relaxed extends Base {
      override readonly owner = belongsTo(() => Owners);
    }
    await fill(bench);
    const app = await bench.launch(CLINIC, Discreet, Relaxed);
    const counts = () =>
      Promise.all([app.get(Discreet).count(), app.get(Discreet).ofOwner('Bob'), app.get(Relaxed).count()]);
    t.deepEqual(await inShop('north', counts), [4, 0, 6]);
  },
);

onPgliteAlone('required holds for a composite of any scope, and in a compositeModule', async (t, bench) => {
  @CompositeService({ scope: visit })
  abstract class Scoped extends Compose(Repository(pets, { tenant })) {
    readonly owner = belongsTo(() => Owners, { required: true });
  }
  @CompositeService({ scope: 'transient' })
  abstract class Fleeting extends Compose(Repository(treatments)) {
    readonly pet = belongsTo(() => Scoped, { required: true });
  }
  @Component()
  class Desk {
    @inject(Fleeting) readonly bills!: Fleeting;
  }
  await fill(bench);
  const app = await bench.launch(CLINIC, Scoped, Fleeting, Desk);
  const container = new Container();
  container.load(compositeModule(provideDatabase({ create: () => bench.raw }), CLINIC));
  const look = () =>
    Promise.all([app.get(Desk).bills.with({ pet: true }).findAll(), container.get(Treatments).findAll()]);
  t.deepEqual(
    (await inShop('north', look)).map(({ length }) => length),
    [6, 4],
  );
  t.deepEqual(
    (await inShop('south', look)).map(({ length }) => length),
    [1, 1],
  );
});

onPgliteAlone("a parent that a test has swapped keeps its table's bounds", async (t, bench) => {
  await fill(bench);
  const fake = { id: 1, shop: 'north', name: 'Fake', deletedAt: null };
  const findAll = async () => [fake];
  for (const swapped of [
    swap(Owners, stub(Owners, { findAll })),
    swap(OwnerRows, stub(OwnerRows, { findAll })),
  ]) {
    const app = await startWith({ swaps: [swapped] }, provideDatabase({ create: () => bench.raw }), CLINIC);
    const found = await inShop('north', () => app.get(Pets).with({ owner: true }).findAll());
    t.deepEqual(
      found.map(({ owner }) => owner),
      [fake, fake, fake, fake],
    );
  }
});

onPgliteAlone('required takes linear time on tables that have no statistics', async (t, bench) => {
  await fill(bench);
  const { raw } = bench;
  await raw.execute(sql`insert into owners select n, 'north', 'O' from generate_series(1001, 2000) n`);
  await raw.execute(sql`insert into pets select n, 'north', n, 'P' from generate_series(1001, 2000) n`);
  const animals = (await bench.launch(CLINIC)).get(Pets);
  const query = await inShop('north', async () => sql`select from ${pets} where ${animals.visible()}`);
  const plan = JSON.stringify(await raw.execute(sql`explain analyze ${query}`));
  t.regex(plan, /on owners/);
  t.notRegex(plan, /Removed by Join Filter/);
});
