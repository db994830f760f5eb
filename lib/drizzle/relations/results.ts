import type { Proof } from '../repository/proof.js';
import type { Row } from '../repository/selects.js';
import { Batches } from './batches.js';
import { copyOf, type Found } from './load.js';

// Finds the rows in whatever a method has given, and puts loaded copies in their places.

export interface Loader {
  /** A row is any object that has these. */
  readonly keys: readonly string[];
  /** Gives a copy for each row. */
  load(found: Found): Promise<Row[]>;
}

/** Loads into a row, a list of rows, a page, a slice or a stream. Any other result passes unchanged. */
export async function loadInto(result: unknown, loader: Loader, proof?: Proof): Promise<unknown> {
  if (Array.isArray(result)) return loadList(result, loader, proof);
  if (isRow(result, loader)) return (await loader.load({ rows: [result], proof }))[0];
  const rows = (result as { rows?: unknown } | null | undefined)?.rows;
  if (!Array.isArray(rows)) return loadIntoStream(result, loader);
  const loaded = await loadList(rows, loader, proof);
  return loaded === rows ? result : Object.assign(copyOf(result as Row), { rows: loaded });
}

/** A stream of the user's own is loaded row by row: to read ahead in it could wait for ever. */
export function loadIntoStream(result: unknown, loader: Loader): unknown {
  if (result instanceof Batches) return result.mapBatches(({ rows, proof }) => loadList(rows, loader, proof));
  if (!isOnlyIterable(result)) return result;
  return (async function* () {
    for await (const item of result) yield await loadInto(item, loader);
  })();
}

/** A generator, or an object that is nothing but iterable. A stream of Node or of the web would lose its methods. */
function isOnlyIterable(value: unknown): value is AsyncIterable<unknown> {
  if (typeof value !== 'object' || !value || !(Symbol.asyncIterator in value)) return false;
  return (
    'throw' in value ||
    (Reflect.getPrototypeOf(value) === Object.prototype && Object.keys(value).length === 0)
  );
}

async function loadList<Item>(
  list: readonly Item[],
  loader: Loader,
  proof?: Proof,
): Promise<readonly (Item | Row)[]> {
  const rows = list.filter((item) => isRow(item, loader)) as Row[];
  if (rows.length === 0) return list;
  const copies = (await loader.load({ rows, proof })).values();
  return rows.length === list.length
    ? [...copies]
    : list.map((item) => (isRow(item, loader) ? (copies.next().value as Row) : item));
}

function isRow(value: unknown, { keys }: Loader): value is Row {
  return typeof value === 'object' && value !== null && keys.every((key) => key in value);
}
