import { eq, inArray, sql } from 'drizzle-orm';
import { integer, pgTable, primaryKey, text } from 'drizzle-orm/pg-core';
import { Compose, CompositeService } from 'inversify-composite';
import { belongsTo, Database, Repository } from 'inversify-composite/drizzle';
import { everywhere, onPgliteAlone, rejects } from '../engines.js';
import { inClinic, Pets, pets, tenant, treatments, Vets } from './clinic.js';

everywhere(
  'a write that would give a row a hidden parent fails as it does for a missing one, and changes nothing',
  inClinic(async (t, { raw, animals, bills }) => {
    const everything = () => Promise.all([raw.select().from(pets).orderBy(pets.id), raw.$count(treatments)]);
    const before = await everything();
    const writes: ((id: number) => Promise<unknown>)[] = [
      (ownerId) => animals.insert({ name: 'New', ownerId }),
      (id) => animals.insert({ name: 'New', ownerId: sql`${id}::int` as never }),
      (vetId) => animals.insertAll([1, vetId].map((id) => ({ name: 'New', ownerId: 1, vetId: id }))),
      (ownerId) => animals.upsert({ id: 1, name: 'Rex', ownerId }),
      (ownerId) => animals.upsert({ id: 50, name: 'New', ownerId }),
      (vetId) => animals.update(1, { vetId }),
      (id) => animals.update(1, { ownerId: sql`${pets.ownerId} + ${id - 1}` }),
      (vetId) => animals.updateAll(sql`true`, { vetId }),
      (id) => animals.update(1, { motherId: id + 1 }),
      (id) => animals.insertAll([1, id + 1].map((motherId) => ({ name: 'New', ownerId: 1, motherId }))),
      (id) => bills.insert({ petId: id + 1, vetId: 1 }),
      (vetId) => bills.updateAll(eq(treatments.petId, 1), { vetId }),
    ];
    for (const write of writes) {
      const errors = [];
      for (const id of [3, 4, 40]) errors.push(await rejects(t, write(id), 'FOREIGN_KEY'));
      t.is(new Set(errors.map(({ message, constraint }) => message + String(constraint))).size, 1);
    }
    t.deepEqual(await everything(), before);
    t.like(await rejects(t, animals.update(1, { ownerId: 4 }), 'FOREIGN_KEY'), {
      message: 'pets.update: ownerId would point to no row of owners.',
      constraint: 'pets_ownerId_owners_id_fk',
    });
  }),
);

everywhere(
  'a row may keep its hidden parent, and a write that changes no row fails for none',
  inClinic(async (t, { animals, bills, sent }) => {
    const leo = await animals.findById(2);
    t.deepEqual(await animals.update(2, { ...leo, name: 'Lea' }), { ...leo, name: 'Lea' });
    t.is(sent.length, 2);
    t.like(await animals.upsert({ id: 2, name: 'Lee', ownerId: 2, vetId: 3 }), { name: 'Lee', vetId: 3 });
    t.is(await animals.updateAll(inArray(pets.id, [2, 3]), { vetId: sql`${pets.vetId}` }), 2);
    t.like(await animals.update(3, { id: 30, vetId: 4 }), { id: 30 });
    t.is(await bills.updateAll(eq(treatments.petId, 1), { vetId: 2 }), 3);

    t.is(await animals.update(7, { ownerId: 4 }), undefined);
    t.deepEqual(await animals.insertAll([{ id: 1, name: 'Twin', ownerId: 4 }], { skipDuplicates: true }), []);
    t.like(await animals.update(2, { vetId: null }), { vetId: null });
  }),
);

everywhere(
  'a parent in the same call counts, unless it was skipped',
  inClinic(async (t, { app, animals }) => {
    const pet = (id: number, motherId: number | null) => ({ id, name: 'New', ownerId: 1, motherId });
    t.like(await animals.insert(pet(20, 20)), { motherId: 20 });
    t.is((await animals.insertAll([pet(21, 22), pet(22, null), pet(23, 21)])).length, 3);
    await rejects(t, animals.insertAll([pet(7, null), pet(24, 7)], { skipDuplicates: true }), 'FOREIGN_KEY');

    // As after any broken constraint, the transaction cannot go on.
    const caught = app.get(Database).transaction(async () => {
      await animals.insert(pet(25, null));
      await rejects(t, animals.insert(pet(26, 7)), 'FOREIGN_KEY');
    });
    await rejects(t, caught, 'ROLLED_BACK');
    t.deepEqual(await animals.findAllById([24, 25, 26]), []);
  }),
);

const tags = pgTable('tags', { petId: integer().notNull(), word: text().notNull() }, (table) => [
  primaryKey({ columns: [table.petId, table.word] }),
]);
const folders = pgTable('folders', {
  id: integer().primaryKey(),
  shop: text().notNull(),
  after: integer().unique(),
});

@CompositeService()
abstract class Tags extends Compose(Repository(tags, { key: ['petId', 'word'] })) {
  readonly pet = belongsTo(() => Pets, { on: tags.petId, required: true });
}
@CompositeService()
abstract class Folders extends Compose(Repository(folders, { tenant })) {
  readonly previous = belongsTo(() => Folders, { on: folders.after });
}

everywhere(
  'a duplicate does not tell which rows a hidden parent has',
  inClinic(
    async (t, { app, raw }) => {
      for (const statement of [
        'create table tags ("petId" int, word text, primary key ("petId", word))',
        "insert into tags values (1, 'shy'), (2, 'shy'), (7, 'shy')",
        'create table folders (id int primary key, shop text, after int unique)',
        "insert into folders values (1, 'south', null), (2, 'south', 1), (3, 'north', 2)",
      ]) {
        await raw.execute(statement);
      }
      const [words, chain, own] = [app.get(Tags), app.get(Folders), { petId: 2, word: 'shy' }];
      const writes: ((tag: typeof own) => Promise<unknown>)[] = [
        (tag) => words.insert(tag),
        (tag) => words.insertAll([{ petId: 3, word: 'new' }, tag], { skipDuplicates: true }),
        (tag) => words.upsert(tag),
        (tag) => words.update(own, tag),
        (tag) => words.updateAll(eq(tags.petId, 2), tag),
      ];
      for (const write of writes) {
        const taken = await rejects(t, write({ petId: 7, word: 'shy' }), 'FOREIGN_KEY');
        t.is((await rejects(t, write({ petId: 7, word: 'bold' }), 'FOREIGN_KEY')).message, taken.message);
      }
      t.is(await raw.$count(tags), 3);
      await rejects(t, words.insert(own), 'DUPLICATE');
      await rejects(t, words.update(own, { petId: 1 }), 'DUPLICATE');

      await rejects(t, chain.insert({ id: 4, after: 1 }), 'FOREIGN_KEY');
      t.like(await chain.update(3, { after: 2 }), { after: 2 });
      t.like(
        await chain.insertAll([
          { id: 5, after: 4 },
          { id: 4, after: 3 },
        ]),
        [{ id: 5 }, { id: 4 }],
      );
    },
    Tags,
    Folders,
  ),
);

let author = 1;
const letters = pgTable('letters', {
  id: integer().primaryKey(),
  shop: text().notNull(),
  replyTo: integer(),
  writtenBy: integer().$onUpdate(() => author),
  signedBy: integer().default(4),
});

@CompositeService()
abstract class Letters extends Compose(Repository(letters, { tenant })) {
  readonly earlier = belongsTo(() => Letters, { on: letters.replyTo });
  readonly writer = belongsTo(() => Vets, { on: letters.writtenBy });
  readonly signer = belongsTo(() => Vets, { on: letters.signedBy });
}

onPgliteAlone(
  'a default and an $onUpdate value are checked too, and a parent may come in a later batch',
  inClinic(async (t, { app, raw }) => {
    await raw.execute(
      'create table letters (id int primary key, shop text, "replyTo" int, "writtenBy" int, "signedBy" int default 4)',
    );
    const mail = app.get(Letters);
    await rejects(t, mail.insert({ id: 1 }), 'FOREIGN_KEY', /signedBy/);
    const all = Array.from({ length: 6001 }, (_, id) => ({
      id,
      replyTo: id === 0 ? 6000 : null,
      signedBy: null,
    }));
    t.is((await mail.insertAll(all)).length, 6001);
    author = 3;
    await rejects(t, mail.update(1, { replyTo: 0 }), 'FOREIGN_KEY', /writtenBy/);
  }, Letters),
);
