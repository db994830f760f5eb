import { isDeepStrictEqual } from 'node:util';
import { explain, explained } from '../database/failures.js';
import { checkKeys, invalid } from '../error.js';
import type { Slice } from '../repository/list-types.js';
import { chosenFields, ordersOf } from '../repository/paging.js';
import { watch } from '../repository/proof.js';
import type { Row } from '../repository/selects.js';
import { stores } from '../repository/store.js';
import type { Bounds } from '../table/bounds.js';
import { checkCondition } from '../table/conditions.js';
import { Batches, type Reading } from './batches.js';
import { withRelations } from './load.js';
import { sideOf } from './targets.js';

const BATCH_SIZE = 1000;

interface Sliced {
  findSlice?: (where: unknown, options: object) => PromiseLike<Slice<Row>>;
}

/** The `stream` that a composite inherits from its `Repository(...)` part. What is wrong fails its first batch. */
export function inheritedStream(this: Sliced | undefined, where: unknown, options: object = {}): Batches {
  const service = Object(this) as Sliced;
  const method = `${service.constructor.name}.stream`;
  try {
    const read = explained(method, () => readingOf(service, where, options));
    return new Batches((after) =>
      read(after).catch((error: unknown) => Promise.reject(explain(error, method) as Error)),
    );
  } catch (error) {
    return new Batches(() => Promise.reject(error as Error));
  }
}

function readingOf(service: Sliced, where: unknown, options: object): Reading {
  const side = sideOf(service);
  const { bounds } =
    side ??
    stores.get(service) ??
    invalid('it must be called on its repository, as in orders.stream(), once that is constructed.');
  checkKeys('the second argument', options, ['sort', 'columns']);
  const { sort = {}, columns } = options as Row;
  checkCondition(where);
  ordersOf(bounds.table, sort, []);
  const fields = chosenFields(bounds.table, columns);
  // An override may need any column.
  const narrowsLater = !!fields && !!side?.overridesSlices;
  const slicing = { ...(narrowsLater ? { sort } : options), limit: BATCH_SIZE };
  const madeFor = tenantsOf(bounds);

  return async (after) => {
    refuseOtherTenants(tenantsOf(bounds), madeFor);
    const { result, proof } = watch(() => service.findSlice?.(where, { ...slicing, after }));
    const { rows, next } = Object(await result) as Partial<Slice<Row>>;
    if (!Array.isArray(rows)) invalid('it reads through findSlice, which has given no slice.');
    return { rows: narrowsLater ? await withRelations({ rows, proof }, [], fields) : rows, proof, next };
  };
}

function refuseOtherTenants(current: unknown[] | undefined, madeFor: unknown[] | undefined): void {
  if (isDeepStrictEqual(current, madeFor)) return;
  const how = current ? 'as another tenant than the one that it was made for' : 'with no tenant';
  invalid(`it is read ${how}.\nMake it and read it in the same scope.`);
}

/** With no tenant, it is left to `findSlice` to fail. A test's stub may need none. */
function tenantsOf(bounds: Bounds): unknown[] | undefined {
  try {
    return bounds.tenants();
  } catch {
    return undefined;
  }
}
