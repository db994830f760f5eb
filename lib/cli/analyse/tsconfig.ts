import { dirname, join, sep } from 'node:path';
import { ts } from 'ts-morph';
import { describePlace, type Findings } from './findings.js';

export interface Config extends ts.ParsedCommandLine {
  readonly file: string;
  readonly folder: string;
}

const UNKNOWN_OPTION = new Set([5023, 5025]);
const UNKNOWN_VALUE = 6046;
const NO_INPUTS = new Set([18002, 18003]);

/** Reads a tsconfig file. `inputs` gains it and the files that it extends, even if they are at fault. */
export function readConfig(path: string, findings: Findings, inputs: Set<string>): Config | undefined {
  const file = (ts.sys.directoryExists(path) ? join(path, 'tsconfig.json') : path).replaceAll(sep, '/');
  const readFile = (name: string): string | undefined => {
    inputs.add(name);
    return ts.sys.readFile(name);
  };
  const text = readFile(file);
  if (text === undefined) {
    findings.error(file, 'Cannot read this file.', 'Name the tsconfig file of your project with --project.');
    return undefined;
  }
  const folder = dirname(file);
  const source = ts.parseJsonText(file, text);
  const parsed = ts.parseJsonSourceFileConfigFileContent(
    source,
    { ...ts.sys, readFile },
    folder,
    undefined,
    file,
  );
  const [reference] = parsed.projectReferences ?? [];
  for (const diagnostic of ts.getConfigFileParsingDiagnostics(parsed)) {
    if (isForeign(diagnostic) || NO_INPUTS.has(diagnostic.code)) continue;
    findings.diagnostic(diagnostic, file, 'Correct the tsconfig file.');
  }
  if (parsed.fileNames.length === 0) {
    const fix = reference
      ? `Name the project that has them, as in --project ${describePlace(reference.path)}.`
      : 'Correct its "include" or "files".';
    findings.error(file, 'This project has no source files.', fix);
  }
  return { ...parsed, file, folder };
}

/** The project's own compiler may be newer than ts-morph's, and know more options and language versions. */
function isForeign({ code, messageText }: ts.Diagnostic): boolean {
  const text = ts.flattenDiagnosticMessageText(messageText, ' ');
  return UNKNOWN_OPTION.has(code) || (code === UNKNOWN_VALUE && /'--(target|lib)'/.test(text));
}
