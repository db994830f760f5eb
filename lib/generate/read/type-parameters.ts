import { ts } from 'ts-morph';
import { declarationsOf } from '../../analyse/declarations.js';
import type { Address, Identifier, Snippet } from '../model.js';
import type { Addresses } from './addresses.js';

/** The type parameters of an interface, with constraints and defaults that hold in another module. */
export function typeParametersOf(
  checker: ts.TypeChecker,
  addresses: Addresses,
  symbol: ts.Symbol,
): Identifier['typeParameters'] {
  const { localTypeParameters = [] } = checker.getDeclaredTypeOfSymbol(symbol) as ts.InterfaceType;
  return localTypeParameters.map((parameter) => {
    // Any one declaration of a merged interface may give the constraint, or the default.
    const nodes = declarationsOf(parameter.symbol).filter(ts.isTypeParameterDeclaration);
    const bound = (lead: string, key: 'constraint' | 'default'): Snippet => {
      const type = nodes.find((node) => node[key])?.[key];
      return type ? [lead, ...snippetOf(checker, addresses, type)] : [];
    };
    return {
      name: parameter.symbol.name,
      bounds: [...bound(' extends ', 'constraint'), ...bound(' = ', 'default')],
    };
  });
}

function snippetOf(checker: ts.TypeChecker, addresses: Addresses, type: ts.TypeNode): Snippet {
  const { text } = type.getSourceFile();
  const pieces: (string | Address)[] = [];
  let copied = type.getStart();
  const copyTo = (end: number): void => {
    pieces.push(text.slice(copied, end).replace(/\r\n?/g, '\n'));
  };
  const isLocal = (name: ts.Node): boolean => {
    const symbol = checker.getSymbolAtLocation(name);
    return !!symbol?.declarations?.some(
      (node) => ts.isTypeParameterDeclaration(node) || ts.isParameter(node),
    );
  };
  const visit = (node: ts.Node): void => {
    const name = referenceIn(node);
    if (name && !isLocal(name)) {
      const isImport = ts.isImportTypeNode(node);
      copyTo((isImport ? node : name).getStart());
      pieces.push(isImport && node.isTypeOf ? 'typeof ' : '', addresses.ofName(name) ?? '');
      copied = name.end;
    }
    ts.forEachChild(node, visit);
  };
  visit(type);
  copyTo(type.end);
  return pieces;
}

function referenceIn(node: ts.Node): ts.Node | undefined {
  if (ts.isTypeReferenceNode(node)) return node.typeName;
  if (ts.isTypeQueryNode(node)) return node.exprName;
  if (ts.isImportTypeNode(node)) return node.qualifier;
  return ts.isComputedPropertyName(node) && !ts.isLiteralExpression(node.expression)
    ? node.expression
    : undefined;
}
