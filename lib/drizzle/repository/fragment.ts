import type { Deriver } from '../../index.js';
import { explain, explained } from '../database/failures.js';
import { invalid, mapOrRefuse } from '../error.js';
import { writesByIdOf } from './by-id.js';
import { methodFor } from './derived.js';
import { insertsOf } from './inserts.js';
import { readName } from './names.js';
import { proving } from './proof.js';
import { type Methods, readsOf } from './reads.js';
import { stampKeeperOf } from './stamps.js';
import type { Blueprint, Store } from './store.js';
import { upsertAll } from './upsert-all.js';
import { upsert } from './upsert.js';
import { visibleOf } from './visible.js';
import { writesOf } from './writes.js';

/** The members of a repository's fragment. A wrong name throws here, and so stops the start. */
export function membersOf({ options, canWrite, methods }: Blueprint, store: Store): Deriver {
  const { table } = store;
  const { name } = table;
  const reads = readsOf(store);
  const writes = canWrite
    ? { ...writesOf(store), ...writesByIdOf(store), ...insertsOf(store), ...upsertsOf(store) }
    : {};
  const keepStamps = stampKeeperOf(table);
  const methodOf = (member: string, run: Methods[string]): Methods[string] =>
    rejecting(`${name}.${member}`, run, keepStamps);
  const derive = (member: string): Methods[string] =>
    explained(`${name}.${member}`, () => {
      const query = readName(member, table.fields);
      if (query.verb === 'delete' && !canWrite) invalid('a ReadRepository does not delete.');
      return proving(store, methodOf(member, methodFor(query, store)));
    });

  const members: Methods = {};
  for (const method of methods) {
    if (reads[method]) members[method] = proving(store, methodOf(method, reads[method]));
    if (writes[method]) members[method] = methodOf(method, writes[method]);
  }
  mapOrRefuse(options.queries ?? [], (query) => (members[query] ??= derive(query)));

  return {
    ...members,
    visible: visibleOf(store),
    derive(member) {
      if (methods.includes(member)) return members[member];
      const isAbsent =
        /^(find|exists|delete)ById$/.test(member) || (member.startsWith('delete') && !canWrite);
      return isAbsent ? undefined : derive(member);
    },
  } as Deriver;
}

function upsertsOf(store: Store): Methods {
  return {
    upsert: (row: unknown, options?: object) => upsert(store, row, options),
    upsertAll: (rows: unknown, options?: object) => upsertAll(store, rows, options),
  };
}

/** Whatever goes wrong in `run`, and when, the caller gets a rejection that names the method. */
function rejecting(
  method: string,
  run: Methods[string],
  onResult?: (result: unknown) => void,
): Methods[string] {
  return async (...args) => {
    try {
      const result = await run(...args);
      onResult?.(result);
      return result;
    } catch (error) {
      throw explain(error, method);
    }
  };
}
