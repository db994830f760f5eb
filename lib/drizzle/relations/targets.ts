import { is } from 'drizzle-orm';
import { PgTable } from 'drizzle-orm/pg-core';
import { type Class, CompositeError, type Surroundings } from '../../index.js';
import { invalid } from '../error.js';
import type { Blueprint } from '../repository/store.js';
import { Bounds } from '../table/bounds.js';
import { nameOf, type Table } from '../table/table.js';
import type { Side, Target } from './model.js';

/** Each composite that has a `Repository(...)` part inherits this property from it. */
export const BLUEPRINT = Symbol('blueprint');
/** Gives a composite's `Side`. As a property, it shows through whatever an activation handler wraps round that. */
const SIDE = Symbol('side');
/** For a composite that has frozen itself. */
const sides = new WeakMap<object, () => Side>();

export function sideOf(service: unknown): Side | undefined {
  const known = (Object(service) as { [SIDE]?: () => Side })[SIDE] ?? sides.get(service as object);
  return known?.();
}

export function setSide(service: object, side: () => Side): void {
  if (!Reflect.defineProperty(service, SIDE, { value: side, configurable: true })) sides.set(service, side);
}

/** The repository that a declaration names as `() => Pets`. `own` is the table of the declaration. */
export function targetOf(given: unknown, own: Table, surroundings: Surroundings): Target {
  const type = classNamedBy(given);
  const { name } = type;
  const blueprint = Reflect.get(type.prototype, BLUEPRINT) as Blueprint | undefined;
  if (!blueprint || blueprint.contract === type) {
    invalid(
      `${name} is no composite with a repository.\nName a class that extends Compose(Repository(...)).`,
    );
  }
  if (!surroundings.has(type)) {
    invalid(
      `${name} is not in the application.\nMark it with @CompositeService(), and list it in the sources.`,
    );
  }
  if (blueprint.options.database !== own.options.database) {
    invalid(
      `${name} is on another database.\nGive both the same database, or read its rows with a call of your own.`,
    );
  }
  const table = blueprint.table();
  const service = (): object => built(type, surroundings);
  let side: Side | undefined;
  return {
    type,
    name,
    table,
    side: () => (side ??= sideOf(service()) ?? sideOfDouble(name, table)),
    findAll: (where, paging) => (service() as Pick<Target, 'findAll'>).findAll(where, paging),
  };
}

function classNamedBy(given: unknown): Class {
  if (typeof given !== 'function' || BLUEPRINT in Object(given.prototype)) {
    invalid('a repository must be named by a function.\nWrite it as () => Pets.');
  }
  const type: unknown = (given as () => unknown)();
  if (typeof type === 'function' && type.prototype) return type as Class;
  if (is(type, PgTable)) {
    invalid(`its function gives the table ${nameOf(type)}.\nName the repository of that table.`);
  }
  return invalid('its function gives no class.\nA circular import usually causes this.');
}

function built(type: Class, surroundings: Surroundings): object {
  try {
    return surroundings.get(type);
  } catch (error) {
    if (!(error instanceof CompositeError) || !['CYCLE', 'ASYNC_DEPENDENCY'].includes(error.code)) {
      throw error;
    }
    return invalid(
      `it needs ${type.name}, which cannot be built yet.\n` +
        `Give the class that makes this call at start { dependsOn: [${type.name}] }. ` +
        `If ${type.name} injects that class, let it do so with lazy(...).`,
    );
  }
}

/** What a test has put in the place of a composite has no fields, but its table keeps its bounds. */
function sideOfDouble(name: string, table: Table): Side {
  return {
    name,
    bounds: new Bounds(table),
    relations: new Map(),
    connection: undefined,
    needsWholeRows: true,
    overridesSlices: true,
    demandsOf: () => ({}),
  };
}
