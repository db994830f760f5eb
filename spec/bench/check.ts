import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const MODULES = 100;
const COMPOSITES_IN_EACH = 10;
const ROUNDS = Number(process.env.ROUNDS ?? 5);
const TARGET = 1.5;

const ROOT = join(import.meta.dirname, '../..');
const COMMAND = join(ROOT, 'dist/cli/main.js');
const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');

const IMPORTS = `import { inject } from 'inversify';
  import { Compose, CompositeService, Contract, Fragment, Host } from 'inversify-composite';`;

/** A composite with settings, two contracts and fragments of its own, and a generic fragment that all share. */
function serviceOf(n: number): string {
  return `
    export interface Row${n} { id: number; name${n}: string }
    @Contract('findById', 'findAll')
    export abstract class Find${n}<T> { abstract findById(id: number): T | undefined; abstract findAll(): T[] }
    @Contract('count')
    export abstract class Count${n} { abstract count(): number }
    @Fragment(Find${n})
    export class Finder${n} implements Find${n}<Row${n}> {
      readonly rows = new Map<number, Row${n}>();
      findById(id: number) { return this.rows.get(id); }
      findAll() { return [...this.rows.values()]; }
    }
    @Fragment(Count${n})
    export class Counter${n} implements Count${n} { count() { return ${n}; } }
    @CompositeService({ settings: { table: 'rows${n}' } })
    export abstract class Service${n} extends Compose(Find${n}<Row${n}>, Save<Row${n}>, Count${n}) {}`;
}

function writeProject(folder: string): void {
  const compilerOptions = {
    target: 'es2022',
    lib: ['es2022', 'esnext.disposable'],
    module: 'nodenext',
    strict: true,
    skipLibCheck: true,
    experimentalDecorators: true,
  };
  const write = (name: string, text: string): void => writeFileSync(join(folder, name), text);
  write('package.json', '{ "type": "module" }');
  write('tsconfig.json', JSON.stringify({ compilerOptions }));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/inversify-composite'), 'junction');
  for (const name of ['inversify', 'tsx']) {
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
  }
  write(
    'save.ts',
    `${IMPORTS}
    @Contract('save')
    export abstract class Save<T> { abstract save(row: T): Promise<T> }
    @Fragment(Save, { scope: 'composite' })
    export class Saver<T extends { id: number }> implements Save<T> {
      constructor(@inject(Host) readonly host: Host<{ table: string }>) {}
      async save(row: T) { return row; }
    }`,
  );
  const names = Array.from({ length: MODULES }, (_, index) => `module${index}`);
  names.forEach((name, index) => {
    const services = Array.from({ length: COMPOSITES_IN_EACH }, (_, n) =>
      serviceOf(index * COMPOSITES_IN_EACH + n),
    );
    write(`${name}.ts`, `${IMPORTS} import { Save } from './save.js'; ${services.join('')}`);
  });
  write(
    'app.ts',
    `import { EnableCompositeServices } from 'inversify-composite';
    ${['save', ...names].map((name) => `import * as ${name} from './${name}.js';`).join('\n')}
    @EnableCompositeServices(save, ${names.join(', ')})
    export class App {}`,
  );
}

const folder = mkdtempSync(join(tmpdir(), 'check-bench-'));

function seconds(...args: string[]): number {
  const start = performance.now();
  execFileSync(process.execPath, args, { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] });
  return (performance.now() - start) / 1000;
}

try {
  writeProject(folder);
  // This also fills the cache of tsx.
  execFileSync(process.execPath, [COMMAND, 'check', 'app.ts'], { cwd: folder, stdio: 'inherit' });
  const rounds = Array.from({ length: ROUNDS }, () => ({
    tsc: seconds(TSC, '--noEmit'),
    check: seconds(COMMAND, 'check', 'app.ts'),
    // It imports and plans as `check` does, and reads no types.
    graph: seconds(COMMAND, 'graph', 'app.ts'),
  }));
  const best = (name: keyof (typeof rounds)[number]): number =>
    Math.min(...rounds.map((round) => round[name]));
  const typed = best('check') - best('graph');
  const ratio = typed / best('tsc');
  console.log(`tsc --noEmit    ${best('tsc').toFixed(2)} s (best of ${ROUNDS})`);
  console.log(`check           ${best('check').toFixed(2)} s`);
  console.log(`its typed part  ${typed.toFixed(2)} s`);
  console.log(
    `ratio           ${ratio.toFixed(2)}x, target ${TARGET}x: ${ratio <= TARGET ? 'met' : 'missed'}`,
  );
} finally {
  rmSync(folder, { recursive: true });
}
