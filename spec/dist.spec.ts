import test from 'ava';
import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';

const root = path.join(import.meta.dirname, '..');
const ENTRY_POINTS = ['', '/node', '/testing', '/drizzle'].map((entry) => `inversify-composite${entry}`);

function bundleOf(contents: string) {
  return build({
    stdin: { contents, resolveDir: root },
    external: ['inversify', 'reflect-metadata'],
    bundle: true,
    format: 'esm',
    metafile: true,
    write: false,
  });
}

test('bundling has renamed no class or function that is exported', async (t) => {
  for (const entry of ENTRY_POINTS) {
    for (const [name, value] of Object.entries((await import(entry)) as object)) {
      if (typeof value === 'function') t.is((value as () => void).name, name);
    }
  }
});

test('the core is a few files, and needs nothing of Node', async (t) => {
  const { metafile } = await bundleOf("export * from 'inversify-composite';");
  const files = Object.keys(metafile.inputs).filter((file) => file.startsWith('dist/'));
  t.true(files.length > 1 && files.length <= 6, files.join());
});

test('a bundler leaves out what a program does not use', async (t) => {
  const textWith = async (name: string) =>
    String((await bundleOf(`export { ${name} } from 'inversify-composite';`)).outputFiles[0]?.text);
  t.regex(await textWith('bootstrap'), /Cannot unregister/);
  t.notRegex(await textWith('compositeModule'), /Cannot unregister/);
  t.notRegex(await textWith('Contract'), /toResolvedValue/);
});

test('with source maps, a stack trace names the files of lib/', async (t) => {
  const program = `import { bootstrap } from 'inversify-composite';
    await bootstrap(class {}).catch((error) => console.log(error.stack));`;
  const args = ['--enable-source-maps', '--input-type=module', '-e', program];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: root });
  t.regex(stdout, /at launch \(.*lib[\\/]core[\\/]app[\\/]bootstrap\.ts:\d+/);
});
