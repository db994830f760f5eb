// Prints what the core adds to a bundle. Run it with `npx tsx spec/compat/size.ts`.
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

const AIM_BYTES = 10_000;

const MINIMAL_PROGRAM = `
import { Container } from 'inversify';
import { Compose, compositeModule, CompositeService, Contract, Fragment } from 'inversify-composite';

@Contract('greet') abstract class Greet { abstract greet(): string; }
@Fragment(Greet) class Hello { greet() { return 'hello'; } }
@CompositeService() abstract class Greeter extends Compose(Greet) {}

const container = new Container();
container.load(compositeModule(Hello, Greeter));
console.log(container.get(Greeter).greet());
`;

async function minify(contents: string): Promise<Buffer> {
  const { outputFiles } = await build({
    stdin: { contents, loader: 'ts', resolveDir: fileURLToPath(new URL('../..', import.meta.url)) },
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
    external: ['inversify', 'reflect-metadata'],
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    write: false,
  });
  return Buffer.concat(outputFiles.map((file) => file.contents));
}

function kilobytes(bytes: number): string {
  return `${(bytes / 1000).toFixed(1)} kB`;
}

console.log(
  `Without inversify and reflect-metadata. The aim is ${kilobytes(AIM_BYTES)}, minified and gzipped.`,
);
for (const [subject, source] of [
  ['the whole core entry point', "export * from 'inversify-composite';"],
  ['a minimal compositeModule program', MINIMAL_PROGRAM],
] as const) {
  const minified = await minify(source);
  const gzipped = gzipSync(minified, { level: 9 }).length;
  const verdict = gzipped > AIM_BYTES ? `${kilobytes(gzipped - AIM_BYTES)} over the aim` : 'within the aim';
  console.log(
    `${subject}: ${kilobytes(minified.length)} minified, ${kilobytes(gzipped)} gzipped, ${verdict}`,
  );
}
