import { existsSync } from 'node:fs';
import test from 'ava';
import { OUT, Project, SMALL } from './project.js';

const PRELUDE = 'export interface A { a(): void } export interface B extends A { b(): void }\n';
const IMPL = 'export class C implements A { a() {} }';
const composite = (options: string): string =>
  `/** @CompositeService ${options} */ export interface S extends A {}`;

/** Source in which ‸ marks where the error must point, and what the error must say. */
const MISTAKES: [source: string, message: RegExp][] = [
  ['/** ‸@CompositeService */ export type S = A;', /not on an interface\.\n {2}Move it/],
  ['/** ‸@Fragment */ export interface S {}', /not on a class declaration/],
  ['/** @CompositeService */ ‸interface S extends A {}', /cannot import S\.\n {2}Export it/],
  ['/** @CompositeService */ export interface S extends ‸Missing {}', /Cannot resolve Missing/],
  ['/** @Contract */ ‸export interface S extends T {} export interface T extends S {}', /S extends itself/],
  ['/** @Contract */ export interface S { ‸(): void }', /call, construct or index signature/],
  ['/** @Contract */ ‸export interface S extends Record<string, 1> {}', /call, construct or index signature/],
  ["/** @Contract */ export interface S { ‸'ok?'(): void }", /would take "ok\?" for optional/],
  ['/** @Contract */ export interface S { [‸GONE](): void }', /Cannot resolve GONE/],
  ['const K = Symbol(); /** @Contract */ export interface S { [‸K](): void }', /cannot import K/],
  ['const K = Symbol(); /** @Contract */ ‸export interface S extends Record<typeof K, 1> {}', /mapped type/],
  ['interface E {} /** @Contract */ export interface S<T extends ‸E> { s(): T }', /cannot import E/],
  ['/** @Contract */ export interface S<T extends ‸Gone> { s(): T }', /Cannot resolve Gone/],
  ['/** ‸@Contract */ export interface S {} export class S {}', /is a class as well/],
  [`${composite('')} /** ‸@CompositeService */ export interface S {}`, /has this tag twice/],
  ['/** ‸@Fragment */ export class C {}', /implements no interface/],
  ['/** @Fragment */ export class C implements A, ‸Gone { a() {} }', /Cannot resolve Gone/],
  ['/** @Fragment */ ‸class C implements A { a() {} }', /cannot import C/],
  ['/** ‸@Fragment */ export abstract class C implements A { a() {} }', /C is abstract/],
  [`@Fragment(A) /** ‸@Fragment */ ${IMPL}`, /as a tag and as a decorator/],
  [`/** @Fragment ‸name=card */ ${IMPL}`, /Unexpected text after @Fragment/],
  [`/** @Fragment { nmae: ‸'x' } */ ${IMPL}`, /no option "nmae"\.\n {2}It takes name, fallback/],
  [`/** @Fragment { constructor: ‸1 } */ ${IMPL}`, /no option "constructor"/],
  [`/** @Fragment { scope: ‸'request' } */ ${IMPL}`, /Make it "singleton" or "transient" or "composite"/],
  [`/** @Fragment { name: ‸card } */ ${IMPL}`, /card is not plain data/],
  [`/** @Fragment { name: ‸'card } */ ${IMPL}`, /Unterminated string/],
  [composite("{ name: 'caf‸\uFFFD' }"), /Save the file as UTF-8/],
  [composite('{ settings: exit‸(1) }'), /Expected "}"/],
  [composite('{ settings: ‸() => 1 }'), /Expected a name or a value/],
  [composite('{ settings: -‸x }'), /Expected a number/],
  [composite("{ name: 'a', name‸: 'b' }"), /"name" is given twice/],
  [composite('{ prefer: ‸A }'), /Make it a list of interfaces/],
  [composite('{ prefer: [‸B] }'), /"B" does not name one of the parts of S\.\n {2}It extends A/],
  [composite('{ routes: ‸{ A: 1 } }'), /Make it an object of fragment names/],
  [
    `export namespace x { export interface P {} } export namespace y { export interface P {} }
     /** @CompositeService { prefer: [‸P] } */ export interface S extends x.P, y.P {}`,
    /Import the one that you mean/,
  ],
];

test.serial('one run reports every mistake with its position and fix, and leaves the old file whole', (t) => {
  const project = new Project(t, SMALL);
  project.generate();
  const before = project.read();
  MISTAKES.forEach(([source], index) => {
    project.write({ [`src/m${index}.ts`]: PRELUDE + source.replace('‸', '') });
  });

  const { code, stdout, stderr } = project.generate();
  const messages = stderr.replaceAll('\\', '/').split(/^(?=\S)/m);
  t.deepEqual({ code, stdout }, { code: 1, stdout: '' });
  MISTAKES.forEach(([source, expected], index) => {
    const lines = (PRELUDE + source.slice(0, source.indexOf('‸'))).split('\n');
    const start = `src/m${index}.ts:${lines.length}:${String(lines.at(-1)).length + 1}: error: `;
    const found = messages.filter((message) => message.startsWith(`src/m${index}.ts`)).join('');
    t.true(found.startsWith(start), `${source}\n${found}`);
    t.regex(found, expected);
  });
  t.is(project.read(), before);
});

test.serial('a syntax error is reported alone, since it may be the cause of the rest', (t) => {
  const project = new Project(t, {
    'src/a.ts': '/** @Contract */ export interface A extends Gone {\n  a(: void }',
  });
  const { code, stderr } = project.generate();
  t.is(code, 1);
  t.regex(stderr, /^src.a\.ts:2:5: error: .*\n {2}Correct the syntax\.\n$/);
  t.false(existsSync(project.path(OUT)));
});

test.serial('a class that only looks like a fragment gets a warning', (t) => {
  const project = new Project(t, {
    'src/a.ts': `/** @Contract */ export interface A { a(): void }
/** @Contract */ export interface B { b(): void }
export class AImpl { a() {} }
class BImpl implements B { b() {} }
export interface Unrelated {} export class UnrelatedImpl implements Unrelated {}`,
  });
  const { code, stderr } = project.generate();
  t.is(code, 0);
  t.regex(stderr, /a\.ts:3:1: warning: AImpl is no fragment.*\n {2}Add "implements A"/);
  t.regex(stderr, /a\.ts:4:1: warning: BImpl is not exported/);
  t.notRegex(project.read(), /Impl/);
});

test.serial('a project that cannot be read, or that has no tags, is an error that names the cause', (t) => {
  const project = new Project(t, {
    'src/a.ts': 'export interface A {}',
    'broken.json': '{\n  "include": ["src"] "x" }',
    'orphan.json': '{ "extends": "./gone.json" }',
    'typo.json': '{ "compilerOptions": { "module": "nodenxt" } }',
    'empty.json': '{ "include": ["nowhere"] }',
    'solution.json': '{ "files": [], "references": [{ "path": "tsconfig.json" }] }',
  });
  const expectations = {
    'gone.json': /^gone\.json: error: Cannot read this file\.\n.*--project/,
    'broken.json': /^broken\.json:2:22: error: /,
    'orphan.json': /^orphan\.json.*error: Cannot read file .*gone\.json/,
    'typo.json': /^typo\.json:1:34: error: Argument for '--module'/,
    'empty.json': /no source files\.\n.*"include"/,
    'solution.json': /no source files\.\n.*--project tsconfig\.json/,
    '.': /^tsconfig\.json: error: There is nothing to generate\.\n.*@CompositeService/,
  };
  for (const [path, expected] of Object.entries(expectations)) {
    const { code, stderr } = project.generate('--project', path);
    t.is(code, 1);
    t.regex(stderr, expected);
  }
});
