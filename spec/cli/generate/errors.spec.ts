import { existsSync } from 'node:fs';
import test from 'ava';
import { OUT, Project, SMALL, warningsFor } from './project.js';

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
  [
    '‸@CompositeService() export interface S extends A {}',
    /written as a decorator.*\n.*\/\*\* @CompositeService/,
  ],
  ['export ‸@Contract interface S {}', /@Contract is written as a decorator/],
  ['/** @Contract */ ‸type S = { s(): void };', /cannot import S/],
  ['/** ‸@BoundByHand */ export const s = 1;', /not on a class or an interface/],
  [`/** @Fragment ‸@BoundByHand */ ${IMPL}`, /@Fragment registers C, and @BoundByHand says not to/],
  [
    '/** @BoundByHand */ export interface S {} /** ‸@Fragment */ export class C implements S {}',
    /implements only what has the tag @BoundByHand/,
  ],
  [
    "import type { P } from '@shop/api'; /** @Contract */ export interface S extends ‸P {}",
    /Cannot resolve P, because the import of '@shop\/api', at .*:2:24, does not resolve/,
  ],
  [
    "import * as api from './gone.js'; type P = api.P; /** @Contract */ export interface S extends Pick<‸P, 'p'> {}",
    /the import of '\.\/gone\.js'/,
  ],
  [
    "import type { P } from './barrel.js'; /** @Contract */ export interface S extends ‸P {}",
    /the import of '@shop\/all', at src.barrel\.ts:1/,
  ],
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
    /Import the one that you mean.*\.ts:2:22 and .*\.ts:2:67/,
  ],
];

test.serial('one run reports every mistake with its position and fix, and leaves the old file whole', (t) => {
  const project = new Project(t, { ...SMALL, 'src/barrel.ts': "export * from '@shop/all';" });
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

const COUNT = '/** @Contract */ export interface Count { count(): number }\n';
const COUNTS = '{ count() { return 1; } }';

test.serial('an unmarked class gets a warning only if its contract has no fragment', (t) => {
  const stderr = warningsFor(t, [
    `${COUNT}‸export class SqlCount implements Count, Gone ${COUNTS}`,
    `${COUNT}/** @Contract */ export interface All extends Count {}\n‸export class Sql implements All ${COUNTS}`,
    `${COUNT}/** @Contract */ export interface A { a?(): void }\n‸export class AImpl implements A, Count { a() {} count() { return 1; } }`,
    `${COUNT}export class CountImpl implements Count ${COUNTS} export class Fake implements Count ${COUNTS}`,
    `${COUNT}class Hidden implements Count ${COUNTS} export abstract class Base implements Count ${COUNTS}`,
    `${COUNT}@Fragment(Count) export class Sql implements Count ${COUNTS} export class Fake implements Count ${COUNTS}`.replaceAll(
      'Count',
      'Tally',
    ),
  ]);
  t.regex(
    stderr,
    /Count has no fragment, although SqlCount implements it\.\n {2}Put .*@Fragment.* name it CountImpl/,
  );
});

test.serial('a tag in an ordinary comment gets a warning, and a mere mention does not', (t) => {
  const stderr = warningsFor(t, [
    SMALL['src/greet.ts'] as string,
    '// ‸@CompositeService\nexport interface S {}',
    "/* ‸@Fragment { name: 'a' } */ export class C {}",
    '/*\n * Prose.\n * ‸@Contract\n */\n/** More prose. */\nexport interface S {}',
    '// @Contract is not wanted here, nor is @CompositeService\nexport interface S {}',
    '// @Fragment(Greet)\n// @CompositeService()\nexport class C {}',
    '// @Contract\n\nexport interface S {}',
    '// @Contract\n/** @Contract */\nexport interface S {}',
  ]);
  t.regex(stderr, /@CompositeService is ignored.*\n {2}Write it as \/\*\* @CompositeService \*\//);
});

test.serial('a fragment for other type arguments gets a warning only where it serves', (t) => {
  const find = 'export interface Find<T> { find(): T; self?(): this }\n';
  const fragment = (name: string, type: string, tag = ''): string =>
    `/** ${tag} */ export class ${name} implements Find<${type}> { find(): ${type} { throw 1; } self() { return this; } }\n`;
  const words = find + fragment('FindImpl', 'string');
  const numbers = fragment('Numbers', 'number', "@Fragment { name: 'n' }");
  const routed = "/** @CompositeService { routes: { Find: 'n' } } */";
  const plain = '/** @CompositeService */';
  const stderr = warningsFor(t, [
    `${words}${plain} ‸export interface Orders extends Find<number> {}`,
    `${words}${numbers}${routed} ‸export interface S extends Find<string> {}`,
    `${find}${fragment('Words', 'string', '@Fragment { fallback: true }')}
     export interface Many<T> extends Find<T[]> {} ${plain} ‸export interface S extends Many<string> {}`,
    `${words}${numbers}${routed} export interface S extends Find<number> {} ${plain} export interface T extends S {}`,
    `${words}${numbers}/** @CompositeService { forEach: 'shards' } */ export interface S extends Find<number> {}`,
    `${words}${plain} export interface S extends Find<string | number> {}`,
    `${words}${plain} export interface S<T> extends Find<T> {}`,
    `${find}export class FindImpl<T> implements Find<T> { find(): T { throw 1; } }
     ${plain} export interface S extends Find<number> {}`,
    `${words}export interface Ids extends Find<number> {} export class IdsImpl implements Ids { find() { return 1; } }
     ${plain} export interface S extends Ids {}`,
  ]);
  t.regex(
    stderr,
    /FindImpl serves Find in Orders, but its find is \(\) => string, not \(\) => number\.\n.*name.*routes/,
  );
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

test.serial('a misspelt tag gets a warning, and the tags of other tools do not', (t) => {
  const stderr = warningsFor(t, [
    SMALL['src/greet.ts'] as string,
    '/** ‸@CompositService */ export interface S {}',
    "/** Prose. ‸@compositeService { name: 'a' } */ export interface S {}",
    '/**\n * ‸@contract\n */\nexport type S = { s(): void };',
    '/** ‸@Fragement */ export class C {}',
    '/** ‸@bound-by-hand */ export class C {}',
    '/**\n * @abstract\n * @constructor\n * @component\n * `@fragment`\n */\nexport class C {}',
  ]);
  t.regex(stderr, /@CompositService is ignored.*\n {2}Did you mean @CompositeService\?/);
});

test.serial('two fragments with one name, and a re-export that does not resolve, get a warning', (t) => {
  const rival = (tag: string, name: string): string =>
    `import type { Count } from './w0.js'; ${tag} export class ${name} implements Count ${COUNTS}`;
  const named = "/** @Fragment { name: 'sql' } */";
  const stderr = warningsFor(t, [
    COUNT,
    rival('', 'CountImpl').replace('export', '‸export'),
    rival('', 'CountImpl'),
    rival(named, 'One').replace('export', '‸export'),
    rival(named, 'Other'),
    "export type { Users } from ‸'@shop/api';\nexport { format } from 'untyped';",
  ]);
  t.regex(stderr, /Count has 2 fragments with the class name CountImpl: at src.w1\.ts.* and src.w2\.ts/);
  t.regex(stderr, /the name "sql": at src.w3\.ts.* and src.w4\.ts/);
  t.regex(stderr, /'@shop\/api' does not resolve/);
});
