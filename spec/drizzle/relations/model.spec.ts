import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { RepositoryError } from 'inversify-composite/drizzle';
import { type Bench, everywhere } from '../engines.js';
import { Deployment } from './deployment.js';
import { Dice } from './dice.js';
import { InDatabase } from './in-database.js';
import { InMemory } from './in-memory.js';
import { NOBODY, pointerTo, randomRows } from './random-rows.js';
import { describe, type ForeignKey, identityOf, randomSchema } from './random-schema.js';
import { METHODS, randomStep } from './random-steps.js';
import { Failure, Sight, sorted } from './sight.js';
import type { Step } from './steps.js';

const RUNS = { seed: 7, numRuns: 10 };
const STEPS = 60;

const USES = [
  ...['belongsTo', 'hasOne', 'hasMany', 'manyToMany'].flatMap((kind) => [
    `a load of ${kind}`,
    `some of ${kind}`,
  ]),
  'count of hasMany',
  'count of manyToMany',
];

/** Each must occur, or the runs have proved too little. */
const OUTCOMES = [
  ...METHODS.map((method) => `${method} gives something`),
  ...USES.flatMap((use) => [`${use} finds a row`, `${use} leaves out a hidden row`]),
  ...['insert', 'insertAll', 'upsert'].map((method) => `${method} is refused a hidden parent`),
  ...['update', 'updateAll'].flatMap((method) => [
    `${method} is refused a hidden parent`,
    `${method} is refused a hidden parent as SQL`,
    `${method} keeps a hidden parent`,
    `${method} keeps a hidden parent as SQL`,
  ]),
  'upsert keeps a hidden parent',
  'upsert fails with DUPLICATE',
  'findAll fails with NOT_UNIQUE',
  'deleteById fails with FOREIGN_KEY',
  'a parent comes in the same call',
  'a parent hides a row',
  'a missing parent hides a row',
  'a grandparent hides a row',
  'a table is related to itself',
  'a key of two columns finds a row',
  'a key that only on names finds a row',
  'a link comes twice',
  'a link is hidden',
  'a load is nested',
  'a limit cuts a list',
  'some is met inside some',
  'some is under not',
];

/** What can be compared of a result: of a failure its code, and of a time only that there is one. */
function comparable(value: unknown): unknown {
  if (value instanceof RepositoryError) return `fails with ${value.code}`;
  if (value instanceof Date) return 'a time';
  if (Array.isArray(value)) return value.map(comparable);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, comparable(each)]));
}

/** The same write, but through `key` it points at a row that has never existed. */
function withMissingParents(step: Step, key: ForeignKey): Step {
  // A row may point at NOBODY already, and would be allowed to keep that.
  const pointers = pointerTo(key, identityOf(2 * NOBODY));
  if (step.rows) return { ...step, rows: step.rows.map((row) => ({ ...row, ...pointers })) };
  return { ...step, changes: { ...step.changes, ...(pointers as Step['changes']) } };
}

async function compareStep(step: Step, model: InMemory, real: InDatabase, note: (outcome: string) => void) {
  const [expected, actual] = [model.run(step), await real.run(step)];
  if (!(expected instanceof Failure)) {
    assert.deepEqual(comparable(actual), comparable(expected));
    if ([expected].flat().some(Boolean)) note(`${step.method} gives something`);
    return;
  }
  assert.ok(
    actual instanceof RepositoryError && expected.codes.includes(actual.code),
    `It should fail with ${expected.message}, but gave ${inspect(actual)}`,
  );
  note(`${step.method} fails with ${actual.code}`);

  // Of several keys that are refused, the message may name any.
  const [key, another] = expected.keys;
  if (!key || another) return;
  const forMissing = await real.run(withMissingParents(step, key));
  const shown = (error: unknown) => [String(error), (error as RepositoryError).constraint];
  assert.deepEqual(shown(actual), shown(forMissing));
}

async function compareRun(dice: Dice, { raw }: Bench, note: (outcome: string) => void) {
  const schema = randomSchema(dice);
  const model = new InMemory(schema, randomRows(dice, schema), note);
  const deployment = new Deployment(schema, raw);
  const app = await deployment.start(model.rows);
  const real = new InDatabase(deployment, app);

  try {
    for (let done = 0; done < STEPS; done++) {
      const { rows } = model;
      const step = randomStep(dice, schema, (shop) => new Sight(rows, shop));
      await compareStep(step, model, real, note).catch((cause: unknown) => {
        throw new Error(
          [inspect(cause), JSON.stringify(step), describe(schema), JSON.stringify(rows)].join('\n'),
          { cause },
        );
      });
    }
    for (const table of schema) {
      assert.deepEqual(
        comparable(await real.stored(table)),
        comparable(sorted(model.rows[table.name] ?? [])),
      );
    }
  } finally {
    await app.close();
  }
}

everywhere('in a random schema, relations reach all the visible rows and no hidden one', async (t, bench) => {
  const outcomes = new Set<string>();
  const property = fc.asyncProperty(
    fc.gen().map((generate) => new Dice(generate)),
    (dice) => compareRun(dice, bench, (outcome) => outcomes.add(outcome)),
  );
  // A run has thousands of choices, and shrinking would build a database for each. The failure names its step instead.
  await fc.assert(property, {
    ...RUNS,
    plugins: [fc.unbiased()],
    endOnFailure: true,
    includeErrorInReport: true,
  });
  t.deepEqual(
    OUTCOMES.filter((outcome) => !outcomes.has(outcome)),
    [],
  );
});
