import type { Dice } from './dice.js';
import { NOBODY, pointerTo, SHOPS } from './random-rows.js';
import { type ForeignKey, identityOf, isToMany, ownColumnsOf, randomSort } from './random-schema.js';
import type { Relation, Row, Table } from './random-schema.js';
import type { Change, Choice, Condition, Method, Step, Wanted } from './steps.js';
import type { Sight } from './sight.js';

/** What a step is chosen for. It looks at the rows, because blind choices would rarely meet a visible one. */
interface Scene {
  readonly dice: Dice;
  readonly table: Table;
  readonly sight: Sight;
}

const ARGUMENTS: Record<Method, (scene: Scene) => Partial<Step>> = {
  findAll: (scene) => ({ ...filter(scene, 40), ...loads(scene, 100) }),
  findPage: (scene) => ({ ...filter(scene, 40), ...loads(scene, 80) }),
  findById: (scene) => ({ value: randomRow(scene).no as number, ...loads(scene, 80) }),
  count: (scene) => filter(scene, 80),
  findByRank: (scene) => ({ value: scene.dice.below(3), ...loads(scene, 80) }),
  countByRank: ({ dice }) => ({ value: dice.below(3) }),
  ownQuery: (scene) => filter(scene, 100),
  ownVisibleQuery: (scene) => filter(scene, 70),
  ownAliasQuery: (scene) => filter(scene, 70),
  insert: (scene) => ({ rows: newRows(scene, 1), ...loads(scene, 30) }),
  insertAll: (scene) => ({ rows: newRows(scene, 2 + scene.dice.below(2)), ...loads(scene, 30) }),
  upsert: (scene) => ({
    rows: scene.dice.chance(25) ? newRows(scene, 1) : [edited(scene)],
    ...loads(scene, 30),
  }),
  update(scene) {
    const row = randomRow(scene);
    return { value: row.no as number, changes: randomChanges(scene, row), ...loads(scene, 30) };
  },
  updateAll: (scene) => ({ ...filter(scene, 100), changes: randomChanges(scene, randomRow(scene)) }),
  deleteById: (scene) => ({ value: randomRow(scene).no as number }),
  deleteAll({ dice, table }) {
    // It is kept narrow, so that later steps still find rows.
    const left = { is: 'equal', column: 'zone', value: dice.below(3) } as const;
    return { where: { is: 'and', left, right: randomCondition(dice, table, 2) } };
  },
  restoreById({ dice, table, sight }) {
    const deleted = sight.all(table).filter((row) => row.deletedAt);
    return { value: deleted.length > 0 && dice.chance(85) ? (dice.pick(deleted).no as number) : 1 };
  },
};

export const METHODS = Object.keys(ARGUMENTS) as Method[];

const MORE_OFTEN: Method[] = ['findAll', 'findAll', 'insertAll', 'upsert', 'update', 'update', 'updateAll'];

function isOffered(table: Table, method: Method): boolean {
  if (method === 'restoreById' && !table.hasSoftDelete) return false;
  return table.hasKey || !/ById|^update$|^upsert$/.test(method);
}

export function randomStep(dice: Dice, schema: Table[], sightOf: (shop: string) => Sight): Step {
  const [table, shop] = [dice.pick(schema), dice.pick(SHOPS)];
  const method = dice.pick([...METHODS, ...MORE_OFTEN].filter((each) => isOffered(table, each)));
  return { method, table: table.name, shop, ...ARGUMENTS[method]({ dice, table, sight: sightOf(shop) }) };
}

const filter = ({ dice, table }: Scene, percent: number) => ({
  where: dice.maybe(percent, () => randomCondition(dice, table, 3)),
});

const loads = ({ dice, table }: Scene, percent: number) => ({
  wanted: dice.maybe(percent, () => randomWanted(dice, table, 3)),
});

/** A schema has only two `manyToMany`, and they have the most cases. So they are chosen more often. */
function randomRelation(dice: Dice, { relations }: Table): Relation {
  const linked = relations.filter(({ onward }) => onward);
  return dice.pick(linked.length > 0 && dice.chance(45) ? linked : relations);
}

function randomCondition(dice: Dice, table: Table, depth: number): Condition {
  const is = depth === 0 ? 'less' : dice.pick(['equal', 'not', 'and', 'or', 'some', 'some', 'some']);
  const inner = (of = table) => randomCondition(dice, of, depth - 1);
  switch (is) {
    case 'equal':
      return { is, column: 'rank', value: dice.below(3) };
    case 'less':
      return { is, column: 'no', value: 3 + dice.below(7) };
    case 'not':
      return { is, of: inner() };
    case 'and':
    case 'or':
      return { is, left: inner(), right: inner() };
    case 'some': {
      const { name, target } = randomRelation(dice, table);
      return { is, relation: name, where: dice.maybe(65, () => inner(target)) };
    }
  }
}

function randomWanted(dice: Dice, table: Table, depth: number): Wanted {
  const relations = Array.from({ length: 1 + dice.below(2) }, () => randomRelation(dice, table));
  return Object.fromEntries(
    relations.map((relation) => [relation.name, randomChoice(dice, relation, depth)]),
  );
}

function randomChoice(dice: Dice, relation: Relation, depth: number): Wanted[string] {
  const { target } = relation;
  if (dice.chance(15)) return true;
  if (isToMany(relation) && dice.chance(30)) return 'count';
  const choice: Choice = {
    columns: dice.maybe(30, () => [dice.pick(['no', 'rank']), ...dice.some(30, ['zone', 'seat'])]),
    with: dice.maybe(depth > 1 ? 55 : 0, () => randomWanted(dice, target, depth - 1)),
  };
  if (!isToMany(relation)) return choice;
  return {
    ...choice,
    where: dice.maybe(35, () => randomCondition(dice, target, 2)),
    sort: dice.maybe(50, () => randomSort(dice, target)),
    limit: dice.maybe(40, () => dice.pick([0, 1, 1, 1, 2])),
  };
}

/** Mostly a visible row, often any row, and now and then one that does not exist. */
function randomRow({ dice, table, sight }: Scene): Row {
  const rows = dice.chance(70) ? sight.visible(table) : sight.all(table);
  return rows.length > 0 && dice.chance(95) ? dice.pick(rows) : identityOf(NOBODY);
}

function randomPointer(scene: Scene, key: ForeignKey): Row {
  const isNull = key.isNullable && scene.dice.chance(15);
  return pointerTo(key, isNull ? undefined : randomRow({ ...scene, table: key.parent }));
}

/** They may point at each other, forwards and backwards, and at themselves. */
function newRows(scene: Scene, length: number): Row[] {
  const { dice, table, sight } = scene;
  const first = 1 + Math.max(8, ...sight.all(table).map(({ no }) => no as number));
  const identities = Array.from({ length }, (_, index) => identityOf(first + index));
  const pointer = (key: ForeignKey) =>
    key.parent === table && dice.chance(50)
      ? pointerTo(key, dice.pick(identities))
      : randomPointer(scene, key);
  return identities.map((identity) => ({
    ...identity,
    rank: dice.below(3),
    ...(table.hasSoftDelete && dice.chance(10) && { deletedAt: new Date(0) }),
    ...Object.fromEntries(table.foreignKeys.flatMap((key) => Object.entries(pointer(key)))),
  }));
}

/** A stored row, as a form would send it back: each of its parents is the same, another, or left out. */
function edited(scene: Scene): Row {
  const { dice, table } = scene;
  const row = randomRow(scene);
  if (row.no === NOBODY) return newRows(scene, 1)[0] as Row;
  const pointers = table.foreignKeys
    .filter((key) => !key.isNullable || dice.chance(80))
    .flatMap((key) => Object.entries(sameOrOther(scene, key, row)));
  return { ...identityOf(row.no as number), rank: dice.below(3), ...Object.fromEntries(pointers) };
}

function sameOrOther(scene: Scene, key: ForeignKey, row: Row): Row {
  if (row.no === NOBODY || scene.dice.chance(50)) return randomPointer(scene, key);
  return Object.fromEntries(ownColumnsOf(key).map((name) => [name, row[name]]));
}

/** It may change only one column of a key that has two. */
function randomChanges(scene: Scene, row: Row): Record<string, Change> {
  const { dice, table } = scene;
  const pointers = table.foreignKeys.flatMap((key) => Object.entries(sameOrOther(scene, key, row)));
  const changes = dice
    .some(70, pointers as [string, number | null][])
    .map(([name, value]): [string, Change] => [
      name,
      dice.pick([value, value, { sql: value }, { plus: dice.pick([0, 0, 1, 2]) }]),
    ]);
  return { rank: dice.below(3), ...Object.fromEntries(changes) };
}
