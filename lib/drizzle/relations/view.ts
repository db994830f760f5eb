import { explain } from '../database/failures.js';
import { invalid } from '../error.js';
import { chosenFields } from '../repository/paging.js';
import { watch } from '../repository/proof.js';
import type { Row } from '../repository/selects.js';
import type { Field } from '../table/field.js';
import type { Table } from '../table/table.js';
import { Batches } from './batches.js';
import { withRelations } from './load.js';
import type { Side } from './model.js';
import { keysFor, type Load, planLoads } from './plan.js';
import { type Loader, loadInto, loadIntoStream } from './results.js';
import { sideOf } from './targets.js';

type Method = (...args: unknown[]) => unknown;

/** What a method is called with, the columns that its rows then have, and those that its caller gets. */
interface Shape {
  readonly args: unknown[];
  readonly keys: readonly string[];
  readonly columns: readonly Field[] | undefined;
}

/** The built-in methods that write, and give rows. */
const WRITES: readonly unknown[] = ['insert', 'insertAll', 'upsert', 'upsertAll', 'update'];
/** Those that take `columns`. */
const LISTS: readonly unknown[] = ['findAll', 'findPage', 'findSlice', 'stream'];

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

  function call(member: string | symbol, method: Method, given: unknown[]): unknown {
    const label = (): string => `${service.constructor.name}.with(...).${String(member)}`;
    const fail = (error: unknown): Promise<never> => Promise.reject(explain(error, label()) as Error);
    let shape: Shape;
    try {
      planned ??= plan();
      shape = shapeOf(planned.side.bounds.table, planned.loads, member, given);
    } catch (error) {
      return member === 'stream' ? new Batches(() => fail(error)) : iterable(fail(error));
    }
    const { side, loads } = planned;
    const { args, keys, columns } = shape;
    const loader: Loader = { keys, load: (found) => withRelations(found, loads, columns).catch(fail) };
    const run = (): unknown => {
      const { result, proof } = watch(() => method.apply(service, args));
      if (!isThenable(result)) return loadIntoStream(result, loader);
      return Promise.resolve(result).then((value) => loadInto(value, loader, proof));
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

/** If a list has `columns`, the keys of the relations are read too, and dropped after the load. */
function shapeOf(table: Table, loads: readonly Load[], member: unknown, args: unknown[]): Shape {
  const options = Object(args[1]) as Row;
  const columns = LISTS.includes(member) ? chosenFields(table, options.columns) : undefined;
  if (!columns) return { args, keys: table.keys, columns };
  const keys = [...new Set([...columns, ...keysFor(loads)])].map(({ key }) => key);
  return { args: args.with(1, { ...options, columns: keys }), keys, columns };
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
}

/** The method that has been refused may be one that gives a stream, whose caller must get the failure too. */
function iterable(failure: Promise<never>): Promise<never> & AsyncIterable<never> {
  return Object.assign(failure, { [Symbol.asyncIterator]: () => ({ next: () => failure }) });
}
