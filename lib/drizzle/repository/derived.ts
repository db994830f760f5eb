import type { Connection } from '../database/connection.js';
import { invalid } from '../error.js';
import type { Query, Term } from './names.js';
import { type Filter, OPERATORS, type Test } from '../table/operators.js';
import {
  keptRead,
  type Select,
  selectCount,
  selectExists,
  selectFirst,
  selectOne,
  selectRows,
} from './selects.js';
import { conditionOf, type Table } from '../table/table.js';
import { deleteWhere } from './writes.js';

/** The method for a name that has been read. */
export function methodFor(
  query: Query,
  table: Table,
  connection: Connection,
): (...args: unknown[]) => unknown {
  const run =
    query.verb === 'delete'
      ? (filter: Filter) =>
          deleteWhere(table, connection, conditionOf(table.boundsFor(table.currentTenant()), filter))
      : keptRead(table, connection, selectFor(query, table));
  const parameters = query.alternatives
    .flat()
    .flatMap((term) => new Array<string>(arityOf(term)).fill(term.field.key));

  return (...args) => {
    if (args.length !== parameters.length) {
      invalid(
        parameters.length > 0
          ? `it takes one value for each of: ${parameters.join(', ')}.`
          : 'it takes no value.',
      );
    }
    const testFor = (term: Term): Test => {
      const [first, second] = args.splice(0, arityOf(term));
      return OPERATORS[term.operator](term.field, first, second);
    };
    return run(query.alternatives.map((terms) => terms.map(testFor)));
  };
}

function selectFor({ verb, orders }: Query, { source }: Table): Select {
  if (verb === 'count') return selectCount(source);
  if (verb === 'exists') return selectExists(source);
  if (verb === 'findOne') return selectOne(source);
  return verb === 'findFirst' ? selectFirst(source, { orders, limit: 1 }) : selectRows(source, { orders });
}

function arityOf({ operator }: Term): number {
  return OPERATORS[operator].length - 1;
}
