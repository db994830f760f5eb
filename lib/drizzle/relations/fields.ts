import { CompositeError, type Surroundings } from '../../index.js';
import { explained } from '../database/failures.js';
import { invalid, mapOrRefuse } from '../error.js';
import type { Blueprint } from '../repository/store.js';
import type { Parent } from '../table/bounds.js';
import { isSameEnd } from '../table/foreign-keys.js';
import { Declaration } from './declarations.js';
import type { Route, Side } from './model.js';
import { routeOf } from './routes.js';
import { some } from './some.js';
import { warnOfRoute } from './warnings.js';

/** A field of a composite that holds a relation. */
interface RelationField {
  /** A `#private` one has none. */
  readonly name: string | undefined;
  readonly declaration: Declaration;
  readonly route: Route;
  readonly parent?: Parent | undefined;
}

/** The relations of a composite that has just made `declarations`. It refuses all the wrong ones at once. */
export function readFields(
  service: object,
  declarations: readonly Declaration[],
  blueprint: Blueprint,
  surroundings: Surroundings,
): RelationField[] {
  const read = (name: string | undefined, declaration: Declaration): RelationField => {
    const [label, table] = [`${service.constructor.name}.${name ?? '#private'}`, blueprint.table()];
    return explained(label, () => {
      if (!declarations.includes(declaration)) {
        invalid(
          `it was not made for this object.\nCall ${declaration.written.kind} in a field that is not static.`,
        );
      }
      if (name !== undefined && table.keys.includes(name)) {
        invalid(`a row of ${table.name} has a property of that name already.\nRename the relation.`);
      }
      return { name, declaration, ...routeOf(declaration, { label, table, surroundings }) };
    });
  };
  const named = [service, service.constructor].flatMap(declarationsOn);
  const fields = mapOrRefuse(named, ([name, declaration]) => read(name, declaration));

  // One that no field shows is `#private`, or else a subclass has put another in its place.
  const isReplaced = ({ route }: RelationField): boolean =>
    fields.some((other) => other.parent && isSameEnd(other.route.hops()[0].from, route.hops()[0].from));
  const unnamed = declarations.filter((declaration) => !named.some(([, other]) => other === declaration));
  return [
    ...fields,
    ...mapOrRefuse(unnamed, (declaration) => read(undefined, declaration)).map((field) =>
      field.parent && isReplaced(field) ? { ...field, parent: undefined } : field,
    ),
  ];
}

/** It runs no getter. */
function declarationsOn(object: object): [string, Declaration][] {
  return Object.keys(object).flatMap((name) => {
    const value: unknown = Object.getOwnPropertyDescriptor(object, name)?.value;
    return value instanceof Declaration ? [[name, value]] : [];
  });
}

/** Gives a relation its `some`, and has the start check what needs the other repositories. */
export function activate(
  { declaration, route, parent }: RelationField,
  own: Side,
  surroundings: Surroundings,
): void {
  declaration.attach((where, alias) =>
    explained(`${route.label}.some`, () => some(route, own, where, alias)),
  );
  surroundings.whenStarted(() => {
    try {
      explained(route.label, () => {
        if (parent) own.bounds.checkParents();
        warnOfRoute(route, own, surroundings.warn);
      });
    } catch (error) {
      // A repository that lives in a scope shows its fields only there.
      if (!(error instanceof CompositeError && error.code === 'OUT_OF_SCOPE')) throw error;
    }
  });
}
