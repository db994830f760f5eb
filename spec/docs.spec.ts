import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import test, { type ExecutionContext } from 'ava';
import { globSync } from 'tinyglobby';
import ts from 'typescript';
import { folderWith, node, QUICK_WASM, root, UNMEASURED } from './folder.js';

const read = (file: string) => readFileSync(path.join(root, file), 'utf8');
const pages = ['README.md', ...readdirSync(path.join(root, 'docs')).map((name) => `docs/${name}`)];

const examples = pages.flatMap((page) =>
  [...read(page).matchAll(/^```ts\n([^]*?)^```\n(?:\n```text\n([^]*?)^```)?/gm)].map(
    ([, code = '', output], index) => ({
      name: /^\/\/ ([\w.-]+)\.ts\n/.exec(code)?.[1] ?? `${path.basename(page, '.md')}-${index + 1}`,
      code,
      output,
    }),
  ),
);

/** A YAML block whose first line is a comment with a file name. */
const dataFiles = pages.flatMap((page) =>
  [...read(page).matchAll(/^```yaml\n# (\S+)\n([^]*?)^```/gm)].map(
    ([, name = '', content = '']) => [name, content] as const,
  ),
);

/** What the examples import, besides this package. */
const PACKAGES = [
  '@electric-sql',
  '@hono',
  '@inversifyjs',
  '@types',
  'ava',
  'drizzle-kit',
  'drizzle-orm',
  'express',
  'fastify',
  'hono',
  'inversify',
  'koa',
  'zod',
];
const AVA = 'node_modules/ava/entrypoints/cli.mjs';
const CHECKING = path.join(root, 'spec/checking.js');
const IN_TURN = path.join(root, 'spec/in-turn.js');

/** A module that prints nothing need not be run if another example imports it. */
const programs = examples.filter(
  ({ name, output }) => output !== undefined || !examples.some(({ code }) => code.includes(`'./${name}.js'`)),
);

const sources = examples.map(({ name, code }) => [`${name}.ts`, code] as const);

/** A project with every example, and with what the pages tell the reader to generate. */
async function projectOfExamples(t: ExecutionContext): Promise<string> {
  const folder = folderWith(t, Object.fromEntries([...sources, ...dataFiles]), PACKAGES);
  const generate = [path.join(root, 'dist/cli/main.js'), 'generate', '--out', 'composites.generated.ts'];
  writeFileSync(
    path.join(folder, 'tsconfig.json'),
    '{ "compilerOptions": { "module": "nodenext" }, "files": ["users.ts", "main.ts"] }',
  );
  t.like(await node(folder, generate, UNMEASURED), { code: 0, stderr: '' });
  return folder;
}

test('every example compiles under strict, runs, and prints what its page says', async (t) => {
  t.true(examples.length > 10);
  t.is(new Set(examples.map(({ name }) => name)).size, examples.length, 'two examples have one file name');
  const folder = await projectOfExamples(t);
  const [, migration = ''] = /^npx drizzle-kit (.*)/m.exec(read('docs/repositories.md')) ?? [];
  t.like(await node(folder, ['node_modules/drizzle-kit/bin.cjs', ...migration.split(' ')], UNMEASURED), {
    code: 0,
  });
  const program = ts.createProgram(
    sources.map(([name]) => path.join(folder, name)),
    {
      strict: true,
      experimentalDecorators: true,
      skipLibCheck: true,
      module: ts.ModuleKind.NodeNext,
      target: ts.ScriptTarget.ES2022,
      types: ['node'],
      typeRoots: [path.join(root, 'node_modules/@types')],
    },
  );
  t.is(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), ts.createCompilerHost({})), '');
  program.emit();
  // Examples that import the same example would share its state.
  const alone = programs.filter(({ code }) => code.includes(`from './`));
  const batches = [programs.filter((example) => !alone.includes(example)), ...alone.map((one) => [one])];
  await Promise.all(
    batches.map(async (batch) => {
      const files = batch.map(({ name }) => `${name}.js`);
      const runner = files[0]?.endsWith('.spec.js') ? [AVA, '--timeout=2m'] : [QUICK_WASM, IN_TURN];
      const { code, stdout, stderr } = await node(folder, [...runner, ...files], UNMEASURED);
      t.deepEqual({ code, stderr }, { code: 0, stderr: '' }, `${files.join(', ')}\n${stdout}`);
      const outputs = stdout.split('\f');
      for (const [index, { name, output }] of batch.entries()) {
        if (output !== undefined) t.is(outputs[index], output, name);
      }
    }),
  );
});

/** The comment with which an example says that it shows a mistake on purpose. */
const ON_PURPOSE = /\/\/.*\bcheck`? (reports|warns)\b/;

/** The last program. Its one warning shows that the programs are checked at all. */
const MISTAKEN = `import { checkUnstarted, Compose, CompositeService, EnableCompositeServices } from 'inversify-composite';
@CompositeService({ settings: { unread: true } }) class Idle extends Compose() { run() {} }
@EnableCompositeServices(Idle) class App {}
await checkUnstarted();`;

test('check finds nothing in any example or small demo, and none of them draws a warning', async (t) => {
  const folder = await projectOfExamples(t);
  // The shop needs its database, and has a test of its own.
  cpSync(path.join(root, 'demo'), path.join(folder, 'demo'), { recursive: true });
  const demos = globSync(['demo/*.ts', 'demo/*/main.ts'], { cwd: folder, ignore: 'demo/shop' });
  // Only AVA can run a spec. The applications that it imports are checked all the same.
  const files = examples
    .filter(({ name, code }) => !name.endsWith('.spec') && !ON_PURPOSE.test(code))
    .map(({ name }) => `${name}.ts`)
    .concat(demos, 'mistaken.ts');
  writeFileSync(path.join(folder, 'mistaken.ts'), MISTAKEN);
  const compilerOptions = {
    strict: true,
    experimentalDecorators: true,
    module: 'nodenext',
    target: 'es2022',
    types: ['node'],
  };
  writeFileSync(path.join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  // Only tsx is told of the stand-in, so the compiler reads the types of the real package.
  const paths = { 'inversify-composite': [CHECKING] };
  writeFileSync(
    path.join(folder, 'tsx.json'),
    JSON.stringify({ compilerOptions: { ...compilerOptions, paths } }),
  );

  const { code, stderr } = await node(
    folder,
    [QUICK_WASM, `--import=${import.meta.resolve('tsx')}`, IN_TURN, ...files],
    { ...UNMEASURED, TSX_TSCONFIG_PATH: 'tsx.json' },
  );
  t.is(code, 0, stderr);
  t.regex(stderr, /^mistaken\.ts:\d+:\d+: warning: .*\n.*\n$/);
});

test("the web server's logger serves two applications that are open at once", async (t) => {
  const main = `
    import { bootstrap } from 'inversify-composite';
    import { fresh, Log, request, Services } from './services.js';
    const logs = [await bootstrap(Services), await bootstrap(Services)].map((app) => app.get(Log));
    for (const log of logs) request.run(() => log.info('inside'), fresh());
    logs[0].info('outside');`;
  const services = examples.find(({ name }) => name === 'services')?.code ?? '';
  const folder = folderWith(t, { 'services.ts': services, 'main.ts': main });
  t.like(await node(folder, ['--import=tsx', 'main.ts'], UNMEASURED), {
    stdout: '[request 1] inside\n[request 2] inside\n[app] outside\n',
    stderr: '',
  });
});

test('every link leads to a file and a heading, and the README lists every page', (t) => {
  for (const page of pages) {
    for (const [, file, anchor] of read(page).matchAll(/]\((?!https?:)([^)#\s]*)(?:#([\w-]+))?\)/g)) {
      const target = file ? path.join(path.dirname(page), file) : page;
      t.true(existsSync(path.join(root, target)), `${page} links to ${target}`);
      if (!anchor) continue;
      const headings = [...read(target).matchAll(/^#+ (.*)/gm)].map(([, title = '']) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
      t.true(headings.includes(anchor), `${page} links to ${target}#${anchor}`);
    }
    if (page !== 'README.md') t.true(read('README.md').includes(`(${page})`), page);
  }
});

test('every error code and every export is documented', (t) => {
  const codes = [...read('lib/core/errors/composite-error.ts').matchAll(/\| '([A-Z_]+)'/g)].map(
    ([, code]) => code,
  );
  t.deepEqual(
    [...read('docs/errors.md').matchAll(/^\| `([A-Z_]+)`/gm)].map(([, code]) => code),
    codes,
  );
  for (const entry of ['index', 'node/index', 'testing/index', 'drizzle/index']) {
    for (const [, name = ''] of read(`lib/${entry}.ts`).matchAll(/(\w+)(?=,| })/g)) {
      t.regex(read('docs/api.md'), new RegExp(`\`@?${name}\\b`));
    }
  }
});
