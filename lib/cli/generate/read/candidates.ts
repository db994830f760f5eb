import { posix } from 'node:path';
import { ts } from 'ts-morph';
import { declarationsOf, declaredNameOf, originOf, symbolAt } from '../../analyse/declarations.js';
import { isExternal, type Sources } from '../../analyse/sources.js';
import { warnOfBrokenImport } from '../../analyse/unresolved.js';
import { isTestFile } from '../../../node/scan/test-files.js';
import { dataOptionsOf } from './tag-options.js';
import { warnOfTags } from './tag-warnings.js';
import { type Tag, tagsOn, tagsThatFit } from './tags.js';

export interface Candidate {
  readonly node: ts.Declaration;
  readonly symbol: ts.Symbol;
  /** Those other than `@BoundByHand`. */
  readonly tags: readonly Tag[];
}

export interface ClassCandidate extends Candidate {
  readonly node: ts.ClassDeclaration;
  readonly isTest: boolean;
}

export interface Candidates {
  /** Only those with a tag. A named object type counts as one. */
  readonly interfaces: Candidate[];
  readonly classes: ClassCandidate[];
  /** The classes and interfaces with the tag `@BoundByHand`. */
  readonly boundByHand: Set<ts.Symbol>;
}

const PLACES: Record<Tag['name'], string> = {
  CompositeService: 'an interface',
  Contract: 'an interface',
  Fragment: 'a class declaration',
  BoundByHand: 'a class or an interface',
};

/** Finds the project's interfaces and classes, and those that it re-exports by name from a package. */
export function findCandidates(sources: Sources): Candidates {
  const { checker, program, folder, findings } = sources;
  const found: Candidates = { interfaces: [], classes: [], boundByHand: new Set() };
  const nodes = new Set(sources.files.flatMap((file) => declarationsIn(sources, file)));
  for (const node of nodes) {
    const all = fittingTagsOn(sources, node);
    if (!ts.isClassDeclaration(node) && !isInterfaceLike(node)) continue;
    const file = node.getSourceFile();
    const isOwn = !isExternal(program, file);
    if (isOwn) warnOfTags(sources, node, all);
    if (!ts.isClassDeclaration(node) && all.length === 0) continue;

    const symbol = ts.isClassDeclaration(node)
      ? checker.getTypeAtLocation(node).symbol
      : (symbolAt(checker, node.name) as ts.Symbol);
    const tags = all.filter(({ name }) => name !== 'BoundByHand');
    for (const tag of all.filter(({ name }) => name === 'BoundByHand')) {
      dataOptionsOf(tag, findings);
      found.boundByHand.add(symbol);
      const rival = tags.find(({ name }) => name !== 'Contract');
      if (rival) {
        findings.error(
          tag,
          `@${rival.name} registers ${declaredNameOf(symbol)}, and @BoundByHand says not to.`,
          'Keep one.',
        );
      }
    }
    if (ts.isClassDeclaration(node)) {
      const isTest = isOwn && isTestFile(posix.relative(folder, file.fileName));
      found.classes.push({ node, symbol, tags, isTest });
    } else if (tags.length > 0) found.interfaces.push({ node, symbol, tags });
  }
  return found;
}

function fittingTagsOn({ checker, findings }: Sources, node: ts.Node): Tag[] {
  return tagsOn(node, findings).filter((tag) => {
    if (tagsThatFit(checker, node).includes(tag.name)) return true;
    const kind = PLACES[tag.name];
    findings.error(tag, `The tag @${tag.name} is not on ${kind}.`, `Move it to ${kind}, or remove it.`);
    return false;
  });
}

function isInterfaceLike(node: ts.Node): node is ts.InterfaceDeclaration | ts.TypeAliasDeclaration {
  return ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node);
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
  // A name in lower case is hardly a class or an interface, and may well come from an untyped module.
  if (node.moduleSpecifier && node.exportClause.elements.some(({ name }) => /^\p{Lu}/u.test(name.text))) {
    warnOfBrokenImport(sources, node.moduleSpecifier);
  }
  return node.exportClause.elements.flatMap((element) => {
    const symbol = checker.getSymbolAtLocation(element.name) as ts.Symbol;
    const isWanted = (declaration: ts.Node): boolean =>
      isExternal(program, declaration.getSourceFile()) &&
      (isInterfaceLike(declaration) ||
        (ts.isClassDeclaration(declaration) && !ts.isTypeOnlyImportOrExportDeclaration(element)));
    return declarationsOf(originOf(checker, symbol)).filter(isWanted);
  });
}
