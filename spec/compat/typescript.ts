import path from 'node:path';
import { run } from './run.js';

/** Each supported compiler, by its name in `node_modules`. */
export const COMPILERS = { '5.9': 'typescript-5', '6': 'typescript', '7': 'typescript-7' } as const;

/** As strict as a user may be: it checks the library's declarations, and writes the project's own. */
export function tsconfig(options: object = {}): object {
  return {
    compilerOptions: {
      target: 'ES2022',
      lib: ['ES2022'],
      module: 'nodenext',
      types: ['node'],
      experimentalDecorators: true,
      strict: true,
      exactOptionalPropertyTypes: true,
      declaration: true,
      skipLibCheck: false,
      skipDefaultLibCheck: true,
      rootDir: 'src',
      outDir: 'dist',
      ...options,
    },
    include: ['src'],
  };
}

/** Here the compiler rewrites fields and `#private` members, and writes constructors to hold them. */
export const LOW_TARGET = { target: 'ES2020', useDefineForClassFields: false };

/** Runs a compiler of the project's workspace. By path, because all three are called `tsc`. */
export function compile(folder: string, compiler = 'typescript', ...args: string[]): Promise<string> {
  return run(folder, process.execPath, path.join('..', 'node_modules', compiler, 'bin', 'tsc'), ...args);
}
