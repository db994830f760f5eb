import type { Surroundings } from '../../index.js';
import { explained } from '../database/failures.js';
import { demandsAmong } from '../database/transactional.js';
import { invalid } from '../error.js';
import { type Blueprint, type Store, stores } from '../repository/store.js';
import { checkAliasIsPassedOn } from '../repository/visible.js';
import { Bounds } from '../table/bounds.js';
import { collecting, type Declaration } from './declarations.js';
import { activate, readFields } from './fields.js';
import type { Side } from './model.js';
import { setSide } from './targets.js';

type Method = (...args: unknown[]) => unknown;

/** What the constructor of each composite has declared. One that has two `Repository(...)` parts comes here twice. */
const constructed = new WeakMap<object, readonly Declaration[]>();

/** Constructs a composite that has a `Repository(...)` part, and puts the relations in its fields into effect. */
export function constructRepository(
  blueprint: Blueprint,
  construct: () => object,
  surroundings: Surroundings,
): object {
  const { service, declarations } = collecting(construct);
  const { name } = service.constructor;
  const earlier = constructed.get(service);
  if (earlier) return withoutRelations(service, earlier);
  constructed.set(service, declarations);

  const fields = readFields(service, declarations, blueprint, surroundings);
  const parents = fields.flatMap(({ parent }) => parent ?? []);
  const store = stores.get(surroundings.peek(blueprint.contract) ?? {});
  let bounds: Bounds | undefined;
  const side: Side = {
    name,
    get bounds() {
      return (bounds ??= new Bounds(blueprint.table(), parents));
    },
    relations: new Map(fields.flatMap(({ name, route }) => (name === undefined ? [] : [[name, route]]))),
    connection: store?.connection,
    needsWholeRows:
      isOverridden(service, 'findAll', surroundings) ||
      surroundings.member('findAll').interceptors.length > 0,
    overridesSlices: isOverridden(service, 'findSlice', surroundings),
    demandsOf: (member) => demandsAmong(surroundings.member(member).interceptors, blueprint.options.database),
  };
  explained(name, () => {
    store?.adopt({ composite: name, parents, relations: side.relations.keys(), warn: surroundings.warn });
  });
  for (const field of fields) activate(field, side, surroundings);
  setSide(service, () => side);
  if (store && isOverridden(service, 'visible', surroundings)) watchVisible(service, store);
  return service;
}

function withoutRelations(service: object, declarations: readonly Declaration[]): object {
  const { name } = service.constructor;
  const refuse = (): never =>
    invalid(
      `${name} has two Repository(...) parts, and so takes part in no relation.\nGive each table a composite of its own.`,
    );
  if (declarations.length > 0) explained(name, refuse);
  setSide(service, refuse);
  return service;
}

/** By a method, or by an arrow function in a field. */
function isOverridden(service: object, member: string, surroundings: Surroundings): boolean {
  return surroundings.member(member).written || Object.prototype.propertyIsEnumerable.call(service, member);
}

function watchVisible(service: object, store: Store): void {
  const value = new Proxy(Reflect.get(service, 'visible') as Method, {
    apply: (override, self, args: unknown[]) =>
      explained(`${service.constructor.name}.visible`, () =>
        checkAliasIsPassedOn(store, args[1], () => override.apply(self, args)),
      ),
  });
  Reflect.defineProperty(service, 'visible', { value });
}
