import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import test from 'ava';
import ts from 'typescript';

const at = (name: string) => path.join(import.meta.dirname, 'fixtures', name);

/** A composite of many contracts, and one that is nested many levels deep. */
function large(width: number, depth: number) {
  const range = (length: number) => Array.from({ length }, (_, index) => index);
  return [
    `import { Compose, CompositeService, Contract } from 'inversify-composite';`,
    ...range(width).map((n) => `@Contract('m${n}') abstract class C${n}<T> { abstract m${n}(value: T): T }`),
    `@CompositeService() abstract class Wide extends Compose(${range(width)
      .map((n) => `C${n}<number>`)
      .join()}) {}`,
    `@Contract() abstract class D0 {}`,
    ...range(depth).map(
      (n) =>
        `@Contract('d${n}') abstract class D${n + 1} extends Compose(D${n}) { abstract d${n}(): number }`,
    ),
    `declare const wide: Wide; declare const deep: D${depth};`,
    `export const sum: number = wide.m0(1) + wide.m${width - 1}(1) + deep.d0();`,
    `// error: not assignable`,
    `wide.m${width - 1}('text');`,
  ].join('\n');
}

const sources = new Map([
  ...readdirSync(at('.')).map((name) => [at(name), readFileSync(at(name), 'utf8')] as const),
  [at('large.ts'), large(100, 100)],
]);

for (const experimentalDecorators of [true, false]) {
  const options = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    types: [],
    lib: ['lib.es2022.d.ts', 'lib.esnext.disposable.d.ts'],
    module: ts.ModuleKind.NodeNext,
    experimentalDecorators,
  };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (file) => sources.get(path.resolve(file)) ?? readFile(file);
  const program = ts.createProgram([...sources.keys()], options, host);

  for (const [file, text] of sources) {
    test(`${path.basename(file)} has just the errors that it marks, with ${experimentalDecorators ? 'legacy' : 'standard'} decorators`, (t) => {
      const source = program.getSourceFile(file);
      const actual = new Map<number, string>();
      for (const { start = 0, messageText } of ts.getPreEmitDiagnostics(program, source)) {
        const line = text.slice(0, start).split('\n').length;
        actual.set(
          line,
          (actual.get(line) ?? '') + ts.flattenDiagnosticMessageText(messageText, '\n').replaceAll('"', "'"),
        );
      }
      const marked = text.split('\n').flatMap((line, index) => {
        const expected = /^\s*\/\/ error: (.*)/.exec(line)?.[1];
        return expected ? [[index + 2, expected.replaceAll('"', "'")] as const] : [];
      });
      t.deepEqual(
        [...actual.keys()],
        marked.map(([line]) => line),
        [...actual].join('\n'),
      );
      for (const [line, expected] of marked)
        t.true(actual.get(line)?.includes(expected), `${line}: ${String(actual.get(line))}`);
    });
  }
}
