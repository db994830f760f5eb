import { ts } from 'ts-morph';

/** The property of `type` that has the key of `member`, be it a name or a symbol. */
export function propertyOf(type: ts.Type, { escapedName }: ts.Symbol): ts.Symbol | undefined {
  return type.getProperties().find((property) => property.escapedName === escapedName);
}

/** The same, of the interface, class or alias `owner`. */
export function memberOf(
  checker: ts.TypeChecker,
  owner: ts.Symbol,
  member: ts.Symbol,
): ts.Symbol | undefined {
  return propertyOf(checker.getDeclaredTypeOfSymbol(owner), member);
}

/** The members of an interface, class or alias, the inherited ones too. */
export function declaredMembersOf(checker: ts.TypeChecker, symbol: ts.Symbol): ts.Symbol[] {
  return checker.getDeclaredTypeOfSymbol(symbol).getProperties();
}

/** The compiler escapes a written name that starts like this, so only a symbol's does. */
export function isSymbol({ escapedName }: ts.Symbol): boolean {
  return (escapedName as string).startsWith('__@');
}

export function isOptional({ flags }: ts.Symbol): boolean {
  return (flags & ts.SymbolFlags.Optional) !== 0;
}

export function isPrivate({ name, valueDeclaration: node }: ts.Symbol): boolean {
  if (!node || !ts.isClassLike(ts.isParameter(node) ? node.parent.parent : node.parent)) return false;
  return (
    name.startsWith('#') ||
    (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier) !== 0
  );
}
