import { ts } from 'ts-morph';
import { isAlias, parameterListsOf } from '../../analyse/declarations.js';
import type { Address, Part, Snippet, TypeParameter } from '../model.js';
import type { Addresses } from './addresses.js';

/** The type parameters of an interface, with constraints and defaults that hold in another module. */
export function typeParametersOf(checker: ts.TypeChecker, addresses: Addresses, part: Part): TypeParameter[] {
  const lists = parameterListsOf(part.symbol);
  const names = (lists[0] ?? []).map(({ name }) => name.text);
  // An alias may be a part only because an interface is spelled with it, so nothing is asked of it.
  const addressOf = (name: ts.Node): Address | undefined =>
    isAlias(part.symbol) ? addresses.find(name) : addresses.ofName(name);
  return names.map((name, index) => {
    // Any one declaration of a merged interface may give the constraint, or the default.
    const bound = (lead: string, key: 'constraint' | 'default'): Snippet | undefined => {
      const type = lists.map((list) => list[index]?.[key]).find(Boolean);
      if (!type) return [];
      const snippet = snippetOf(checker, addressOf, type);
      return snippet && [lead, ...snippet];
    };
    const [constraint, preset] = [bound(' extends ', 'constraint'), bound(' = ', 'default')];
    return {
      name,
      bounds: [...(constraint ?? []), ...(preset ?? inferredDefault(part.address, names, index))],
      isHidden: !constraint || !preset,
    };
  });
}

/** A default that has no name to import is still what the interface has when the argument is left out. */
function inferredDefault(address: Address, names: readonly string[], index: number): Snippet {
  const earlier = names.slice(0, index);
  const later = names.slice(index).map((name) => `infer _${name}`);
  const given = index > 0 ? `<${earlier.join(', ')}>` : '';
  const pattern = `<${[...earlier, ...later].join(', ')}>`;
  return [' = ', address, `${given} extends `, address, `${pattern} ? _${names[index] as string} : never`];
}

/** Returns nothing if the type names something that cannot be imported. */
function snippetOf(
  checker: ts.TypeChecker,
  addressOf: (name: ts.Node) => Address | undefined,
  type: ts.TypeNode,
): Snippet | undefined {
  const { text } = type.getSourceFile();
  const pieces: (string | Address | undefined)[] = [];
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
      pieces.push(isImport && node.isTypeOf ? 'typeof ' : '', addressOf(name));
      copied = name.end;
    }
    ts.forEachChild(node, visit);
  };
  visit(type);
  copyTo(type.end);
  return pieces.every((piece) => piece !== undefined) ? pieces : undefined;
}

function referenceIn(node: ts.Node): ts.Node | undefined {
  if (ts.isTypeReferenceNode(node)) return node.typeName;
  if (ts.isTypeQueryNode(node)) return node.exprName;
  if (ts.isImportTypeNode(node)) return node.qualifier;
  return ts.isComputedPropertyName(node) && !ts.isLiteralExpression(node.expression)
    ? node.expression
    : undefined;
}
