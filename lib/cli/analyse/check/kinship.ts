import { ts } from 'ts-morph';
import { excerptedIn } from '../bases.js';
import { clausesOf, isAlias, symbolAt } from '../declarations.js';

/** What the names of two entities say of them, whatever members they have. */
export function kinshipOf(
  checker: ts.TypeChecker,
  one: ts.Type,
  other: ts.Type,
): 'related' | 'strangers' | 'unnamed' {
  const [first, second] = [nameOfType(checker, one), nameOfType(checker, other)];
  if (!first || !second) return 'unnamed';
  return isMadeFrom(checker, first, second) || isMadeFrom(checker, second, first) ? 'related' : 'strangers';
}

/** The class, interface or alias that names an entity. A view, such as `Pick<User, 'id'>`, has the name of `User`. */
function nameOfType(checker: ts.TypeChecker, type: ts.Type): ts.Symbol | undefined {
  const symbol = type.aliasSymbol ?? type.getSymbol();
  const { Class, Interface, TypeAlias } = ts.SymbolFlags;
  if (!symbol || !(symbol.flags & (Class | Interface | TypeAlias))) return undefined;
  const [given] = type.aliasTypeArguments ?? [];
  if (given) return nameOfType(checker, given);
  const [clause] = isAlias(symbol) ? clausesOf(symbol) : [];
  const whole = clause && excerptedIn(checker, clause);
  return whole ? nameOfType(checker, checker.getTypeAtLocation(whole)) : symbol;
}

/** Whether it is `origin`, or is declared in its terms, as by `extends User` or `Omit<User, 'id'>`. */
function isMadeFrom(checker: ts.TypeChecker, symbol: ts.Symbol, origin: ts.Symbol): boolean {
  const found = new Set([symbol]);
  const collect = (node: ts.Node): void => {
    const named = ts.isIdentifier(node) && symbolAt(checker, node);
    if (named) found.add(named);
    // An entity that merely has a member of the other's type is not made from it.
    else if (!ts.isTypeLiteralNode(node)) ts.forEachChild(node, collect);
  };
  for (const one of found) clausesOf(one).forEach(collect);
  return found.has(origin);
}
