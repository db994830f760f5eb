import { ts } from 'ts-morph';
import {
  clausesOf,
  isAlias,
  isGeneric,
  isImplements,
  isUnresolved,
  namedTypesIn,
  nameIn,
  parameterListsOf,
  symbolAt,
} from './declarations.js';

/** A type as it is written, and what the type parameters in it stand for. */
export interface Argument {
  readonly node: ts.TypeNode;
  readonly bindings: Bindings;
}

/** The argument for each type parameter, in the order of the parameters. */
type Bindings = ReadonlyMap<ts.Type, Argument>;

/** An interface, class or named object type that a clause refers to. */
export interface Base {
  readonly symbol: ts.Symbol;
  readonly bindings: Bindings;
  /** Whether the clause takes it through `Pick`, `Omit` or `Readonly`. */
  readonly isExcerpt: boolean;
}

const UNBOUND: Bindings = new Map();
const EXCERPTS = ['Pick', 'Omit', 'Readonly'];

/**
 * What a clause is made of, through aliases and intersections. It follows the text where it can, because
 * the checker's types have forgotten what an alias or a `Pick` was given.
 */
export function basesIn(checker: ts.TypeChecker, node: ts.TypeNode, bindings = UNBOUND): Base[] {
  const type = checker.getTypeAtLocation(node);
  if (isUnresolved(type)) return [];
  const given = bindings.get(type);
  if (given) return basesIn(checker, given.node, given.bindings);
  if (ts.isParenthesizedTypeNode(node)) return basesIn(checker, node.type, bindings);
  if (ts.isIntersectionTypeNode(node)) return node.types.flatMap((one) => basesIn(checker, one, bindings));

  const baseFor = (symbol: ts.Symbol): Base => ({
    symbol,
    bindings: bind(checker, symbol, argumentsIn(node), bindings),
    isExcerpt: false,
  });
  const named = symbolAt(checker, nameIn(node));
  if (named && isAlias(named)) {
    const whole = excerptedIn(checker, node);
    if (whole) return basesIn(checker, whole, bindings).map((base) => ({ ...base, isExcerpt: true }));
    if (isObjectType(checker, named)) return [baseFor(named)];
    const bases = clausesOf(named).flatMap((one) => basesIn(checker, one, baseFor(named).bindings));
    if (bases.length > 0) return bases;
  }
  return namedTypesIn(type).map((symbol) =>
    symbol === named ? baseFor(symbol) : { symbol, bindings: UNBOUND, isExcerpt: false },
  );
}

/** `Crud` in `Pick<Crud, 'find'>`. */
export function excerptedIn(checker: ts.TypeChecker, node: ts.TypeNode): ts.TypeNode | undefined {
  const named = symbolAt(checker, nameIn(node));
  const isStandard = named && EXCERPTS.includes(named.name) && isGlobal(checker, named);
  return isStandard ? argumentsIn(node)[0] : undefined;
}

/** Whether a type alias declares members, as an interface does, and is not just another name for some. */
export function isObjectType(checker: ts.TypeChecker, symbol: ts.Symbol): boolean {
  const [node] = clausesOf(symbol);
  const type = checker.getDeclaredTypeOfSymbol(symbol);
  const isObject = (one: ts.Type): boolean => (one.flags & ts.TypeFlags.Object) !== 0;
  if (!node || !(type.isIntersection() ? type.types : [type]).every(isObject)) return false;
  if (ts.isTypeLiteralNode(node)) return true;
  // What members any other generic alias has may depend on its arguments.
  const isFixed = (one: ts.TypeNode): boolean =>
    !isGeneric(symbol) || ts.isTypeLiteralNode(one) || basesIn(checker, one).length > 0;
  const pieces = ts.isIntersectionTypeNode(node) ? node.types : [node];
  return pieces.every(isFixed) && pieces.some((one) => basesIn(checker, one).length === 0);
}

/** What an interface, class or alias extends in full. */
export function extendedBy(checker: ts.TypeChecker, symbol: ts.Symbol): ts.Symbol[] {
  return clausesOf(symbol)
    .filter((clause) => !isImplements(clause))
    .flatMap((clause) => basesIn(checker, clause))
    .flatMap((base) => (base.isExcerpt ? [] : base.symbol));
}

/** `symbol`, and all that it extends or implements in full, at any depth. */
export function supertypesOf(checker: ts.TypeChecker, symbol: ts.Symbol): Set<ts.Symbol> {
  const found = new Set([symbol]);
  for (const one of found) {
    for (const base of clausesOf(one).flatMap((clause) => basesIn(checker, clause))) {
      if (!base.isExcerpt) found.add(base.symbol);
    }
  }
  return found;
}

/** The type arguments that `symbol` gives to `ancestor`: one list for each clause that leads to it. */
export function argumentsFor(checker: ts.TypeChecker, symbol: ts.Symbol, ancestor: ts.Symbol): Argument[][] {
  const seen = new Set([symbol]);
  const search = (from: ts.Symbol, bindings: Bindings): Argument[][] =>
    clausesOf(from)
      .flatMap((clause) => basesIn(checker, clause, bindings))
      .flatMap((base) => {
        if (base.symbol === ancestor) return [[...base.bindings.values()]];
        if (seen.has(base.symbol)) return [];
        seen.add(base.symbol);
        return search(base.symbol, base.bindings);
      });
  return search(symbol, UNBOUND);
}

export function argumentsIn(node: ts.TypeNode): readonly ts.TypeNode[] {
  if (ts.isArrayTypeNode(node)) return [node.elementType];
  return ts.isExpressionWithTypeArguments(node) || ts.isTypeReferenceNode(node)
    ? (node.typeArguments ?? [])
    : [];
}

function bind(
  checker: ts.TypeChecker,
  symbol: ts.Symbol,
  given: readonly ts.TypeNode[],
  outer: Bindings,
): Bindings {
  const bindings = new Map<ts.Type, Argument>();
  parameterListsOf(symbol)[0]?.forEach((parameter, index) => {
    const node = given[index] ?? parameter.default;
    // A default may name the parameters before it.
    if (node) {
      bindings.set(checker.getTypeAtLocation(parameter), {
        node,
        bindings: given[index] ? outer : new Map(bindings),
      });
    }
  });
  return bindings;
}

function isGlobal(checker: ts.TypeChecker, symbol: ts.Symbol): boolean {
  return checker.resolveName(symbol.name, undefined, ts.SymbolFlags.Type, false) === symbol;
}
