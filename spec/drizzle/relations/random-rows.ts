import type { Dice } from './dice.js';
import { type ForeignKey, identityOf, ownColumnsOf, type Row, type Table } from './random-schema.js';

/** The rows of each table, by its name, whoever may see them. */
export type Rows = Record<string, Row[]>;

export const SHOPS = ['north', 'south'] as const;

const NUMBERS = [1, 2, 3, 4, 5, 6, 7, 8];

/** No row ever has this number. */
export const NOBODY = 999;

/** The values with which a row points at `parent`. */
export function pointerTo(key: ForeignKey, parent: Row | undefined): Row {
  return Object.fromEntries(
    ownColumnsOf(key).map((name) => [name, parent?.[key.columns[name] as string] ?? null]),
  );
}

/** Rows that no repository has checked. Most point within their tenant, and the rest wherever the database lets them. */
export function randomRows(dice: Dice, schema: Table[]): Rows {
  const shopOf = (no: number) => SHOPS[no % 2];

  function randomPointer(key: ForeignKey, no: number): Row {
    if (key.isNullable && dice.chance(15)) return pointerTo(key, undefined);
    if (!key.isEnforced && dice.chance(8)) return pointerTo(key, identityOf(NOBODY));
    const mayCross =
      !(key.isEnforced && 'shop' in key.columns) && dice.chance(key.child.name === 'links' ? 60 : 30);
    // Links choose among few parents, so that the same link often comes twice.
    const parents = key.child.name === 'links' ? NUMBERS.slice(0, 4) : NUMBERS;
    return pointerTo(
      key,
      identityOf(dice.pick(parents.filter((each) => mayCross || shopOf(each) === shopOf(no)))),
    );
  }

  const randomRow = (table: Table, no: number): Row => ({
    ...identityOf(no),
    rank: dice.below(3),
    ...(table.hasTenant && { shop: shopOf(no) }),
    ...(table.hasSoftDelete && { deletedAt: dice.chance(20) ? new Date(0) : null }),
    ...Object.fromEntries(table.foreignKeys.flatMap((key) => Object.entries(randomPointer(key, no)))),
  });

  // They are stored backwards, so that no order comes out right by luck.
  const numbers = NUMBERS.toReversed();
  return Object.fromEntries(schema.map((table) => [table.name, numbers.map((no) => randomRow(table, no))]));
}
