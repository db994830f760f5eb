import { ts } from 'ts-morph';
import { symbolAt } from '../../analyse/declarations.js';
import { describePlace } from '../../analyse/findings.js';
import type { Sources } from '../../analyse/sources.js';
import { groupBy } from '../../../core/plan/groups.js';

/** The files that import one of `targets` as they load, directly or not. */
export function importersOf(sources: Sources, targets: readonly string[]): Set<string> {
  const edges = edgesOf(sources).map(([from, to]) => [to, from] as const);
  const importers = reachable(edges, targets);
  for (const target of targets) importers.delete(target);
  return importers;
}

/**
 * Finds the one cycle that hoisting cannot mend: `a` imports the generated module, which imports a
 * fragment, which needs a class from `a` while it loads. That fails if `a` is the first to be loaded.
 */
export function warnOfCycles(sources: Sources, out: string, imported: readonly string[]): void {
  const { checker, findings } = sources;
  const importers = importersOf(sources, [out]);
  const loaded = reachable(edgesOf(sources), imported);
  for (const file of sources.files.filter(
    ({ fileName }) => loaded.has(fileName) && importers.has(fileName),
  )) {
    for (const name of file.statements.filter(ts.isClassDeclaration).flatMap(readWhileLoading)) {
      const declaration = symbolAt(checker, name)?.valueDeclaration;
      if (!declaration || !(ts.isClassDeclaration(declaration) || ts.isVariableDeclaration(declaration))) {
        continue;
      }
      const home = declaration.getSourceFile();
      if (home === file || !importers.has(home.fileName)) continue;
      findings.warn(
        name,
        `${name.text} is not defined yet if ${describePlace(home.fileName)} loads before ${describePlace(out)}, which it imports.`,
        'Generate with --identifiers <file>, and import the identifiers from that file.',
      );
    }
  }
}

/** The names in the decorators and the `extends` clause of a class. */
function readWhileLoading(node: ts.ClassDeclaration): ts.Identifier[] {
  const names: ts.Identifier[] = [];
  const gather = (child: ts.Node): void => {
    if (ts.isIdentifier(child)) names.push(child);
    else if (!ts.isFunctionLike(child) && !ts.isTypeNode(child)) ts.forEachChild(child, gather);
  };
  const parameters = node.members.flatMap((member) => (ts.isFunctionLike(member) ? member.parameters : []));
  for (const owner of [node, ...node.members, ...parameters]) {
    if (ts.canHaveDecorators(owner)) ts.getDecorators(owner)?.forEach(gather);
  }
  const base = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
  if (base) gather(base.expression);
  return names;
}

type Edge = readonly [from: string, to: string];

function edgesOf({ dependencies }: Sources): Edge[] {
  return dependencies.flatMap(({ from, module, typeOnly }): Edge[] => {
    const target = typeOnly ? undefined : module?.valueDeclaration;
    return target ? [[from.fileName, target.getSourceFile().fileName]] : [];
  });
}

function reachable(edges: readonly Edge[], starts: readonly string[]): Set<string> {
  const next = groupBy(edges, ([from]) => from);
  const reached = new Set(starts);
  for (const file of reached) for (const [, other] of next.get(file) ?? []) reached.add(other);
  return reached;
}
