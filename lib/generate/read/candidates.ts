import { ts } from 'ts-morph';
import { declarationsOf, originOf } from '../../analyse/declarations.js';
import { isExternal, type Sources } from '../../analyse/sources.js';
import { type Tag, tagsOn, warnOfIgnoredTags } from './tags.js';

export interface Candidate<Node> {
  readonly node: Node;
  readonly symbol: ts.Symbol;
  readonly tags: readonly Tag[];
}

export interface Candidates {
  /** Only those with a tag. */
  readonly interfaces: Candidate<ts.InterfaceDeclaration>[];
  readonly classes: Candidate<ts.ClassDeclaration>[];
}

/** Finds the project's interfaces and classes, and those that it re-exports by name from a package. */
export function findCandidates(sources: Sources): Candidates {
  const { checker, program, findings } = sources;
  const found: Candidates = { interfaces: [], classes: [] };
  const nodes = new Set(sources.files.flatMap((file) => declarationsIn(sources, file)));
  for (const node of nodes) {
    const tags = tagsOn(node, findings).filter((tag) => {
      const [fits, kind] =
        tag.name === 'Fragment'
          ? [ts.isClassDeclaration(node), 'a class declaration']
          : [ts.isInterfaceDeclaration(node), 'an interface'];
      if (!fits) {
        findings.error(tag, `The tag @${tag.name} is not on ${kind}.`, `Move it to ${kind}, or remove it.`);
      }
      return fits;
    });
    if (!ts.isClassDeclaration(node) && !ts.isInterfaceDeclaration(node)) continue;
    if (!isExternal(program, node.getSourceFile())) warnOfIgnoredTags(node, tags, findings);
    if (ts.isClassDeclaration(node)) {
      found.classes.push({ node, symbol: checker.getTypeAtLocation(node).symbol, tags });
    } else if (tags.length > 0) {
      found.interfaces.push({ node, symbol: checker.getTypeAtLocation(node).symbol, tags });
    }
  }
  return found;
}

function declarationsIn(sources: Sources, node: ts.Node): ts.Node[] {
  if (ts.isSourceFile(node) || ts.isModuleBlock(node)) {
    return node.statements.flatMap((statement) => declarationsIn(sources, statement));
  }
  if (ts.isModuleDeclaration(node) && node.body) return declarationsIn(sources, node.body);
  if (!ts.isExportDeclaration(node) || !node.exportClause || !ts.isNamedExports(node.exportClause)) {
    return [node];
  }

  const { checker, program } = sources;
  return node.exportClause.elements.flatMap((element) => {
    const symbol = checker.getSymbolAtLocation(element.name) as ts.Symbol;
    const isWanted = (declaration: ts.Node): boolean =>
      isExternal(program, declaration.getSourceFile()) &&
      (ts.isInterfaceDeclaration(declaration) ||
        (ts.isClassDeclaration(declaration) && !ts.isTypeOnlyImportOrExportDeclaration(element)));
    return declarationsOf(originOf(checker, symbol)).filter(isWanted);
  });
}
