import { sql } from 'drizzle-orm';
import type { PgTable } from 'drizzle-orm/pg-core';
import type { Deriver } from '../../index.js';
import type { Connection } from '../database/connection.js';
import { methodFor } from './derived.js';
import { explain, explained } from '../database/drivers.js';
import { invalid, RepositoryError } from '../error.js';
import { insertsOf } from './inserts.js';
import { readName } from './names.js';
import { type Methods, readsOf } from './reads.js';
import { nameOf, Table, type TableOptions } from '../table/table.js';
import { writesOf } from './writes.js';

/** What one call of `Repository` or `ReadRepository` has asked for. */
export interface Blueprint {
  readonly source: PgTable;
  readonly options: TableOptions;
  readonly canWrite: boolean;
  /** The methods that are not derived. */
  readonly methods: readonly string[];
}

/** The members of a repository's fragment. A wrong option or name throws here, and so stops the start. */
export function membersOf(
  { source, options, canWrite, methods }: Blueprint,
  connection: Connection,
): Deriver {
  const name = nameOf(source);
  const table = explained(`The repository of ${name}`, () => new Table(source, options));
  const all: Methods = {
    ...readsOf(table, connection),
    ...(canWrite && { ...writesOf(table, connection), ...insertsOf(table, connection) }),
  };
  const derive = (member: string): Methods[string] =>
    explained(`${name}.${member}`, () => {
      const query = readName(member, table.fields);
      if (query.verb === 'delete' && !canWrite) invalid('a ReadRepository does not delete.');
      return rejecting(`${name}.${member}`, methodFor(query, table, connection));
    });

  const members: Methods = {};
  for (const method of methods) {
    if (all[method]) members[method] = rejecting(`${name}.${method}`, all[method]);
  }
  const problems = (options.queries ?? []).flatMap((query) => {
    try {
      members[query] ??= derive(query);
      return [];
    } catch (error) {
      return (error as Error).message;
    }
  });
  if (problems.length > 0) throw new RepositoryError('INVALID_ARGUMENT', problems.join('\n'));

  return {
    ...members,
    visible: (where: unknown) =>
      explained(`${name}.visible`, () => sql`(${table.visible(where) ?? sql`true`})`),
    derive(member) {
      const isAbsent =
        /^(find|exists|delete)ById$/.test(member) || (member.startsWith('delete') && !canWrite);
      return isAbsent ? undefined : derive(member);
    },
  } as Deriver;
}

/** Whatever goes wrong in `run`, and when, the caller gets a rejection that names the method. */
function rejecting(method: string, run: Methods[string]): Methods[string] {
  return async (...args) => {
    try {
      return await run(...args);
    } catch (error) {
      throw explain(error, method);
    }
  };
}
