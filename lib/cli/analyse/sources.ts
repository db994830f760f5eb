import { ts } from 'ts-morph';
import { Findings } from './findings.js';
import { formatOf } from './marker.js';

/** An `import` or `export ... from` in one of the project's files. */
interface Dependency {
  readonly from: ts.SourceFile;
  readonly literal: ts.StringLiteral;
  readonly specifier: string;
  readonly module: ts.Symbol | undefined;
  readonly typeOnly: boolean;
}

/** A program, as each step of the analysis sees it. */
export interface Sources {
  readonly program: ts.Program;
  readonly checker: ts.TypeChecker;
  /** The folder of the tsconfig file. */
  readonly folder: string;
  /** The files that the user wrote, in an order that is the same on every system. */
  readonly files: readonly ts.SourceFile[];
  readonly dependencies: readonly Dependency[];
  readonly findings: Findings;
}

export function sourcesOf(program: ts.Program, folder: string, findings: Findings): Sources {
  const checker = program.getTypeChecker();
  const files = program
    .getSourceFiles()
    .filter((file) => !isExternal(program, file) && formatOf(file.text) === undefined)
    .sort((one, other) => (one.fileName < other.fileName ? -1 : 1));
  const dependencies = files.flatMap((from) =>
    from.statements.flatMap((statement): Dependency | [] => {
      const { literal, typeOnly = false } = importIn(statement) ?? {};
      if (!literal || !ts.isStringLiteral(literal)) return [];
      return {
        from,
        literal,
        specifier: literal.text,
        module: checker.getSymbolAtLocation(literal),
        typeOnly,
      };
    }),
  );
  return { program, checker, folder, files, dependencies, findings };
}

export function isExternal(program: ts.Program, file: ts.SourceFile): boolean {
  return program.isSourceFileDefaultLibrary(file) || program.isSourceFileFromExternalLibrary(file);
}

function importIn(node: ts.Statement): { literal: ts.Expression | undefined; typeOnly: boolean } | undefined {
  if (ts.isImportDeclaration(node)) {
    return {
      literal: node.moduleSpecifier,
      typeOnly: node.importClause?.phaseModifier === ts.SyntaxKind.TypeKeyword,
    };
  }
  if (ts.isExportDeclaration(node)) return { literal: node.moduleSpecifier, typeOnly: node.isTypeOnly };
  if (ts.isImportEqualsDeclaration(node) && ts.isExternalModuleReference(node.moduleReference)) {
    return { literal: node.moduleReference.expression, typeOnly: node.isTypeOnly };
  }
  return undefined;
}

/** The first syntax error of each file. After one, whatever else an analysis says may be a mere echo of it. */
export function syntaxErrorsIn({ program, files }: Sources): Findings {
  const findings = new Findings();
  for (const file of files) {
    const [diagnostic] = program.getSyntacticDiagnostics(file);
    if (diagnostic) findings.diagnostic(diagnostic, file.fileName, 'Correct the syntax.');
  }
  return findings;
}
