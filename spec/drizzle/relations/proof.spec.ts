import { eq, or, type SQL } from 'drizzle-orm';
import { Compose, CompositeService } from 'inversify-composite';
import { belongsTo, hasMany, type Paging, Repository } from 'inversify-composite/drizzle';
import { onPgliteAlone } from '../engines.js';
import { inShop } from '../tables.js';
import { inClinic, namesOf, owners, pets, tenant } from './clinic.js';

onPgliteAlone(
  'a load does not test again the parents that it has just read',
  inClinic(async (t, { people, animals, sent }) => {
    const ann = await people.with({ pets: { with: { treatments: 'count' } } }).findById(1);
    t.deepEqual(namesOf(ann?.pets), ['Kit', 'Leo', 'Max', 'Rex']);
    t.notRegex(sent[1] ?? 'owners', /owners/);
    t.regex(sent[2] ?? '', /from "vets"/);
    t.notRegex(sent[2] ?? '', /from "pets"/);
    // Their mother says nothing about their owners.
    t.deepEqual(namesOf((await animals.with({ young: true }).findById(1))?.young), ['Leo']);
  }),
);

let kept: Promise<(typeof owners.$inferSelect)[]> | undefined;
let widening: SQL | undefined;

@CompositeService()
abstract class Keepers extends Compose(Repository(owners, { tenant, softDelete: 'deletedAt' })) {
  readonly pets = hasMany(() => Animals);

  async invented() {
    return [3, 4].map((id) => ({ id, shop: 'north', name: 'Any', deletedAt: null }));
  }
  cached() {
    return (kept ??= this.findAll(eq(owners.id, 1)));
  }
  abroad() {
    return inShop('south', () => this.findAll());
  }
}

@CompositeService()
abstract class Animals extends Compose(Repository(pets, { tenant })) {
  static read: string[] | undefined;
  readonly owner = belongsTo(() => Keepers, { required: true });

  override async findAll(where?: SQL, paging?: Paging<typeof pets.$inferSelect>) {
    const rows = await super.findAll(widening ? or(where, widening) : where, paging);
    Animals.read = namesOf(rows);
    return rows;
  }
}

onPgliteAlone(
  'rows from anywhere else prove nothing about their children',
  inClinic(
    async (t, { app }) => {
      const keepers = app.get(Keepers).with({ pets: true });
      const petsOf = async (rows: Promise<{ pets: { name: string }[] }[]>) =>
        (await rows).map((row) => namesOf(row.pets));
      t.deepEqual(await petsOf(keepers.invented()), [[], []]);
      t.deepEqual(await petsOf(keepers.abroad()), [[]]);

      widening = eq(pets.name, 'Old');
      await keepers.findById(2);
      t.deepEqual(Animals.read, []);
      widening = undefined;

      t.deepEqual(await petsOf(keepers.cached()), [['Rex', 'Leo', 'Kit', 'Max']]);
      await keepers.deleteById(1);
      t.deepEqual(await petsOf(keepers.cached()), [[]]);
    },
    Keepers,
    Animals,
  ),
);
