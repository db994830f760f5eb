import { ts } from 'ts-morph';
import { list, nameOf } from '../../../core/errors/wording.js';
import { groupBy } from '../../../core/plan/groups.js';
import { isTransient } from '../../../core/plan/model.js';
import { declarationsOf } from '../declarations.js';
import { propertyOf } from '../properties.js';
import type { Use } from './fragments.js';
import { kinshipOf } from './kinship.js';
import { argumentsOf, isFromLibrary, isReference, keeps, mentions } from './open-types.js';
import type { Reading } from './reading.js';

const UNTYPED = ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.NonPrimitive;

/** Warns of each fragment that has one instance for several composites, and keeps their rows in one field. */
export function checkSharedRows({ checker, findings }: Reading, uses: readonly Use[]): void {
  const shared = uses.filter(({ service }) => service.scope !== 'composite' && !isTransient(service));
  for (const group of groupBy(shared, ({ service }) => service).values()) {
    const [first] = group as [Use];
    for (const field of fieldsOf(first)) {
      const rivals = rivalsFor(checker, field, group);
      if (!rivals) continue;
      const name = nameOf(first.service.type);
      const rows = rivals.map(
        ({ use, entity }) => `${checker.typeToString(entity)} for ${use.composite.name}`,
      );
      findings.warn(
        first.fragment.place,
        `One ${name} keeps ${list(rows)} in ${field.name}, so each may get the rows of the other.`,
        `Give ${name} the scope 'composite', so that each composite has its own.`,
      );
      break;
    }
  }
}

/** What is injected is kept by someone else, who may well tell the entities apart. */
function fieldsOf({ fragment, service }: Use): ts.Symbol[] {
  return fragment.instance.getProperties().filter(({ flags, name, valueDeclaration: node }) => {
    const place = node && ts.isParameter(node) ? node.parent.parameters.indexOf(node) : name;
    const isInjected = service.dependencies.some((dependency) => dependency.place === place);
    return flags & ts.SymbolFlags.Property && !isInjected;
  });
}

/** What one use takes a field to hold. */
interface Holding {
  readonly use: Use;
  /** Of the fragment or of a contract. Only the holdings of one parameter can be at odds. */
  readonly parameter: ts.Type;
  readonly entity: ts.Type;
}

/** Two uses that take one field to hold different things. */
function rivalsFor(checker: ts.TypeChecker, field: ts.Symbol, uses: readonly Use[]): Holding[] | undefined {
  const holdings = uses.flatMap((use) => holdingsOf(checker, field, use));
  const isWritten = (entity: ts.Type): boolean => uses.some((use) => takes(checker, use, entity));
  for (const one of holdings) {
    const rival = holdings.find(
      ({ parameter, entity }) =>
        parameter === one.parameter && !mayShare(checker, one.entity, entity, isWritten),
    );
    if (rival) return [one, rival];
  }
  return undefined;
}

function holdingsOf(checker: ts.TypeChecker, field: ts.Symbol, use: Use): Holding[] {
  const type = checker.getTypeOfSymbol(field);
  if (!isUntypedCollection(checker, type)) {
    return [...use.choices]
      .filter(([parameter]) => keeps(checker, type, parameter))
      .map(([parameter, entity]) => ({ use, parameter, entity }));
  }
  const { typeParameters = [] } = (use.contract?.instance ?? {}) as Partial<ts.InterfaceType>;
  return use.entities
    .map((entity, index) => ({ use, parameter: typeParameters[index] as ts.Type, entity }))
    .filter(({ parameter }) => handsOut(checker, use, field, parameter));
}

/** Such as `unknown[]` or `Map<number, any>`. A map of lists is not, as it may have one for each entity. */
function isUntypedCollection(checker: ts.TypeChecker, type: ts.Type): boolean {
  const item = isReference(type) && isFromLibrary(type) ? argumentsOf(checker, type).at(-1) : undefined;
  return !!item && (item.flags & UNTYPED) !== 0;
}

/** Whether the composite passes values of `entity` to the fragment. */
function takes(checker: ts.TypeChecker, { promised }: Use, entity: ts.Type): boolean {
  return promised
    .flatMap((member) => checker.getTypeOfSymbol(member).getCallSignatures())
    .flatMap(({ parameters }) => parameters)
    .some((parameter) => keeps(checker, checker.getTypeOfSymbol(parameter), entity));
}

/** Whether a method that the contract declares to give `parameter` reads the field. A mere log is not read so. */
function handsOut(checker: ts.TypeChecker, use: Use, field: ts.Symbol, parameter: ts.Type): boolean {
  const returnsField = (node: ts.Node, isResult: boolean): boolean => {
    if (isResult && ts.isPropertyAccessExpression(node) && node.name.text === field.name) return true;
    const inResult = (child: ts.Node): boolean =>
      isResult ||
      ts.isReturnStatement(node) ||
      (ts.isArrowFunction(node) && child === node.body && !ts.isBlock(child));
    return !!ts.forEachChild(node, (child) => returnsField(child, inResult(child)));
  };
  return use.promised.some((member) => {
    const [declared, own] = [use.contract, use.fragment].map(
      (one) => one && propertyOf(one.instance, member),
    );
    if (!declared || !own) return false;
    const results = checker
      .getTypeOfSymbol(declared)
      .getCallSignatures()
      .map((call) => call.getReturnType());
    return (
      results.some((result) => mentions(checker, result, (piece) => piece === parameter)) &&
      declarationsOf(own).some((node) => returnsField(node, false))
    );
  });
}

/** Whether the two are one entity, or one is a view of the other that nobody writes through. */
function mayShare(
  checker: ts.TypeChecker,
  one: ts.Type,
  other: ts.Type,
  isWritten: (entity: ts.Type) => boolean,
): boolean {
  if (one === other) return true;
  const [isNarrower, isWider] = [
    checker.isTypeAssignableTo(one, other),
    checker.isTypeAssignableTo(other, one),
  ];
  if (isNarrower && isWider) return kinshipOf(checker, one, other) !== 'strangers';
  return (isNarrower || isWider) && !isWritten(isWider ? one : other);
}
