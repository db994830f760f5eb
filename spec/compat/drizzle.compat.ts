import { readFileSync } from 'node:fs';
import path from 'node:path';
import test from 'ava';
import manifest from '../../package.json' with { type: 'json' };
import { attempt } from './run.js';
import { specsPass } from './specs.js';
import { compile, COMPILERS, tsconfig } from './typescript.js';
import { DRIZZLE_VERSIONS } from './versions.js';
import { CHECKOUT, project, workspace } from './workspace.js';

const SPECS = ['drizzle', 'start.ts', 'compat/needing.ts', 'compat/postgres/cluster.ts'].map(
  (spec) => `spec/${spec}`,
);
const CONFIG = '.config/ava.drizzle.js';
const TOOLS = ['ava', 'fast-check', 'pg', 'postgres', 'postgres-3', 'sinon'] as const;

const fixture = (name: string) =>
  readFileSync(path.join(CHECKOUT, 'spec/types/fixtures', name), 'utf8').replaceAll(
    '// error:',
    '// @ts-expect-error:',
  );

/** Where 0.45 has a schema, 1 has relations. */
const withRelations = (source: string) =>
  `import { defineRelations } from 'drizzle-orm';\n${source}`
    .replaceAll('Database<{ orders: typeof orders }>', 'Database<typeof relations>')
    .concat('const relations = defineRelations({ orders });\n');

/** npm refuses this install if the peer range leaves that version out. */
async function install(version: string) {
  const tools = Object.fromEntries(TOOLS.map((tool) => [tool, manifest.devDependencies[tool]]));
  const root = await workspace(['@types/node', '@electric-sql/pglite', 'tsx', ...Object.values(COMPILERS)], {
    ...tools,
    tinyglobby: manifest.dependencies.tinyglobby,
    'drizzle-orm': version,
  });
  return { version, root };
}

for (const { version, root } of await Promise.all(DRIZZLE_VERSIONS.map(install))) {
  const repositories = fixture('repositories.ts');
  const files = {
    'package.json': { type: 'module' },
    // Drizzle's own declarations name every driver that it supports.
    'tsconfig.json': tsconfig({ skipLibCheck: true, lib: ['ES2022', 'ESNext.Disposable'] }),
    'src/repositories.ts': version.startsWith('0.') ? repositories : withRelations(repositories),
    'src/relations.ts': fixture('relations.ts'),
    'src/lists.ts': fixture('lists.ts'),
  };

  for (const [release, compiler] of Object.entries(COMPILERS)) {
    test.serial(
      `on Drizzle ${version}, TypeScript ${release} gives repositories and relations their types, and can declare them`,
      async (t) => {
        const folder = await project(root, [], files);
        t.is(await compile(folder, compiler), '');
        t.regex(
          readFileSync(path.join(folder, 'dist/repositories.d.ts'), 'utf8'),
          /inversify-composite\/drizzle/,
        );
      },
    );
  }

  test.serial(`on Drizzle ${version}, none of our declarations names a type that is missing`, async (t) => {
    const folder = await project(root, [], {
      'package.json': { type: 'module' },
      'tsconfig.json': tsconfig({ lib: ['ES2022', 'ESNext.Disposable'] }),
      'src/main.ts': "export * from 'inversify-composite/drizzle';\nexport const proof: string = 1;",
    });
    const { stdout } = await attempt(folder, process.execPath, '../node_modules/typescript/bin/tsc');
    t.regex(stdout, /^src\/main\.ts/m);
    t.deepEqual(stdout.match(/^\S*node_modules\/inversify-composite\/.*/gm), null);
  });

  test.serial(`the Drizzle specs pass on Drizzle ${version}`, (t) =>
    specsPass(t, root, [...SPECS, CONFIG, '.config/suites.js'], '--config', CONFIG),
  );
}
