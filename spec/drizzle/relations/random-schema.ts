import type { Dice } from './dice.js';

export type Row = Record<string, unknown>;
export type Sort = Record<string, 'asc' | 'desc'>;

/**
 * Besides its foreign keys, each table has a unique `no`, a `rank` with many ties, and a `zone` and a `seat` that are
 * unique only together. A tenant is in `shop`, and a soft delete in `deletedAt`.
 */
export interface Table {
  readonly name: string;
  readonly hasTenant: boolean;
  readonly hasSoftDelete: boolean;
  /** Whether `no` is its primary key. Only a table of links may lack one. */
  readonly hasKey: boolean;
  readonly foreignKeys: ForeignKey[];
  readonly relations: Relation[];
}

export interface ForeignKey {
  readonly name: string;
  readonly child: Table;
  readonly parent: Table;
  /** Each column of the child, with the column of the parent that it holds. */
  readonly columns: Record<string, string>;
  readonly isNullable: boolean;
  /** Whether Drizzle's schema has it. If not, only `on` names it. */
  readonly isDeclared: boolean;
  /** Whether the database has it. If not, a row can point at nothing. */
  readonly isEnforced: boolean;
  /** With `'none'`, only the parent has relations over it. */
  readonly belongsTo: 'none' | 'optional' | 'required';
}

export interface Relation {
  readonly name: string;
  readonly kind: 'belongsTo' | 'hasOne' | 'hasMany' | 'manyToMany';
  readonly target: Table;
  readonly key: ForeignKey;
  /** For `manyToMany`, the key from a link to the target. */
  readonly onward?: ForeignKey;
  readonly sort?: Sort | undefined;
}

export const isToMany = ({ kind }: Relation) => kind === 'hasMany' || kind === 'manyToMany';

/** The columns that exist only for this key. The tenant's may be a part of several. */
export const ownColumnsOf = (key: ForeignKey) => Object.keys(key.columns).filter((name) => name !== 'shop');

/** The columns that tell one row from another. */
export const identityOf = (no: number): Row => ({ no, zone: no % 3, seat: Math.floor(no / 3) });

/** Without a key to break ties, only `no` makes an order certain. */
export function randomSort(dice: Dice, table: Table): Sort | undefined {
  const direction = () => dice.pick(['asc', 'desc']);
  if (!table.hasKey) return { rank: direction(), no: direction() };
  return dice.maybe(50, () => ({ [dice.pick(['rank', 'zone', 'no'])]: direction() }));
}

/** Three or four tables that point at each other and at themselves, and a table of links. */
export function randomSchema(dice: Dice): Table[] {
  const tables = ['a', 'b', 'c', 'd'].slice(dice.below(2)).map((name) => randomTable(dice, name, true));
  for (const [index, child] of tables.entries()) {
    // A required parent always stands earlier, so there are chains but no circle.
    const previous = tables[index - 1];
    if (previous) connect(dice, child, previous, ['required', 'required', 'required', 'optional']);
    if (previous && dice.chance(30)) connect(dice, child, dice.pick(tables.slice(0, index)), ['required']);
    if (dice.chance(50)) connect(dice, child, child, ['optional']);
    if (dice.chance(40)) connect(dice, child, dice.pick(tables), ['optional', 'optional', 'none']);
  }
  return [...tables, randomLinks(dice, tables)];
}

function randomTable(dice: Dice, name: string, hasKey: boolean): Table {
  const [hasTenant, hasSoftDelete] = [dice.chance(55), dice.chance(55)];
  return { name, hasTenant, hasSoftDelete, hasKey, foreignKeys: [], relations: [] };
}

function randomLinks(dice: Dice, tables: Table[]): Table {
  const links = randomTable(dice, 'links', dice.chance(50));
  const end = () => connect(dice, links, dice.pick(tables), ['required', 'optional']);
  const join = (key: ForeignKey, onward: ForeignKey) => {
    const [name, target] = [`${key.name}Linked`, onward.parent];
    key.parent.relations.push({
      name,
      kind: 'manyToMany',
      target,
      key,
      onward,
      sort: randomSort(dice, target),
    });
  };
  const [left, right] = [end(), end()];
  join(left, right);
  join(right, left);
  return links;
}

/** Adds a foreign key, and the relations over it. */
function connect(dice: Dice, child: Table, parent: Table, choices: ForeignKey['belongsTo'][]): ForeignKey {
  const name = `${child.name}${child.foreignKeys.length}`;
  const columns = dice.pick([
    { [name]: 'no' },
    { [name]: 'no' },
    { [`${name}Zone`]: 'zone', [`${name}Seat`]: 'seat' },
    child.hasTenant && parent.hasTenant ? { shop: 'shop', [name]: 'no' } : { [name]: 'no' },
  ]);
  const belongsTo = dice.pick(choices);
  const key: ForeignKey = {
    name,
    child,
    parent,
    columns,
    belongsTo,
    isNullable: belongsTo !== 'required' && dice.chance(70),
    isDeclared: Object.keys(columns).length > 1 || dice.chance(50),
    isEnforced: dice.chance(50),
  };
  child.foreignKeys.push(key);

  if (belongsTo !== 'none')
    child.relations.push({ name: `${name}Parent`, kind: 'belongsTo', target: parent, key });
  const down = { target: child, key };
  parent.relations.push({ ...down, name: `${name}Children`, kind: 'hasMany', sort: randomSort(dice, child) });
  if (dice.chance(35)) parent.relations.push({ ...down, name: `${name}Child`, kind: 'hasOne' });
  return key;
}

/** A line for each table and each foreign key, for the report of a failure. */
export function describe(schema: Table[]): string {
  const lineOf = (part: Table | ForeignKey) =>
    JSON.stringify({ ...part, foreignKeys: undefined, relations: undefined }, (name, value: unknown) =>
      name === 'child' || name === 'parent' ? (value as Table).name : value,
    );
  return schema.flatMap((table) => [table, ...table.foreignKeys].map(lineOf)).join('\n');
}
