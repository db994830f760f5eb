import { Project, ts } from 'ts-morph';
import type { Config } from './tsconfig.js';

/** ts-morph keeps the standard library in memory, under this name. */
const LIBRARY = '/node_modules/typescript/lib';

/**
 * Makes programs, and parses a file again only if it has changed. It uses ts-morph's compiler without
 * ts-morph's own loader, which wraps each file and does not read UTF-16.
 */
export class Programs {
  readonly #library = new Project({ useInMemoryFileSystem: true }).getModuleResolutionHost();
  #parsed = new Map<string, ts.SourceFile>();
  #key = '';

  /** `standIns` gives the text of some files, in place of what is on disk. */
  create({ fileNames, options }: Config, standIns: ReadonlyMap<string, string> = new Map()): ts.Program {
    // The key holds the options that a parsed file depends on.
    const key = ts.createDocumentRegistry().getKeyForCompilationSettings(options);
    const earlier = key === this.#key ? this.#parsed : undefined;
    this.#key = key;
    this.#parsed = new Map();

    const disk = ts.createCompilerHost(options);
    const readFile = (name: string): string | undefined =>
      standIns.get(name) ?? (name.startsWith(`${LIBRARY}/lib.`) ? this.#library : disk).readFile(name);
    const host: ts.CompilerHost = {
      ...disk,
      readFile,
      jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo,
      getDefaultLibLocation: () => LIBRARY,
      getDefaultLibFileName: () => `${LIBRARY}/${ts.getDefaultLibFileName(options)}`,
      fileExists: (name) => standIns.has(name) || disk.fileExists(name),
      directoryExists: (name) =>
        ts.sys.directoryExists(name) || [...standIns.keys()].some((file) => file.startsWith(name)),
      getSourceFile: (name, settings) => {
        const text = readFile(name);
        if (text === undefined) return undefined;
        const known = earlier?.get(name);
        const format = (settings as ts.CreateSourceFileOptions).impliedNodeFormat;
        const isCurrent = known?.text === text && known.impliedNodeFormat === format;
        const file = isCurrent ? known : ts.createSourceFile(name, text, settings);
        this.#parsed.set(name, file);
        return file;
      },
    };
    return ts.createProgram({ rootNames: fileNames, options, host });
  }
}
