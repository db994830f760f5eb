import { ts } from 'ts-morph';
import { declarationsOf } from '../declarations.js';

/** A generic type can expand for ever. */
const MOST_PIECES = 500;

/** Whether a type mentions `self`, or a type parameter other than those of its own signatures. */
export function isOpen(checker: ts.TypeChecker, type: ts.Type, self?: ts.Type): boolean {
  const pieces = new Set([type]);
  const declared = new Set<ts.Type>();
  for (const piece of pieces) {
    if (declared.has(piece)) continue;
    if (piece === self || pieces.size > MOST_PIECES) return true;
    const inner = piecesOf(checker, piece);
    if (!inner && isComputed(piece)) return true;
    for (const one of inner ?? []) pieces.add(one);
    for (const own of piece.getCallSignatures().flatMap(({ typeParameters = [] }) => typeParameters)) {
      declared.add(own);
      if (self?.isClass() && self.typeParameters) pieces.add(boundAsWritten(checker, own));
    }
  }
  return false;
}

function piecesOf(checker: ts.TypeChecker, type: ts.Type): readonly ts.Type[] | undefined {
  if (type.isUnionOrIntersection()) return type.types;
  if (isReference(type)) return argumentsOf(checker, type);
  if (type.aliasTypeArguments) return type.aliasTypeArguments;
  if (type.isIndexType()) return [type.type];
  if (type.flags & ts.TypeFlags.IndexedAccess) {
    const { objectType, indexType } = type as ts.IndexedAccessType;
    return [objectType, indexType];
  }
  // A mapped type has no members until it is known what it maps.
  const isMapped =
    hasFlag(type, ts.ObjectFlags.Mapped) &&
    type.getProperties().length + checker.getIndexInfosOfType(type).length > 0;
  if (!isMapped && !hasFlag(type, ts.ObjectFlags.Anonymous)) return undefined;
  const calls = [...type.getCallSignatures(), ...type.getConstructSignatures()];
  const symbols = [...type.getProperties(), ...calls.flatMap(({ parameters }) => parameters)];
  return [
    ...symbols.map((symbol) => checker.getTypeOfSymbol(symbol)),
    ...calls.map((call) => call.getReturnType()),
    ...checker.getIndexInfosOfType(type).map((info) => info.type),
  ];
}

/** `keyof T` in `K extends keyof T`, which `getConstraint` would reduce to any key. */
function boundAsWritten(checker: ts.TypeChecker, parameter: ts.TypeParameter): ts.Type {
  const written = declarationsOf(parameter.symbol).find(ts.isTypeParameterDeclaration)?.constraint;
  return written ? checker.getTypeAtLocation(written) : checker.getUnknownType();
}

/** A type parameter, or a type that may be worked out from one. */
export function isComputed(type: ts.Type): boolean {
  return (type.flags & ts.TypeFlags.Instantiable) !== 0 || hasFlag(type, ts.ObjectFlags.Mapped);
}

export function isReference(type: ts.Type): type is ts.TypeReference {
  return hasFlag(type, ts.ObjectFlags.Reference);
}

/** Without the last argument that the checker may add for `this`. */
export function argumentsOf(checker: ts.TypeChecker, type: ts.TypeReference): readonly ts.Type[] {
  return checker.getTypeArguments(type).slice(0, type.target.typeParameters?.length ?? 0);
}

function hasFlag(type: ts.Type, flag: ts.ObjectFlags): boolean {
  return (type.flags & ts.TypeFlags.Object) !== 0 && ((type as ts.ObjectType).objectFlags & flag) !== 0;
}
