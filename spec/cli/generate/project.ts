import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { ExecutionContext } from 'ava';
import ts from 'typescript';
import { Programs } from '../../../dist/cli/analyse/program.js';
import { runOnce } from '../../../dist/cli/generate/run.js';
import { jobFrom } from '../../../dist/cli/generate/usage.js';
import { node, root, UNMEASURED } from '../../folder.js';

export type Files = Readonly<Record<string, string | Uint8Array>>;

export interface Result {
  readonly code: unknown;
  readonly stdout: string;
  readonly stderr: string;
}

export const COMMAND = join(root, 'dist/cli/main.js');
export const OUT = 'src/generated.ts';

const STRICT = {
  target: 'es2022',
  lib: ['es2022', 'esnext.disposable'],
  module: 'nodenext',
  types: [],
  rootDir: 'src',
  outDir: 'built',
  strict: true,
  declaration: true,
  isolatedModules: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  skipLibCheck: true,
};

export function tsconfig(options: object = {}): string {
  return JSON.stringify({ compilerOptions: { ...STRICT, ...options }, include: ['src'] });
}

/** The standard library and the packages are the same for every project here, so they are parsed once. */
const parsed = new Map<string, ts.SourceFile | undefined>();
const programs = new Programs();

/** A user's project in a temporary folder, with this package installed. */
export class Project {
  readonly folder = realpathSync(mkdtempSync(join(tmpdir(), 'generate (spec) ')));

  constructor(t: ExecutionContext, files: Files) {
    t.teardown(() => {
      rmSync(this.folder, { recursive: true });
    });
    this.write({ 'package.json': '{ "type": "module" }', 'tsconfig.json': tsconfig(), ...files });
    mkdirSync(this.path('node_modules'), { recursive: true });
    symlinkSync(root, this.path('node_modules/inversify-composite'), 'junction');
    symlinkSync(join(root, 'node_modules/inversify'), this.path('node_modules/inversify'), 'junction');
  }

  path(file: string): string {
    return join(this.folder, file);
  }

  read(file = OUT): string {
    return readFileSync(this.path(file), 'utf8');
  }

  write(files: Files): void {
    for (const [file, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(file)), { recursive: true });
      writeFileSync(this.path(file), content);
    }
  }

  generate(...args: string[]): Result {
    return this.command('--out', OUT, ...args);
  }

  /** Runs the command in this process, to load the compiler only once. */
  command(...args: string[]): Result {
    const output = { stdout: '', stderr: '' };
    const streams = ['stdout', 'stderr'] as const;
    const previous = process.cwd();
    for (const name of streams) process[name].write = (text: string) => !!(output[name] += text);
    process.chdir(this.folder);
    try {
      const job = jobFrom(args);
      return { code: job ? runOnce(job, programs) : 0, ...output };
    } finally {
      process.chdir(previous);
      for (const name of streams) Reflect.deleteProperty(process[name], 'write');
    }
  }

  /** Compiles the project into `built`, and returns the compiler's complaints. */
  compile(): string {
    const { config } = ts.readConfigFile(this.path('tsconfig.json'), (file) => ts.sys.readFile(file)) as {
      config: unknown;
    };
    const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, this.folder);
    const disk = ts.createCompilerHost(options);
    const host: ts.CompilerHost = {
      ...disk,
      getCurrentDirectory: () => this.folder,
      getSourceFile: (file, settings) => {
        if (file.includes('generate (spec) ')) return disk.getSourceFile(file, settings);
        const key = `${String(options.module)} ${file}`;
        if (!parsed.has(key)) parsed.set(key, disk.getSourceFile(file, settings));
        return parsed.get(key);
      },
    };
    const program = ts.createProgram(fileNames, options, host);
    return ts.formatDiagnostics([...ts.getPreEmitDiagnostics(program), ...program.emit().diagnostics], host);
  }

  node(...args: string[]): Promise<Result> {
    return node(this.folder, args);
  }

  /** Runs a program, and returns the JSON that it prints. */
  async run(file: string): Promise<unknown> {
    const { code, stdout, stderr } = await node(this.folder, [file], UNMEASURED);
    if (code !== 0) throw new Error(stderr);
    return JSON.parse(stdout);
  }
}

/** Lets a program print its result with no types for Node or the DOM. */
export const PRINT = 'declare const console: { log(text: string): void };';

export const SMALL: Files = {
  'src/greet.ts': `export interface Greet { greet(): string }
/** @CompositeService */
export interface Greeter extends Greet {}
export class GreetImpl implements Greet { greet() { return 'hello'; } }
`,
};

/** A program that starts the generated module, and prints the value of `expression`. */
export function main(expression: string, preamble = ''): Files {
  return {
    'src/main.ts': `
      import { bootstrap, EnableCompositeServices } from 'inversify-composite';
      import * as g from './generated.js';
      ${PRINT}
      ${preamble}
      @EnableCompositeServices(g) class App {}
      const app = await bootstrap(App);
      console.log(JSON.stringify(${expression}));`,
  };
}

/** Generates from one file for each source, and checks that the warnings are at the ‸ marks and nowhere else. */
export function warningsFor(t: ExecutionContext, sources: readonly string[]): string {
  const files = sources.map((source, index) => [`src/w${index}.ts`, source.replaceAll('‸', '')] as const);
  const { code, stderr } = new Project(t, Object.fromEntries(files)).generate();
  const marks = sources.flatMap((source, index) =>
    source
      .split('\n')
      .flatMap((line, row) => (line.includes('‸') ? `w${index}.ts:${row + 1}:${line.indexOf('‸') + 1}` : [])),
  );
  t.is(code, 0, stderr);
  t.deepEqual(stderr.match(/w\d+\.ts:\d+:\d+(?=: warning)/g)?.sort() ?? [], marks.sort(), stderr);
  return stderr;
}
