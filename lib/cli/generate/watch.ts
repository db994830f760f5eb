import { ts } from 'ts-morph';
import { Programs } from '../analyse/program.js';
import { run, show } from './run.js';
import type { Job } from './usage.js';

/** Long enough for an editor's save or a branch switch to count as one change. */
const SETTLE_MS = 100;
/** How often to look for a file that is missing, and so cannot be watched. */
const POLL_MS = 500;
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Generates now and after each change, until the process is told to stop. Errors do not stop it. */
export async function watch(job: Job): Promise<number> {
  const system = ts.sys as Required<ts.System>;
  const programs = new Programs();
  const watchers = new Map<string, ts.FileWatcher>();
  let timer: NodeJS.Timeout | undefined;
  let shown: string | undefined;

  const schedule = (): void => {
    clearTimeout(timer);
    timer = setTimeout(refresh, SETTLE_MS);
  };
  const refresh = (): void => {
    const outcome = run(job, programs);
    const { findings, written, inputs, folders } = outcome;
    const wanted = new Set([...inputs, ...folders]);
    for (const [path, watcher] of watchers) {
      if (!wanted.has(path) && watchers.delete(path)) watcher.close();
    }
    for (const path of wanted) {
      if (watchers.has(path)) continue;
      watchers.set(
        path,
        inputs.has(path)
          ? system.watchFile(path, schedule, POLL_MS)
          : system.watchDirectory(path, schedule, true, { excludeDirectories: [`${path}/**/node_modules`] }),
      );
      // It may have changed after it was read and before it was watched.
      schedule();
    }
    const messages = [...findings.warnings, ...findings.errors].join();
    if (written.length > 0 || messages !== shown) show(job, outcome);
    shown = messages;
  };

  const stopped = new Promise((resolve) => {
    for (const signal of SIGNALS) process.once(signal, resolve);
  });
  refresh();
  process.stdout.write('Watching for changes. Press Ctrl+C to stop.\n');
  await stopped;
  clearTimeout(timer);
  for (const watcher of watchers.values()) watcher.close();
  return 0;
}
