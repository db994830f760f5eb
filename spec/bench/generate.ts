import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { median } from './quantiles.js';

/** Each service has three contracts and a composite, which makes 1,000 interfaces. */
const SERVICES = 250;
const ROUNDS = 7;
const TARGET = 1.5;

const LIBRARY = fileURLToPath(new URL('../..', import.meta.url));
const COMMAND = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const TSC = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const OUT = 'src/composites.generated.ts';

function writeProject(folder: string): void {
  const compilerOptions = {
    target: 'es2022',
    lib: ['es2022'],
    module: 'nodenext',
    strict: true,
    skipLibCheck: true,
  };
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, include: ['src'] }));
  // generate compiles its output, which imports the library.
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(LIBRARY, join(folder, 'node_modules/inversify-composite'), 'junction');
  for (let n = 0; n < SERVICES; n++) {
    const home = join(folder, 'src', `service-${n}`);
    mkdirSync(home, { recursive: true });
    writeFileSync(join(home, 'api.ts'), interfacesOf(n));
    writeFileSync(join(home, 'fragments.ts'), fragmentsOf(n));
  }
}

function interfacesOf(n: number): string {
  return `
    export type Row${n} = { id: number; name: string };
    export interface Find${n}<T extends { id: number }> { findById(id: number): T | undefined; findAll(): T[] }
    export interface Save${n}<T> { save(entity: T): T }
    export interface Delete${n} { delete(id: number): boolean }
    /** @CompositeService */
    export interface Service${n} extends Find${n}<Row${n}>, Save${n}<Row${n}>, Delete${n} {}`;
}

function fragmentsOf(n: number): string {
  return `
    import type { Delete${n}, Find${n}, Row${n}, Save${n} } from './api.js';
    const rows = new Map<number, Row${n}>();
    export class Find${n}Impl implements Find${n}<Row${n}> {
      findById(id: number) { return rows.get(id); }
      findAll() { return [...rows.values()]; }
    }
    export class Save${n}Impl implements Save${n}<Row${n}> {
      save(row: Row${n}) { rows.set(row.id, row); return row; }
    }
    /** @Fragment { fallback: true } */
    export class Eraser${n} implements Delete${n} {
      delete(id: number) { return rows.delete(id); }
    }`;
}

function time(folder: string, args: string[]): { seconds: number; output: string } {
  const start = performance.now();
  const output = execFileSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
  return { seconds: (performance.now() - start) / 1000, output: output.trim() };
}

const folder = mkdtempSync(join(tmpdir(), 'generate-bench-'));
try {
  writeProject(folder);
  console.log(`TypeScript ${time(folder, [TSC, '--version']).output}, Node ${process.version}`);
  const compiling: number[] = [];
  const generating: number[] = [];
  const compilingAll: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    // With no generated file, tsc has the least to check and generate has the most to do.
    rmSync(join(folder, OUT), { force: true });
    compiling.push(time(folder, [TSC, '--noEmit']).seconds);
    const { seconds, output } = time(folder, [COMMAND, 'generate', '--out', OUT]);
    generating.push(seconds);
    compilingAll.push(time(folder, [TSC, '--noEmit']).seconds);
    if (round === 0) console.log(output);
  }
  const [bare, whole, ours] = [median(compiling), median(compilingAll), median(generating)];
  const verdict = `target ${TARGET}x: ${ours / bare <= TARGET ? 'met' : 'missed'}`;
  console.log(`generate                         ${ours.toFixed(2)} s (median of ${ROUNDS})`);
  console.log(
    `tsc --noEmit, without the output ${bare.toFixed(2)} s, ratio ${(ours / bare).toFixed(2)}x, ${verdict}`,
  );
  console.log(`tsc --noEmit, with the output    ${whole.toFixed(2)} s, ratio ${(ours / whole).toFixed(2)}x`);
} finally {
  rmSync(folder, { recursive: true });
}
