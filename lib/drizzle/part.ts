import { is, View } from 'drizzle-orm';
import { PgTable } from 'drizzle-orm/pg-core';
import { type Class, Contract, extendContract, Fragment } from '../index.js';
import { injectDatabase } from './database/database.js';
import { explained } from './database/failures.js';
import { HAS_VISIBLE } from './database/transactional.js';
import { connectionOf } from './database/wrapping.js';
import { checkKeys, RepositoryError } from './error.js';
import { constructRepository } from './relations/composite.js';
import { inheritedStream } from './relations/stream.js';
import { BLUEPRINT } from './relations/targets.js';
import type { RepositoryPart } from './relations/types.js';
import { inheritedWith } from './relations/view.js';
import { membersOf } from './repository/fragment.js';
import type { Lists } from './repository/list-types.js';
import type { ColumnOf, ColumnsOf, DefaultKey, NullableTimestampOf } from './repository/method-types.js';
import type {
  Finders,
  LockMethods,
  Readable,
  ReadOptions,
  RepositoryOptions,
} from './repository/method-types.js';
import type { BulkUpserts, NewRow, Writable, WriteMethods } from './repository/method-types.js';
import { DERIVED } from './repository/names.js';
import { type Blueprint, Store, stores } from './repository/store.js';
import { keyOf, nameOf, Table, type TableOptions } from './table/table.js';

/** These call the composite's own methods, so they are no members of the contract. */
const INHERITED = {
  with: { value: inheritedWith, writable: true, configurable: true },
  stream: { value: inheritedStream, writable: true, configurable: true },
};

/** A fragment need not have these, and a user's own member may have such a name. So the contract derives them. */
const OPTIONAL = ['findSlice', 'lockById', 'upsertAll'];

/**
 * A part for `Compose` that has the methods to read and write a table. Each column gets `findBy…`, `findOneBy…`,
 * `countBy…`, `existsBy…` and `deleteBy…`, and `queries` lists the longer names. It is a contract, and brings its
 * own fragment.
 *
 * @example
 * abstract class Orders extends Compose(Repository(orders, { queries: ['findByUserIdAndStatusIn'] })) {}
 */
export function Repository<
  T extends Writable,
  const Key extends ColumnOf<T> | readonly ColumnOf<T>[] = DefaultKey<T>,
  const Names extends readonly string[] = [],
  Tenant extends ColumnOf<T> = never,
  SoftDelete extends NullableTimestampOf<T['$inferSelect']> = never,
  Version extends ColumnsOf<T['$inferSelect'], number | bigint> = never,
>(
  table: T,
  options?: RepositoryOptions<T['$inferSelect'], Key, Names, Tenant, SoftDelete, Version>,
): RepositoryPart<
  T['$inferSelect'],
  Lists<T['$inferSelect']> &
    Finders<T['$inferSelect'], Key, Names[number]> &
    WriteMethods<T['$inferSelect'], T['$inferInsert'], Key, Tenant, SoftDelete, Version>,
  LockMethods<T['$inferSelect'], Key> &
    BulkUpserts<T['$inferSelect'], NewRow<T['$inferInsert'], Tenant | Version>>
> {
  return partFor('Repository', table, options as TableOptions) as never;
}

/** Like `Repository`, without what writes. It also takes a view. */
export function ReadRepository<
  T extends Readable,
  const Key extends ColumnOf<T> | readonly ColumnOf<T>[] = DefaultKey<T>,
  const Names extends readonly string[] = [],
  Tenant extends ColumnOf<T> = never,
>(
  tableOrView: T,
  options?: ReadOptions<T['$inferSelect'], Key, Names, Tenant>,
): RepositoryPart<
  T['$inferSelect'],
  Lists<T['$inferSelect']> & Finders<T['$inferSelect'], Key, Names[number]>,
  LockMethods<T['$inferSelect'], Key>
> {
  return partFor('ReadRepository', tableOrView, options as TableOptions) as never;
}

function partFor(kind: 'Repository' | 'ReadRepository', given: unknown, options: TableOptions = {}): Class {
  const canWrite = kind === 'Repository';
  if (!is(given, PgTable) && (canWrite || !is(given, View))) {
    const fix =
      given === undefined ? 'A circular import usually causes this.' : 'Only ReadRepository takes a view.';
    throw new RepositoryError('INVALID_ARGUMENT', `${kind} needs a table from pgTable.\n${fix}`);
  }
  const source = given as PgTable;
  // The compiler lets a misspelt option pass if the options are in a variable.
  explained(`${kind}(${nameOf(source)})`, () => {
    checkKeys('options', options, ['key', 'queries', 'tenant', 'softDelete', 'version', 'database']);
  });
  const methods = methodsFor(canWrite, keyOf(source, options).length > 0, options.softDelete !== undefined);

  // Each call has a contract of its own, so that a test can replace the fragment of one table.
  abstract class Rows {}
  let table: Table | undefined;
  const blueprint: Blueprint = {
    contract: Rows,
    options,
    canWrite,
    methods,
    table: () =>
      (table ??= explained(`The repository of ${nameOf(source)}`, () => new Table(source, options))),
  };
  class DrizzleRows {
    constructor(database: object) {
      const store = new Store(blueprint.table(), connectionOf(database));
      stores.set(this, store);
      Object.assign(this, membersOf(blueprint, store));
    }
  }
  Object.defineProperties(DrizzleRows.prototype, INHERITED);
  Object.defineProperties(Rows.prototype, {
    ...INHERITED,
    [BLUEPRINT]: { value: blueprint },
    [HAS_VISIBLE]: { value: true },
  });
  Object.defineProperty(Rows, 'name', { value: `${kind}(${nameOf(source)})` });
  Object.defineProperty(DrizzleRows, 'name', { value: `Drizzle${Rows.name}` });
  const listed = methods.filter((method) => !OPTIONAL.includes(method));
  const optional = new RegExp(`^(${methods.filter((method) => OPTIONAL.includes(method)).join('|')})$`);
  Contract(...listed, ...(options.queries ?? []), DERIVED, optional)(Rows as never);
  extendContract(Rows, {
    synchronous: ['visible'],
    givesWay: [...OPTIONAL, ...Object.keys(INHERITED)],
    construct: (construct, surroundings) => constructRepository(blueprint, construct, surroundings),
  });
  Fragment(Rows, { implicit: true })(DrizzleRows);
  injectDatabase(DrizzleRows, options.database);
  return Rows;
}

function methodsFor(canWrite: boolean, hasKey: boolean, softDeletes: boolean): string[] {
  const methods = ['findAll', 'findPage', 'findSlice', 'findOne', 'count', 'exists', 'visible'];
  if (hasKey) methods.push('findById', 'findAllById', 'existsById', 'lockById');
  if (canWrite) methods.push('insert', 'insertAll', 'upsert', 'upsertAll', 'updateAll', 'deleteAll');
  if (canWrite && hasKey) methods.push('update', 'deleteById');
  if (canWrite && hasKey && softDeletes) methods.push('restoreById');
  return methods;
}
