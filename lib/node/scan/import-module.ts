import { pathToFileURL } from 'node:url';
import { isObject } from '../../core/declare/classes.js';

const PATIENCE_MS = 5000;

const CAUSE =
  'it probably imports the module that awaits bootstrap, so each waits for the other. ' +
  'Move what it needs into a module of its own.';

export function isTypeScript(file: string): boolean {
  return /\.[cm]?tsx?$/.test(file);
}

/**
 * Imports a module. One that imports a module stopped at a top-level `await bootstrap(...)` never finishes,
 * and Node would exit without a word. If something else keeps the process alive, all this can do is warn.
 */
export async function importExports(file: string): Promise<Record<string, unknown>> {
  const timer = setTimeout(() => {
    process.emitWarning(
      `Still importing ${file}. If that never ends, it starts the application itself, or ${CAUSE}`,
    );
  }, PATIENCE_MS).unref();
  let giveUp = (): void => undefined;
  const stuck = new Promise<never>((_, reject) => {
    giveUp = () => {
      // The immediate revives the event loop, so that `beforeExit` comes again for the next such module.
      setImmediate(reject, new Error(`it never finished loading: ${CAUSE}`));
    };
  });
  process.once('beforeExit', giveUp);
  try {
    return exportsOf(
      (await Promise.race([import(pathToFileURL(file).href), stuck])) as Record<string, unknown>,
    );
  } finally {
    clearTimeout(timer);
    process.off('beforeExit', giveUp);
  }
}

/** Node finds only some of a CommonJS module's exports by name. All are on its default export. */
function exportsOf(namespace: Record<string, unknown>): Record<string, unknown> {
  const { default: whole } = namespace;
  return isObject(whole) && typeof whole !== 'function' ? { ...whole, ...namespace } : namespace;
}
