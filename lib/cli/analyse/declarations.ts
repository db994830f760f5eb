import { ts } from 'ts-morph';

/** What the declarations of `symbol` extend and implement. For a type alias, that is its right side. */
export function clausesOf(symbol: ts.Symbol): ts.TypeNode[] {
  return declarationsOf(symbol).flatMap((node): readonly ts.TypeNode[] => {
    if (ts.isTypeAliasDeclaration(node)) return [node.type];
    if (!ts.isInterfaceDeclaration(node) && !ts.isClassLike(node)) return [];
    return (node.heritageClauses ?? []).flatMap((clause) => clause.types);
  });
}

export function isImplements({ parent }: ts.TypeNode): boolean {
  return ts.isHeritageClause(parent) && parent.token === ts.SyntaxKind.ImplementsKeyword;
}

/** `Find` in `Find<User>`. Any other kind of type is its own name. */
export function nameIn(node: ts.TypeNode): ts.Node {
  if (ts.isExpressionWithTypeArguments(node)) return node.expression;
  return ts.isTypeReferenceNode(node) ? node.typeName : node;
}

export function isAlias({ flags }: ts.Symbol): boolean {
  return (flags & ts.SymbolFlags.TypeAlias) !== 0;
}

export function isClass({ flags }: ts.Symbol): boolean {
  return (flags & ts.SymbolFlags.Class) !== 0;
}

/** The type parameters of each declaration of an interface, class or alias that has some. */
export function parameterListsOf(symbol: ts.Symbol): (readonly ts.TypeParameterDeclaration[])[] {
  return declarationsOf(symbol)
    .filter(
      (node) => ts.isInterfaceDeclaration(node) || ts.isClassLike(node) || ts.isTypeAliasDeclaration(node),
    )
    .flatMap(({ typeParameters }) => (typeParameters ? [typeParameters] : []));
}

export function isGeneric(symbol: ts.Symbol): boolean {
  return parameterListsOf(symbol).length > 0;
}

/** Where to point for a message about `symbol`. */
export function placeOf(symbol: ts.Symbol): ts.Declaration {
  return declarationsOf(symbol)[0] as ts.Declaration;
}

/** The interfaces and classes that a type stands for, through aliases and intersections. */
export function namedTypesIn(type: ts.Type): ts.Symbol[] {
  if (type.isIntersection()) return type.types.flatMap(namedTypesIn);
  const symbol = type.getSymbol();
  return symbol && symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class) ? [symbol] : [];
}

export function isUnresolved(type: ts.Type): boolean {
  return (type.flags & ts.TypeFlags.Any) !== 0;
}

export function isAbstract(node: ts.Declaration): boolean {
  return (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Abstract) !== 0;
}

/** The name in the declaration, which a default export has too. */
export function declaredNameOf(symbol: ts.Symbol): string {
  const name = ts.getNameOfDeclaration(declarationsOf(symbol)[0]);
  return name ? name.getText() : 'Default';
}

/** `Find` for both `Find` and `users.Find`. */
export function lastNameIn(node: ts.Node): string {
  return (ts.isPropertyAccessExpression(node) ? node.name : node).getText();
}

/** The calls of one of the library's decorators on a class, under whatever name it is imported. */
export function decoratorsOn(
  checker: ts.TypeChecker,
  node: ts.ClassDeclaration,
  name: string,
): ts.CallExpression[] {
  return (ts.getDecorators(node) ?? [])
    .map(({ expression }) => expression)
    .filter(ts.isCallExpression)
    .filter(
      ({ expression }) => lastNameIn(expression) === name || symbolAt(checker, expression)?.name === name,
    );
}

/** Follows imports and re-exports to what was declared. */
export function originOf(checker: ts.TypeChecker, symbol: ts.Symbol): ts.Symbol {
  return checker.getMergedSymbol(
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
  );
}

export function declarationsOf(symbol: ts.Symbol): ts.Declaration[] {
  return symbol.declarations ?? [];
}

/** What a name refers to, past any imports and re-exports. */
export function symbolAt(checker: ts.TypeChecker, name: ts.Node): ts.Symbol | undefined {
  const symbol = checker.getSymbolAtLocation(name);
  return symbol && originOf(checker, symbol);
}
