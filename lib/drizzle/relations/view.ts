import { explain } from '../database/drivers.js';
import { invalid } from '../error.js';
import { type Proof, watch } from '../repository/proof.js';
import type { Row } from '../repository/selects.js';
import type { Table } from '../table/table.js';
import { copyOf, withRelations } from './load.js';
import type { Side } from './model.js';
import { type Load, planLoads } from './plan.js';
import { sideOf } from './targets.js';

type Method = (...args: unknown[]) => unknown;

/** The built-in methods that write, and give rows. */
const WRITES: readonly unknown[] = ['insert', 'insertAll', 'upsert', 'update'];

/** The `with` that a composite inherits from its `Repository(...)` part. */
export function inheritedWith(this: object, relations: unknown): object {
  return viewOf(Object(this) as object, [relations]);
}

/** `service` itself, but for the rows that its methods give. `wanted` has the argument of each `with`. */
function viewOf(service: object, wanted: readonly unknown[]): object {
  let planned: { side: Side; loads: Load[] } | undefined;

  // A view in a field is made before its composite has any relations, so this waits for the first call.
  function plan(): { side: Side; loads: Load[] } {
    const side = sideOf(service) ?? invalid('with needs a composite that the application has constructed.');
    const loads = wanted.flatMap((relations) => planLoads(side, relations));
    return { side, loads: [...new Map(loads.map((load) => [load.name, load])).values()] };
  }

  function call(member: string | symbol, method: Method, args: unknown[]): unknown {
    const label = (): string => `${service.constructor.name}.with(...).${String(member)}`;
    const fail = (error: unknown): Promise<never> => Promise.reject(explain(error, label()) as Error);
    try {
      planned ??= plan();
    } catch (error) {
      return fail(error);
    }
    const { side, loads } = planned;
    const run = (): unknown => {
      const { result, proof } = watch(() => method.apply(service, args));
      if (!isThenable(result)) return result;
      return Promise.resolve(result).then((value) =>
        loadInto(value, side.bounds.table, loads, proof).catch(fail),
      );
    };
    if (loads.length === 0 || !side.connection || !WRITES.includes(member)) return run();
    return side.connection.transact(String(member), side.demandsOf(member), run);
  }

  return new Proxy(Object.create(service) as object, {
    get(_, member): unknown {
      const value: unknown = Reflect.get(service, member);
      if (value === inheritedWith) return (more: unknown) => viewOf(service, [...wanted, more]);
      if (typeof value !== 'function' || member === 'constructor' || member === 'visible') return value;
      return new Proxy(value as Method, { apply: (method, __, args) => call(member, method, args) });
    },
    set: (_, member, value) => Reflect.set(service, member, value),
  });
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
}

/** Loads into a row, a list of rows or a page. Any other result passes unchanged. */
async function loadInto(
  result: unknown,
  table: Table,
  loads: readonly Load[],
  proof: Proof | undefined,
): Promise<unknown> {
  const isRow = (value: unknown): value is Row =>
    typeof value === 'object' && value !== null && table.keys.every((key) => key in value);
  const loadList = async (list: readonly unknown[]): Promise<readonly unknown[]> => {
    const rows = list.filter(isRow);
    if (rows.length === 0) return list;
    const copies = (await withRelations({ rows, proof }, loads)).values();
    return rows.length === list.length
      ? [...copies]
      : list.map((item) => (isRow(item) ? copies.next().value : item));
  };
  if (Array.isArray(result)) return loadList(result);
  if (isRow(result)) return (await withRelations({ rows: [result], proof }, loads))[0];
  const rows = (result as { rows?: unknown } | null | undefined)?.rows;
  const loaded = Array.isArray(rows) ? await loadList(rows) : rows;
  return loaded === rows ? result : Object.assign(copyOf(result as Row), { rows: loaded });
}
