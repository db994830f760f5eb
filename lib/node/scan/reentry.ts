import { AsyncLocalStorage } from 'node:async_hooks';

/** A module may read its configuration before it starts the application, and be done importing by then. */
const GRACE_MS = 5000;

/** The scan whose import has led to the running code. Tests may well run one scan twice at the same time. */
const importing = new AsyncLocalStorage<{ readonly scan: object; readonly file: string }>();
let pending = 0;
let grace: NodeJS.Timeout | undefined;

/** The module that `scan` has imported, if that is what runs it again. */
export function restarterOf(scan: object): string | undefined {
  const current = importing.getStore();
  return current?.scan === scan ? current.file : undefined;
}

export async function watchImport<T>(scan: object, file: string, load: () => Promise<T>): Promise<T> {
  clearTimeout(grace);
  pending++;
  try {
    return await importing.run({ scan, file }, load);
  } finally {
    // While a storage is enabled, every promise in the process pays for it.
    if (--pending === 0) grace = setTimeout(importing.disable.bind(importing), GRACE_MS).unref();
  }
}
