import { checkKeys, invalid } from '../error.js';
import type { Query, Term } from './names.js';
import { conditionOf, type Filter, type Test } from '../table/conditions.js';
import { OPERATORS } from '../table/operators.js';
import { rangeOf } from './paging.js';
import {
  keptRead,
  readOnce,
  type Select,
  selectCount,
  selectExists,
  selectFirst,
  selectOne,
  selectRows,
} from './selects.js';
import type { Table } from '../table/table.js';
import type { Store } from './store.js';
import { deleteWhere } from './writes.js';

/** The method for a name that has been read. */
export function methodFor(query: Query, store: Store): (...args: unknown[]) => unknown {
  const run =
    query.verb === 'delete'
      ? (filter: Filter) => deleteWhere(store, conditionOf(store.bounds.tests(), filter))
      : keptRead(store, selectFor(query, store.table));
  const parameters = query.alternatives
    .flat()
    .flatMap((term) => new Array<string>(arityOf(term)).fill(term.field.key));

  function findWith(options: object, filter: Filter): unknown {
    checkKeys('the last argument', options, ['sort', 'limit', 'offset', 'lock']);
    const select = selectRows(store.table.source, rangeOf(store, options, query.orders));
    return readOnce(store, select, conditionOf(store.bounds.tests(), filter));
  }

  return (...args) => {
    const hasOptions =
      query.verb === 'find' && args.length === parameters.length + 1 && mayBeOptions(args.at(-1));
    const options = hasOptions ? args.pop() : undefined;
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
    const filter = query.alternatives.map((terms) => terms.map(testFor));
    return options ? findWith(options, filter) : run(filter);
  };
}

/** Anything else is a value too many, such as a second `Date`. */
function mayBeOptions(given: unknown): boolean {
  return given === undefined || Object.prototype.toString.call(given) === '[object Object]';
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
