import { rmSync } from 'node:fs';
import test from 'ava';
import { Project, SMALL, tsconfig } from './project.js';

const FIND = '/** @Contract */ export interface Find { find(): string; count(): number }\n';

/** Each of these compiles by itself, and ‸ marks the class that the generated module could not register. */
const UNFIT = [
  `${FIND}‸export class FindImpl implements Pick<Find, 'find'> { find() { return ''; } }`,
  `${FIND}‸export class FindImpl implements Partial<Find> { find?: () => string; count?: () => number }`,
  `${FIND}‸export class FindImpl implements Find { private constructor() {} find() { return ''; } count() { return 1; } }`,
];

test.serial('a module that would not compile is refused at its cause, and the old one stays', (t) => {
  const project = new Project(t, SMALL);
  project.generate();
  const old = project.read();
  project.write(
    Object.fromEntries(UNFIT.map((source, index) => [`src/u${index}.ts`, source.replace('‸', '')])),
  );
  t.is(project.compile(), '');
  const { code, stderr } = project.generate();
  t.is(code, 1);
  t.deepEqual(
    new Set(stderr.match(/\w+\.ts:\d+:\d+(?=: error: The generated module would not compile)/g)),
    new Set(UNFIT.map((_, index) => `u${index}.ts:2:1`)),
  );
  t.regex(stderr, /Property 'count' is missing/);
  t.is(project.read(), old);
});

test.serial('a module that is up to date, and no longer compiles, fails --check', (t) => {
  const project = new Project(t, SMALL);
  project.generate();
  project.write({
    'src/greet.ts': String(SMALL['src/greet.ts']).replace(
      '{ greet() {',
      '{ private constructor() {} greet() {',
    ),
  });
  t.like(project.generate('--check'), { code: 1, stdout: '' });
});

test.serial('the output is held to the defaults of the compiler that the project has', (t) => {
  const compiler = (version: string): Record<string, string> => ({
    'node_modules/typescript/package.json': JSON.stringify({ name: 'typescript', version }),
    'node_modules/typescript/index.d.ts': 'export {};',
  });
  const project = new Project(t, {
    'src/a.ts': `${FIND}export class FindImpl implements Find { find() { return null; } count() { return 1; } }`,
    'tsconfig.json': tsconfig({ strict: undefined }),
    ...compiler('5.9.3'),
  });
  t.like(project.generate(), { code: 0, stderr: '' });
  project.write(compiler('6.0.3'));
  t.is(project.generate().code, 1);
});

test.serial('a module is refused if the options of the project keep it from the library', (t) => {
  const options = { module: 'commonjs', moduleResolution: 'node10', ignoreDeprecations: '6.0' };
  const { code, stderr } = new Project(t, { ...SMALL, 'tsconfig.json': tsconfig(options) }).generate();
  t.is(code, 1);
  t.regex(stderr, /Cannot find module 'inversify-composite'[^]*Correct the tsconfig file/);
});

test.serial('a project in which the library is not installed gets its module, and a warning', (t) => {
  const project = new Project(t, SMALL);
  rmSync(project.path('node_modules/inversify-composite'));
  const { code, stderr } = project.generate();
  t.is(code, 0);
  t.regex(stderr, /warning: 'inversify-composite' does not resolve/);
});
