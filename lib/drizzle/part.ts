import { is, View } from 'drizzle-orm';
import { PgTable } from 'drizzle-orm/pg-core';
import { type Class, Contract, Fragment } from '../index.js';
import { connectionOf, injectDatabase } from './database/database.js';
import { explained } from './database/drivers.js';
import { checkKeys, RepositoryError } from './error.js';
import { membersOf } from './repository/fragment.js';
import type {
  ColumnOf,
  DefaultKey,
  Part,
  Readable,
  ReadMethods,
  ReadOptions,
} from './repository/method-types.js';
import type {
  ColumnsOf,
  RepositoryOptions,
  NullableTimestampOf,
  Writable,
  WriteMethods,
} from './repository/method-types.js';
import { DERIVED } from './repository/names.js';
import { keyOf, nameOf, type TableOptions } from './table/table.js';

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
): Part<
  ReadMethods<T['$inferSelect'], Key, Names[number]> &
    WriteMethods<T['$inferSelect'], T['$inferInsert'], Key, Tenant, SoftDelete, Version>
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
): Part<ReadMethods<T['$inferSelect'], Key, Names[number]>> {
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
  class DrizzleRows {
    constructor(database: object) {
      Object.assign(this, membersOf({ source, options, canWrite, methods }, connectionOf(database)));
    }
  }
  Object.defineProperty(Rows, 'name', { value: `${kind}(${nameOf(source)})` });
  Object.defineProperty(DrizzleRows, 'name', { value: `Drizzle${Rows.name}` });
  Contract(...methods, ...(options.queries ?? []), DERIVED)(Rows as never);
  Fragment(Rows, { implicit: true })(DrizzleRows);
  injectDatabase(DrizzleRows, options.database);
  return Rows;
}

function methodsFor(canWrite: boolean, hasKey: boolean, softDeletes: boolean): string[] {
  const methods = ['findAll', 'findPage', 'findOne', 'count', 'exists', 'visible'];
  if (hasKey) methods.push('findById', 'findAllById', 'existsById');
  if (canWrite) methods.push('insert', 'insertAll', 'upsert', 'updateAll', 'deleteAll');
  if (canWrite && hasKey) methods.push('update', 'deleteById');
  if (canWrite && hasKey && softDeletes) methods.push('restoreById');
  return methods;
}
