import { type Field, identityIn } from '../table/field.js';
import { isSameTable, referencesOf } from '../table/foreign-keys.js';
import { rowsAtOnce } from './inserts.js';
import { isOwnTable } from './parent-check.js';
import type { Row } from './selects.js';
import type { Store } from './store.js';

// Sorts the rows of `upsertAll` into statements. A statement sets the same columns in each of its rows.

export interface Entry {
  /** Its place among the user's rows. */
  readonly index: number;
  readonly row: Row;
  /** The columns that the user has given, in the table's order. */
  readonly given: readonly string[];
  /** Of its values in the columns of the conflict, if those are known. */
  readonly identity: string | undefined;
}

export interface Group {
  readonly given: readonly string[];
  readonly entries: readonly Entry[];
  /** Whether its rows may be each other's parents. */
  readonly isCircular: boolean;
}

/** A foreign key of a table to itself. */
interface Loop {
  readonly child: readonly Field[];
  readonly parent: readonly Field[];
}

export function groupsOf(store: Store, entries: readonly Entry[], extraParameters: number): Group[] {
  const { generations, inCircles } = generationsOf(entries, loopsOf(store));
  const size = rowsAtOnce(store.table, extraParameters);
  return [...generations, inCircles].flatMap((generation) =>
    byColumns(generation).flatMap((alike) =>
      Array.from({ length: Math.ceil(alike.length / size) }, (_, place) => ({
        given: alike[0]?.given ?? [],
        entries: alike.slice(place * size, (place + 1) * size),
        isCircular: generation === inCircles,
      })),
    ),
  );
}

/** Each call takes its locks in the same order, so that two which have the same rows do not deadlock. */
function byColumns(entries: readonly Entry[]): Entry[][] {
  const groups = new Map<string, Entry[]>();
  for (const entry of entries.toSorted(byIdentity)) {
    const columns = entry.given.join('\0');
    const group = groups.get(columns);
    if (group) group.push(entry);
    else groups.set(columns, [entry]);
  }
  return [...groups.values()];
}

function byIdentity({ identity: one = '' }: Entry, { identity: other = '' }: Entry): number {
  return one < other ? -1 : Number(one !== other);
}

function loopsOf({ table, bounds }: Store): Loop[] {
  const inSchema = referencesOf(table)
    .filter(({ foreignTable }) => isSameTable(foreignTable, table.source))
    .map(({ fields, foreignColumns }) => ({
      child: fields,
      parent: foreignColumns.flatMap((column) => table.fieldFor(column) ?? []),
    }));
  const declared = bounds.parents
    .filter(isOwnTable)
    .map(({ key }) => ({ child: key.child.fields, parent: key.parent.fields }));
  return [...inSchema, ...declared];
}

/** A row comes in a later generation than its parent, if that is among them too. */
function generationsOf(
  entries: readonly Entry[],
  loops: readonly Loop[],
): { generations: (readonly Entry[])[]; inCircles: Entry[] } {
  const children = new Map<Entry, Entry[]>();
  const parentsLeft = entries.map(() => 0);
  for (const loop of loops) {
    const byKey = new Map(entries.map((entry) => [identityIn(entry.row, loop.parent), entry]));
    byKey.delete(undefined);
    for (const entry of entries) {
      const parent = byKey.get(identityIn(entry.row, loop.child));
      if (!parent || parent === entry) continue;
      if (!children.has(parent)) children.set(parent, []);
      children.get(parent)?.push(entry);
      (parentsLeft[entry.index] as number)++;
    }
  }
  const generations: Entry[][] = [];
  let generation = entries.filter(({ index }) => parentsLeft[index] === 0);
  while (generation.length > 0) {
    generations.push(generation);
    const reached = generation.flatMap((entry) => children.get(entry) ?? []);
    generation = reached.filter(({ index }) => --(parentsLeft[index] as number) === 0);
  }
  return { generations, inCircles: entries.filter(({ index }) => parentsLeft[index] !== 0) };
}
