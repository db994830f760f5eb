import assert from 'node:assert/strict';
import { sql } from 'drizzle-orm';
import fc from 'fast-check';
import { Database, type RepositoryError } from 'inversify-composite/drizzle';
import { everywhere } from '../engines.js';
import { inShop, Notes, notes } from '../tables.js';

interface Note {
  id: number;
  shop: string;
  title: string;
  stars: number | null;
  isDeleted: boolean;
  version: number;
}

interface Args {
  shop: string;
  id: number;
  title: string;
  stars: number | null;
  version: number;
  rollsBack: boolean;
}

/** The table as a plain list, seen by one shop. */
class Model {
  constructor(
    readonly all: Note[],
    readonly shop: string,
  ) {}

  get visible() {
    return this.all
      .filter(({ shop, isDeleted }) => shop === this.shop && !isDeleted)
      .sort((a, b) => a.id - b.id);
  }

  byId(id: number) {
    return this.visible.find((note) => note.id === id);
  }

  insert({ id, title, stars }: Args, version = 1) {
    if (this.all.some((note) => note.id === id || (note.shop === this.shop && note.title === title)))
      return 'DUPLICATE';
    this.all.push({ id, shop: this.shop, title, stars, isDeleted: false, version });
    return this.byId(id);
  }

  change(note: Note, changes: Partial<Note>, version = note.version) {
    if (version !== note.version) return 'STALE';
    const isTaken = this.all.some(
      (other) => other !== note && other.shop === note.shop && other.title === changes.title,
    );
    return isTaken ? 'DUPLICATE' : Object.assign(note, changes, { version: version + 1 });
  }

  changeAll(matches: (note: Note) => boolean, changes: Partial<Note>) {
    return this.visible.filter(matches).map((note) => this.change(note, changes)).length;
  }

  upsert(args: Args, version?: number) {
    const note = this.byId(args.id);
    return note
      ? this.change(note, { title: args.title, stars: args.stars }, version)
      : this.insert(args, version);
  }
}

const either = ({ id, title }: Args) => sql`${notes.id} = ${id} or ${notes.title} = ${title}`;
const isEither = (args: Args) => (note: Note) => note.id === args.id || note.title === args.title;
const rowOf = ({ id, title, stars }: Args) => ({ id, title, stars });

const OPERATIONS: Record<
  string,
  [(real: Notes, args: Args) => Promise<unknown>, (model: Model, args: Args) => unknown]
> = {
  insert: [(real, args) => real.insert(rowOf(args)), (model, args) => model.insert(args)],
  insertAll: [
    (real, args) => real.insertAll([rowOf(args)], { skipDuplicates: true }),
    (model, args) => [model.insert(args)].filter((note) => note !== 'DUPLICATE'),
  ],
  upsert: [(real, args) => real.upsert(rowOf(args)), (model, args) => model.upsert(args)],
  upsertVersion: [
    (real, args) => real.upsert({ ...rowOf(args), version: args.version }),
    (model, args) => model.upsert(args, args.version),
  ],
  update: [
    (real, { id, title, version }) => real.update(id, { title, version }),
    (model, { id, title, version }) =>
      model.byId(id) && model.change(model.byId(id) as Note, { title }, version),
  ],
  updateAll: [
    (real, args) => real.updateAll(either(args), { stars: args.stars }),
    (model, args) => model.changeAll(isEither(args), { stars: args.stars }),
  ],
  deleteById: [
    (real, { id }) => real.deleteById(id),
    (model, { id }) => model.changeAll((note) => note.id === id, { isDeleted: true }) > 0,
  ],
  deleteAll: [
    (real, args) => real.deleteAll(either(args)),
    (model, args) => model.changeAll(isEither(args), { isDeleted: true }),
  ],
  deleteBy: [
    (real, { id, title }) => real.deleteByStarsLessThanOrTitle(id, title),
    (model, { id, title }) =>
      model.changeAll((note) => (note.stars ?? id) < id || note.title === title, { isDeleted: true }),
  ],
  restoreById: [
    (real, { id }) => real.restoreById(id),
    (model, { id }) => {
      const note = model.all.find((each) => each.id === id && each.shop === model.shop && each.isDeleted);
      return !!note && !!model.change(note, { isDeleted: false });
    },
  ],
  findById: [(real, { id }) => real.findById(id), (model, { id }) => model.byId(id)],
  countByStars: [
    (real, { stars }) => real.countByStars(stars),
    (model, { stars }) => model.visible.filter((note) => note.stars === stars).length,
  ],
  findBy: [
    (real, { stars, title }) => real.findByStarsInOrTitleOrderByIdDesc([stars], title),
    (model, { stars, title }) =>
      model.visible.filter((note) => note.stars === stars || note.title === title).reverse(),
  ],
  findPage: [
    (real, { version }) => real.findPage(undefined, { limit: 1, offset: version - 1 }),
    (model, { version }) => ({
      rows: model.visible.slice(version - 1, version),
      total: model.visible.length,
    }),
  ],
};

const steps = fc.array(
  fc.record({
    name: fc.constantFrom(...Object.keys(OPERATIONS), 'insert', 'upsert', 'update', 'restoreById'),
    shop: fc.constantFrom('north', 'south'),
    id: fc.constantFrom(1, 2, 3, 4),
    title: fc.constantFrom('a', 'b', 'c'),
    stars: fc.constantFrom(null, 1, 2),
    version: fc.constantFrom(1, 2, 3),
    rollsBack: fc.constantFrom(false, false, false, true),
  }),
  { minLength: 25, maxLength: 40 },
);

/** A row as the model has it. */
const plain = (value: unknown): unknown =>
  JSON.parse(
    JSON.stringify([value], (_, each?: { deletedAt?: unknown } | null) =>
      each?.deletedAt === undefined
        ? each
        : { ...each, deletedAt: undefined, isDeleted: each.deletedAt !== null },
    ),
  );

everywhere('random operations of two tenants do what they do to a plain list', async (t, { launch, raw }) => {
  const app = await launch(Notes);
  const outcomes = new Set<unknown>();
  const property = fc.asyncProperty(steps, async (run) => {
    await raw.delete(notes);
    const all: Note[] = [];
    for (const args of run) {
      const [real, modelled] = OPERATIONS[args.name] as (typeof OPERATIONS)[string];
      let result: unknown;
      const step = async () =>
        (result = await real(app.get(Notes), args).catch(
          (error: unknown) => (error as RepositoryError).code,
        ));
      const undone = () => app.get(Database).transaction((tx) => step().then(() => tx.rollback()));
      await inShop(args.shop, () => (args.rollsBack ? assert.rejects(undone(), /Rollback/) : step()));
      assert.deepEqual(
        plain(result),
        plain(modelled(new Model(args.rollsBack ? structuredClone(all) : all, args.shop), args)),
      );
      outcomes.add(result);
    }
    assert.deepEqual(plain(await raw.select().from(notes).orderBy(notes.id)), [
      all.sort((a, b) => a.id - b.id),
    ]);
  });
  await fc.assert(property, { seed: 16, numRuns: 20 });
  for (const outcome of ['DUPLICATE', 'STALE', true, 2]) t.true(outcomes.has(outcome), String(outcome));
});
