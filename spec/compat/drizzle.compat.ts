import { readFileSync } from 'node:fs';
import path from 'node:path';
import test from 'ava';
import { compile, COMPILERS, tsconfig } from './typescript.js';
import { CHECKOUT, project, workspace } from './workspace.js';

const root = await workspace(['@types/node', 'drizzle-orm', ...Object.values(COMPILERS)]);

const expectingErrors = (name: string) =>
  readFileSync(path.join(CHECKOUT, 'spec/types/fixtures', name), 'utf8').replaceAll(
    '// error:',
    '// @ts-expect-error:',
  );
const files = {
  'package.json': { type: 'module' },
  // Drizzle's own declarations name every driver that it supports.
  'tsconfig.json': tsconfig({ skipLibCheck: true, lib: ['ES2022', 'ESNext.Disposable'] }),
  'src/repositories.ts': expectingErrors('repositories.ts'),
  'src/relations.ts': expectingErrors('relations.ts'),
};

for (const [version, compiler] of Object.entries(COMPILERS)) {
  test.serial(
    `TypeScript ${version} gives repositories and relations their types, and can declare them`,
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
