import { ts } from 'ts-morph';
import { declarationsOf } from './declarations.js';
import { describePlace } from './findings.js';
import type { Sources } from './sources.js';

const FIND_MODULE = 'Correct the path, or install the package. If it is a workspace package, build it first.';

/** Reports a name that the checker does not know, and the import that is to blame, if one is. */
export function reportUnresolved({ checker, findings }: Sources, name: ts.Node): void {
  findings.hasUnresolved = true;
  const what = `Cannot resolve ${name.getText()}`;
  const specifier = brokenImportOf(checker, name, new Set());
  if (specifier) {
    const cause = `${specifier.getText()}, at ${describePlace(specifier)}, does not resolve`;
    findings.error(name, `${what}, because the import of ${cause}.`, FIND_MODULE);
  } else findings.error(name, `${what}.`, 'Correct the name or its import, or install its package.');
}

/** Points out an import or re-export whose module is not found. */
export function warnOfBrokenImport({ checker, findings }: Sources, specifier: ts.Expression): void {
  if (checker.getSymbolAtLocation(specifier)) return;
  findings.hasUnresolved = true;
  findings.warn(
    specifier,
    `${specifier.getText()} does not resolve, so nothing from it is seen.`,
    FIND_MODULE,
  );
}

/** Follows a name through imports, re-exports and aliases to a module that is not found. */
function brokenImportOf(checker: ts.TypeChecker, name: ts.Node, seen: Set<ts.Symbol>): ts.Node | undefined {
  const inSymbol = (symbol: ts.Symbol | undefined): ts.Node | undefined => {
    if (!symbol || seen.has(symbol)) return undefined;
    seen.add(symbol);
    const [declaration] = declarationsOf(symbol);
    if (!declaration) return undefined;
    if (ts.isTypeAliasDeclaration(declaration)) return brokenImportOf(checker, declaration.type, seen);
    if (ts.isSourceFile(declaration)) {
      const stars = declaration.statements.filter(ts.isExportDeclaration).filter((one) => !one.exportClause);
      return stars.map(inStatement).find(Boolean);
    }
    if (!(symbol.flags & ts.SymbolFlags.Alias)) return undefined;
    const next = inSymbol(checker.getImmediateAliasedSymbol(symbol));
    const statement = ts.findAncestor(
      declaration,
      (one) => ts.isImportDeclaration(one) || ts.isExportDeclaration(one),
    );
    return next ?? (statement && inStatement(statement));
  };
  const inStatement = ({
    moduleSpecifier,
  }: ts.ImportDeclaration | ts.ExportDeclaration): ts.Node | undefined => {
    const module = moduleSpecifier && checker.getSymbolAtLocation(moduleSpecifier);
    return module ? inSymbol(module) : moduleSpecifier;
  };
  if (!ts.isIdentifier(name)) return ts.forEachChild(name, (child) => brokenImportOf(checker, child, seen));
  // For a name that does not resolve, `getSymbolAtLocation` gives a placeholder and not the import.
  return inSymbol(checker.resolveName(name.text, name, ts.SymbolFlags.All, false));
}
