import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { type BootstrapOptions, preview } from '../core/app/bootstrap.js';
import { type Class, isClass } from '../core/declare/classes.js';
import { declarationOf } from '../core/declare/declaration.js';
import { reasonOf } from '../core/errors/composite-error.js';
import { list } from '../core/errors/wording.js';
import { importExports, isTypeScript } from '../node/scan/import-module.js';

interface Loaded {
  readonly application: Class;
  /** The module's export of that name: what it passes to `bootstrap`, which the class cannot show. */
  readonly bootstrapOptions: BootstrapOptions | undefined;
  /** From the copy of the library that the application uses. */
  readonly preview: typeof preview;
}

export async function loadApplication(module: string, exportName: string | undefined): Promise<Loaded> {
  const file = path.resolve(module);
  if (!existsSync(file)) throw new Error(`${file} does not exist.`);
  const hint =
    isTypeScript(file) && !(await registerTsx(file))
      ? '\nInstall tsx (npm install --save-dev tsx), or pass the compiled module.'
      : '';
  let exports: Record<string, unknown>;
  try {
    exports = await importExports(file);
  } catch (error) {
    throw new Error(`Cannot import ${file}: ${reasonOf(error)}${hint}`, { cause: error });
  }

  const names = Object.keys(exports).filter(
    (name) => isClass(exports[name]) && declarationOf(exports[name]).sources,
  );
  const [application, other] = new Set(
    names.filter((name) => (exportName ?? name) === name).map((name) => exports[name]),
  );
  if (names.length === 0) {
    throw new Error(
      `${file} exports no class marked @EnableCompositeServices(...).\nExport it, and call bootstrap in another module.`,
    );
  }
  if (!application || other) throw new Error(`${file} exports ${list(names)}.\nChoose with --export <name>.`);
  return {
    application: application as Class,
    bootstrapOptions: exports.bootstrapOptions as BootstrapOptions | undefined,
    preview: previewFor(file),
  };
}

/** In a CommonJS project tsx compiles the library into a second copy, which alone knows its own tokens. */
function previewFor(file: string): typeof preview {
  const require = createRequire(import.meta.url);
  if (!(realpathSync(file) in require.cache)) return preview;
  // The path holds from lib/cli/ and from dist/chunks/.
  return (require('../cli/preview.js') as { preview: typeof preview }).preview;
}

/** Node cannot run decorators, so TypeScript goes through the project's own tsx. */
async function registerTsx(file: string): Promise<boolean> {
  let loader: string;
  try {
    loader = createRequire(file).resolve('tsx');
  } catch {
    return false;
  }
  await import(pathToFileURL(loader).href);
  return true;
}
