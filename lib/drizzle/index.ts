export { Database, type DatabaseOptions, provideDatabase } from './database.js';
export { RepositoryError, type RepositoryErrorCode } from './error.js';
export type { Changes, NewRow, Page, Paging, Part, Reads, ReadsById, Restores } from './method-types.js';
export type { ReadMethods, WriteMethods, Writes, WritesById } from './method-types.js';
export type { ByColumn, Queries } from './name-types.js';
export { afterCommit } from './open-units.js';
export { ReadRepository, Repository } from './repository.js';
export { Transactional, type TransactionOptions } from './transactional.js';
