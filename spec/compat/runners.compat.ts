import { readFile, rm } from 'node:fs/promises';
import path from 'node:path';
import test, { type ExecutionContext } from 'ava';
import { nodeReport } from './expected.js';
import { attempt } from './run.js';
import { LOW_TARGET, tsconfig } from './typescript.js';
import { project, workspace } from './workspace.js';

const root = await workspace([
  'typescript',
  '@types/node',
  'vite',
  'vitest',
  '@vitest/coverage-istanbul',
  'jest',
  '@jest/globals',
  'ts-jest',
  '@swc/core',
  '@swc/jest',
]);

const VITEST = ['../node_modules/vitest/vitest.mjs', 'run', '--reporter=json'];
const JEST = ['../node_modules/jest/bin/jest.js', '--json', '--runInBand', '--cacheDirectory=../cache'];
const JEST_ESM = ['--experimental-vm-modules', ...JEST, '--config=esm.config.cjs'];
const JEST_COMMONJS = [...JEST, '--config=commonjs.config.cjs'];

/** Both runners write this report. */
interface Results {
  readonly testResults: readonly {
    readonly name: string;
    readonly message: string;
    readonly assertionResults: readonly { readonly status: string; readonly failureMessages: string[] }[];
  }[];
}

function projectFor(runner: string, type: string, metadata: boolean, options: object = {}): Promise<string> {
  return project(root, ['parcels', 'node', 'runners', runner], {
    'package.json': { type },
    'tsconfig.json': tsconfig({ isolatedModules: true, emitDecoratorMetadata: metadata, ...options }),
    'expected.json': nodeReport({ metadata }),
  });
}

/** For each test file: how many of its tests passed, or what went wrong. */
async function resultsOf(folder: string, args: string[]): Promise<Record<string, number | string>> {
  const { stderr } = await attempt(folder, process.execPath, ...args, '--outputFile=results.json');
  const text = await readFile(path.join(folder, 'results.json'), 'utf8').catch((cause: unknown) => {
    throw new Error(`The runner wrote no results.\n${stderr}`, { cause });
  });
  return Object.fromEntries(
    (JSON.parse(text) as Results).testResults.map(({ name, message, assertionResults }) => [
      path.basename(name, '.test.ts'),
      message + assertionResults.flatMap(({ failureMessages }) => failureMessages).join('\n') ||
        assertionResults.filter(({ status }) => status === 'passed').length,
    ]),
  );
}

const ALL_PASS = { parcels: 1, spies: 10, scan: 1, private: 1 };

async function assertInstrumented(t: ExecutionContext, folder: string): Promise<void> {
  t.regex(await readFile(path.join(folder, 'coverage', 'coverage-final.json'), 'utf8'), /carriers\.ts/);
}

test.serial('vitest runs the program, its spies and scan', async (t) => {
  t.deepEqual(await resultsOf(await projectFor('vitest', 'module', false), VITEST), ALL_PASS);
});

test.serial('vitest runs them with emitted types, for ES2020 and instrumented for coverage', async (t) => {
  const folder = await projectFor('vitest', 'module', true, LOW_TARGET);
  t.deepEqual(await resultsOf(folder, [...VITEST, '--coverage', '--coverage.provider=istanbul']), ALL_PASS);
  await assertInstrumented(t, folder);
});

test.serial('with no configuration for vitest, only scan fails, and it names the cause', async (t) => {
  const folder = await projectFor('vitest', 'module', false);
  await rm(path.join(folder, 'vitest.config.js'));
  const { scan, ...others } = await resultsOf(folder, VITEST);
  t.deepEqual({ ...others, scan: ALL_PASS.scan }, ALL_PASS);
  t.regex(String(scan), /SCAN_FAILED[^]*Under a test runner/);
});

test.serial('jest runs them as ESM through ts-jest, instrumented for coverage', async (t) => {
  const folder = await projectFor('jest', 'module', true);
  t.deepEqual(await resultsOf(folder, [...JEST_ESM, '--coverage']), ALL_PASS);
  await assertInstrumented(t, folder);
});

test.serial('jest runs them as CommonJS through SWC, for ES2020', async (t) => {
  t.deepEqual(await resultsOf(await projectFor('jest', 'commonjs', true), JEST_COMMONJS), ALL_PASS);
});
