import path from 'node:path';
import test from 'ava';
import { nodeReport, STANDARD_REPORT } from './expected.js';
import { needing } from './needing.js';
import { run } from './run.js';
import { compile, COMPILERS, LOW_TARGET, tsconfig } from './typescript.js';
import { project, workspace } from './workspace.js';

/** The oldest Node that the package supports, and a current one. */
const NODES = { '20.19': 'node-20', '24': 'node-24' } as const;
const hasNodes = process.platform === 'linux' && process.arch === 'x64';

const root = await workspace([
  '@types/node',
  'tsx',
  ...Object.values(COMPILERS),
  ...(hasNodes ? Object.values(NODES) : []),
]);

interface Setup {
  readonly title: string;
  readonly fixtures: string[];
  readonly type: 'module' | 'commonjs';
  readonly options: object;
  readonly report: object;
}

function legacy(type: Setup['type'], metadata: boolean, isLow: boolean): Setup {
  return {
    title: `legacy decorators ${metadata ? 'with' : 'without'} metadata, ${shapeOf(type, isLow)}`,
    fixtures: ['parcels', 'node', type === 'module' ? 'esm' : 'commonjs'],
    type,
    options: { emitDecoratorMetadata: metadata, ...(isLow && LOW_TARGET) },
    report: nodeReport({ metadata }),
  };
}

function standard(type: Setup['type'], isLow: boolean): Setup {
  return {
    title: `standard decorators, ${shapeOf(type, isLow)}`,
    fixtures: ['standard'],
    type,
    options: { experimentalDecorators: false, ...(isLow && LOW_TARGET) },
    report: STANDARD_REPORT,
  };
}

function shapeOf(type: Setup['type'], isLow: boolean): string {
  return `as ${type === 'module' ? 'ESM' : 'CommonJS'} for ${isLow ? 'ES2020' : 'ES2022'}`;
}

function projectFor({ fixtures, type, options }: Setup): Promise<string> {
  return project(root, fixtures, { 'package.json': { type }, 'tsconfig.json': tsconfig(options) });
}

const STANDARD = [standard('module', false), standard('commonjs', true)];
const WITHOUT_METADATA = [legacy('module', false, true), legacy('commonjs', false, false)];
const WITH_METADATA = [legacy('module', true, false), legacy('commonjs', true, true)];

/** Each way to start a program, with what it must report. Every Node goes through all of them. */
const programs: { title: string; folder: () => Promise<string>; args: string[]; report: object }[] = [];

for (const [version, compiler] of Object.entries(COMPILERS)) {
  for (const setup of [...WITH_METADATA, ...WITHOUT_METADATA, ...STANDARD]) {
    let built: Promise<string> | undefined;
    const build = async (): Promise<string> => {
      const folder = await projectFor(setup);
      await compile(folder, compiler);
      return folder;
    };
    const title = `what TypeScript ${version} compiles from ${setup.title}`;
    programs.push({ title, folder: () => (built ??= build()), args: ['dist/main.js'], report: setup.report });
  }

  test.serial(
    `TypeScript ${version} needs neither Node's types nor ESNext.Disposable for the declarations`,
    async (t) => {
      const folder = await project(root, ['parcels'], {
        'package.json': { type: 'module' },
        'tsconfig.json': tsconfig({ types: [], module: 'esnext', moduleResolution: 'bundler' }),
        'src/entry-points.ts': ['', '/testing']
          .map((entry) => `export * from 'inversify-composite${entry}';`)
          .join('\n'),
      });
      await t.notThrowsAsync(compile(folder, compiler));
    },
  );
}

for (const setup of [...WITHOUT_METADATA, ...STANDARD]) {
  const args = ['--import=tsx', 'src/main.ts'];
  programs.push({
    title: `tsx on ${setup.title}`,
    folder: () => projectFor(setup),
    args,
    report: setup.report,
  });
}

for (const { title, folder, args, report } of programs) {
  for (const [version, name] of Object.entries(NODES)) {
    needing('Linux on x64', hasNodes)(`Node ${version} runs ${title}`, async (t) => {
      const node = path.join(root, 'node_modules', name, 'bin', 'node');
      t.deepEqual(JSON.parse(await run(await folder(), node, ...args)), report);
    });
  }
}
