import type { Class, Surroundings } from '../../index.js';
import type { Connection } from '../database/connection.js';
import { invalid } from '../error.js';
import { Bounds, type Parent } from '../table/bounds.js';
import { isSameEnd } from '../table/foreign-keys.js';
import type { Table, TableOptions } from '../table/table.js';

/** What one call of `Repository` or `ReadRepository` has asked for. */
export interface Blueprint {
  readonly contract: Class;
  readonly options: TableOptions;
  readonly canWrite: boolean;
  /** The methods that are not derived. */
  readonly methods: readonly string[];
  /** A wrong option throws here. */
  table(): Table;
}

/** What a composite's fields add to its repository. */
export interface Declared {
  readonly composite: string;
  readonly parents: readonly Parent[];
  /** The names of all its relations. */
  readonly relations: Iterable<string>;
  readonly warn: Surroundings['warn'];
}

/** By their fragments. */
export const stores = new WeakMap<object, Store>();

/** What the methods of one fragment work on. The composites on one `Repository(...)` part share it. */
export class Store {
  /** The names under which a row that is given back may have relations. */
  readonly relations = new Set<string>();
  warn: Surroundings['warn'] | undefined;
  #bounds: Bounds;
  #first: Declared | undefined;
  #hasServed = false;

  constructor(
    readonly table: Table,
    readonly connection: Connection,
  ) {
    this.#bounds = new Bounds(table);
  }

  get bounds(): Bounds {
    this.#hasServed = true;
    return this.#bounds;
  }

  /** A fragment does not know which composite calls it, so it refuses those that disagree on what is visible. */
  adopt(declared: Declared): void {
    const { composite, parents } = declared;
    const known = this.#bounds.parents;
    if (this.#first) refuseDisagreement(this.#first, declared);
    else if (this.#hasServed && parents.length > 0) {
      invalid(
        `its rows were used before ${composite} was constructed, when nothing knew of its belongsTo.\n` +
          `Make that call in @postConstruct or later, and on ${composite} itself.`,
      );
    }
    this.#first ??= declared;
    this.warn = declared.warn;
    for (const name of declared.relations) this.relations.add(name);
    const added = parents.filter((parent) => !known.some((other) => isSameParent(parent, other)));
    if (added.length > 0) this.#bounds = new Bounds(this.table, [...known, ...added]);
  }
}

function refuseDisagreement(one: Declared, other: Declared): void {
  const lackedBy = ({ parents }: Declared, from: Declared): Parent[] =>
    from.parents.filter((parent) => parent.isRequired && !parents.some((own) => isSameParent(parent, own)));
  const [disputed] = [...lackedBy(one, other), ...lackedBy(other, one)];
  if (!disputed) return;
  invalid(
    `${one.composite} and ${other.composite} share one Repository(...) part, but only ${disputed.label} is required.\n` +
      'Give each composite a call of Repository of its own.',
  );
}

function isSameParent(one: Parent, other: Parent): boolean {
  return (
    one.type === other.type &&
    one.isRequired === other.isRequired &&
    isSameEnd(one.key.child, other.key.child)
  );
}
