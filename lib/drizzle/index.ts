export { Database, type DatabaseOptions, provideDatabase } from './database/database.js';
export { RepositoryError, type RepositoryErrorCode } from './error.js';
export type {
  Changes,
  NewRow,
  Page,
  Paging,
  Part,
  Reads,
  ReadsById,
  Restores,
} from './repository/method-types.js';
export type { ReadMethods, WriteMethods, Writes, WritesById } from './repository/method-types.js';
export type { ByColumn, Queries } from './repository/name-types.js';
export type { Listed, Lists, LongLists, Slice, Slicing } from './repository/list-types.js';
export type { Finding, Sort } from './repository/option-types.js';
export type { ResultIn } from './repository/union-types.js';
export type { BulkUpserts, LockMethods, Locks } from './repository/method-types.js';
export { afterCommit, afterRollback } from './database/open-units.js';
export { rolledBack } from './database/rolled-back.js';
export { ReadRepository, Repository } from './part.js';
export { Transactional, type TransactionOptions } from './database/transactional.js';
export { belongsTo, hasMany, hasOne, manyToMany } from './relations/declarations.js';
export type { Loaded, Loading, Relating, Relation, RepositoryPart, With } from './relations/types.js';
