import { ts } from 'ts-morph';
import type { Class } from '../../../core/declare/classes.js';
import { clausesOf, declarationsOf, isClass, nameIn, originOf, placeOf, symbolAt } from '../declarations.js';
import { formatOf } from '../marker.js';
import type { Origin } from './origins.js';

/** A class of the running program, as the checker sees it. */
export interface TypedClass {
  readonly symbol: ts.Symbol;
  readonly instance: ts.Type;
  /** The class itself, or the interface that it was generated from. */
  readonly written: ts.Symbol;
  /** Where the user wrote it. For a generated class, that is its interface. */
  readonly place: ts.Node;
}

/** The file that has the types of a module: itself, or the declaration file beside compiled code. */
export function typesFileOf({ file }: Origin): string {
  return file.replace(/\.([cm]?)js$/, '.d.$1ts');
}

export function findClass(program: ts.Program, type: Class, origin: Origin): TypedClass | undefined {
  const checker = program.getTypeChecker();
  const file = program.getSourceFile(typesFileOf(origin));
  if (!file) return undefined;
  const symbol = file.isDeclarationFile
    ? classNamed(checker, file, type.name)
    : classAt(checker, file, origin);
  if (!symbol || !isClass(symbol)) return undefined;
  const [source] = formatOf(file.text) === undefined ? [] : clausesOf(symbol);
  const written = (source && symbolAt(checker, nameIn(source))) ?? symbol;
  const declaration = placeOf(written) as ts.Declaration | undefined;
  const place = ts.getNameOfDeclaration(declaration) ?? declaration ?? placeOf(symbol);
  return { symbol, instance: checker.getDeclaredTypeOfSymbol(symbol), written, place };
}

function classAt(
  checker: ts.TypeChecker,
  file: ts.SourceFile,
  { line, column }: Origin,
): ts.Symbol | undefined {
  const offset = (file.getLineStarts()[line] ?? NaN) + column;
  const innermost = (node: ts.Node): ts.Node | undefined => {
    if (offset < node.pos || offset >= node.end) return undefined;
    // A generated class is a function at run time.
    const isCandidate = ts.isClassLike(node) || ts.isFunctionDeclaration(node);
    return ts.forEachChild(node, innermost) ?? (isCandidate ? node : undefined);
  };
  const node = innermost(file);
  return node && checker.getTypeAtLocation(node).getSymbol();
}

function classNamed(checker: ts.TypeChecker, file: ts.SourceFile, name: string): ts.Symbol | undefined {
  const module = checker.getSymbolAtLocation(file);
  const exported = (module ? checker.getExportsOfModule(module) : []).map((one) => originOf(checker, one));
  const matches = new Set(
    exported.filter((one) =>
      declarationsOf(one).some((node) => ts.getNameOfDeclaration(node)?.getText() === name),
    ),
  );
  return matches.size === 1 ? [...matches][0] : undefined;
}

/** A name in what a class extends or implements that the checker does not know, and so takes for `any`. */
export function unresolvedIn(checker: ts.TypeChecker, symbol: ts.Symbol): ts.Node | undefined {
  const search = (node: ts.Node): ts.Node | undefined => {
    if (!ts.isIdentifier(node)) return ts.forEachChild(node, search);
    const named = symbolAt(checker, node);
    const isUnknown = named && (checker.isUnknownSymbol(named) || named.flags === UNRESOLVED_TYPE);
    return isUnknown ? node : undefined;
  };
  return clausesOf(symbol).map(search).find(Boolean);
}

/** The flags of the placeholder that the checker makes for a type that nothing declares. */
const UNRESOLVED_TYPE: ts.SymbolFlags = ts.SymbolFlags.TypeAlias | ts.SymbolFlags.Transient;
