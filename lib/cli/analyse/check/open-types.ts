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
  const isMapped = hasFlag(type, ts.ObjectFlags.Mapped) && !isOpenMapping(checker, type);
  if (!isMapped && !hasFlag(type, ts.ObjectFlags.Anonymous)) return undefined;
  const calls = [...type.getCallSignatures(), ...type.getConstructSignatures()];
  const inputs = calls.flatMap(({ parameters, thisParameter }) => parameters.concat(thisParameter ?? []));
  const symbols = [...type.getProperties(), ...inputs];
  return [
    ...symbols.map((symbol) => checker.getTypeOfSymbol(symbol)),
    ...calls.map((call) => call.getReturnType()),
    ...calls.flatMap((call) => checker.getTypePredicateOfSignature(call)?.type ?? []),
    ...checker.getIndexInfosOfType(type).map((info) => info.type),
  ];
}

/**
 * Whether the keys of a mapped type depend on a type parameter. Its members do not show that, for they are those of
 * the parameter's constraint. But the checker writes out the members of any other mapped type.
 */
export function isOpenMapping(checker: ts.TypeChecker, type: ts.Type): boolean {
  if (!hasFlag(type, ts.ObjectFlags.Mapped)) return false;
  const node = checker.typeToTypeNode(type, undefined, ts.NodeBuilderFlags.InTypeAlias);
  return !node || !ts.isTypeLiteralNode(node);
}

/**
 * Whether a member is written with the likes of `keyof this`. The checker has worked that out for the fragment on
 * one side and for the composite on the other, and the results no longer show that they mean the same.
 */
export function computesFromThis(member: ts.Symbol): boolean {
  const search = (node: ts.Node): boolean => {
    if (node.kind !== ts.SyntaxKind.ThisType) return !ts.isBlock(node) && !!ts.forEachChild(node, search);
    const { parent } = node;
    return (
      ts.isTypeOperatorNode(parent) || ts.isIndexedAccessTypeNode(parent) || ts.isConditionalTypeNode(parent)
    );
  };
  return declarationsOf(member).some(search);
}

/** Whether it is a `Record<string, unknown>`. Every object is one at run time, although no interface is to the checker. */
export function isAnyRecord(type: ts.Type): boolean {
  const flags = type.getStringIndexType()?.flags ?? 0;
  return (flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0 && type.getProperties().length === 0;
}

/** Whether a type is one that is sought, or is written with one. */
export function mentions(
  checker: ts.TypeChecker,
  type: ts.Type,
  isSought: (piece: ts.Type) => boolean,
): boolean {
  return reaches(type, isSought, (piece) => piecesOf(checker, piece) ?? []);
}

/** Whether a value of `type` keeps one of the type `row`. A function, a key or a weak collection keeps none. */
export function keeps(checker: ts.TypeChecker, type: ts.Type, row: ts.Type): boolean {
  const contentsOf = (piece: ts.Type): readonly ts.Type[] => {
    if (piece.isIndexType() || piece.getCallSignatures().length > 0) return [];
    if (['WeakSet', 'WeakMap'].includes(piece.getSymbol()?.name ?? '')) return [];
    // A class of the project shows whether it has fields for its type arguments, or only methods.
    if (!isReference(piece) || !piece.getSymbol() || isFromLibrary(piece)) {
      return piecesOf(checker, piece) ?? [];
    }
    return piece.getProperties().map((property) => checker.getTypeOfSymbol(property));
  };
  return reaches(type, (piece) => piece === row, contentsOf);
}

function reaches(
  type: ts.Type,
  isSought: (piece: ts.Type) => boolean,
  next: (piece: ts.Type) => readonly ts.Type[],
): boolean {
  const pieces = new Set([type]);
  for (const piece of pieces) {
    if (isSought(piece)) return true;
    if (pieces.size < MOST_PIECES) for (const one of next(piece)) pieces.add(one);
  }
  return false;
}

export function isFromLibrary(type: ts.Type): boolean {
  const symbol = type.getSymbol();
  return !!symbol && declarationsOf(symbol).some((node) => node.getSourceFile().isDeclarationFile);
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

export function partsOf(type: ts.Type): readonly ts.Type[] {
  return type.isUnion() ? type.types : [type];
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
