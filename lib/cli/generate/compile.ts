import { ts } from 'ts-morph';
import { placeOf } from '../analyse/declarations.js';
import type { Findings } from '../analyse/findings.js';
import type { Programs } from '../analyse/program.js';
import type { Config } from '../analyse/tsconfig.js';
import type { Fragment, Model, Part } from './model.js';

interface Output {
  readonly model: Model;
  /** The text of each module, by path. */
  readonly modules: ReadonlyMap<string, string>;
}

/** A file outside `rootDir` or `include`. It may belong to one of the `references`, which are not followed. */
const OUTSIDE_PROJECT = new Set([6059, 6307]);
const MODULE_NOT_FOUND = 2307;

/** Compiles the modules before they are written, and reports each complaint at the declaration that led to it. */
export function checkCompiles(
  { model, modules }: Output,
  config: Config,
  programs: Programs,
  findings: Findings,
): void {
  const complaintsWith = (defaults: ts.CompilerOptions): ts.DiagnosticWithLocation[] => {
    const fileNames = [...new Set([...config.fileNames, ...modules.keys()])];
    const program = programs.create(
      { ...config, fileNames, options: { ...defaults, ...config.options } },
      modules,
    );
    return [...modules.keys()].flatMap((file) => complaintsAbout(program, file));
  };
  const isLibraryMissing = (one: ts.DiagnosticWithLocation): boolean =>
    isAboutLibrary(one) && !installed(config, 'inversify-composite');
  let complaints = complaintsWith({});
  if (!complaints.every(isLibraryMissing) && !hasCurrentDefaults(config)) {
    complaints = complaintsWith({ strict: false, types: ['*'] });
  }

  for (const complaint of complaints) {
    const { file, start, messageText } = complaint;
    if (isLibraryMissing(complaint)) {
      // The project's own compiler may find it all the same, as under Yarn's Plug'n'Play.
      const what = "'inversify-composite' does not resolve, so this module is checked only in part.";
      findings.warn(file.fileName, what, 'Install the package.');
      continue;
    }
    const cause = causeAt(model, file, start);
    const line = file.text.split('\n')[file.getLineAndCharacterOfPosition(start).line] ?? '';
    const reason = ts.flattenDiagnosticMessageText(messageText, '\n', 1).trim();
    findings.error(
      cause ? placeOf(cause.symbol) : file.fileName,
      `The generated module would not compile at: ${line.trim()}\n  ${reason}`,
      cause
        ? `Correct ${cause.name}, or declare it by hand.`
        : 'Correct the tsconfig file, or choose another --out.',
    );
  }
}

function complaintsAbout(program: ts.Program, name: string): ts.DiagnosticWithLocation[] {
  const file = program.getSourceFile(name) as ts.SourceFile;
  const { declaration, composite } = program.getCompilerOptions();
  const steps = [
    () => program.getSyntacticDiagnostics(file),
    () => program.getSemanticDiagnostics(file),
    () => ((declaration ?? composite) ? program.getDeclarationDiagnostics(file) : []),
  ];
  // What a later step says may be a mere echo of an earlier one.
  for (const step of steps) {
    const found = step().filter(({ code }) => !OUTSIDE_PROJECT.has(code));
    if (found.length > 0) return found.map((one) => ({ ...one, file, start: one.start ?? 0, length: 0 }));
  }
  return [];
}

function isAboutLibrary({ code, file, start }: ts.DiagnosticWithLocation): boolean {
  return code === MODULE_NOT_FOUND && file.text.startsWith("'inversify-composite'", start);
}

/** Before version 6, TypeScript was not strict unless told to be, and loaded every package in `@types`. */
function hasCurrentDefaults(config: Config): boolean {
  return Number.parseInt(installed(config, 'typescript')?.packageId?.version ?? '') >= 6;
}

/** Finds a package whatever the project's own `moduleResolution` is. */
function installed({ file }: Config, name: string): ts.ResolvedModuleFull | undefined {
  return ts.resolveModuleName(name, file, { module: ts.ModuleKind.NodeNext }, ts.sys).resolvedModule;
}

/** The class, or else the interface, that is named nearest to a position. */
function causeAt(
  { fragments, identifiers, names }: Model,
  file: ts.SourceFile,
  position: number,
): Fragment | Part | undefined {
  const suspects = [...fragments, ...identifiers.map(({ part }) => part)];
  const search = (node: ts.Node): Fragment | Part | undefined => {
    if (position < node.pos || position >= node.end) return undefined;
    const inner = ts.forEachChild(node, search);
    if (inner) return inner;
    const words = new Set(node.getText(file).match(/[$\p{ID_Continue}]+/gu));
    return suspects.find((one) => words.has(names.get(one) as string));
  };
  return ts.forEachChild(file, search);
}
