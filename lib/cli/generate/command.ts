import { hasCompiler } from '../analyse/compiler.js';
import { HELP, type Job, jobFrom } from './usage.js';

/** Runs `inversify-composite generate` with the arguments after that word. Resolves to the exit code. */
export async function generate(args: string[]): Promise<number> {
  let job: Job | undefined;
  try {
    job = jobFrom(args);
  } catch (error) {
    process.stderr.write(`${(error as Error).message}\nSee inversify-composite generate --help.\n`);
    return 2;
  }
  if (!job) {
    process.stdout.write(HELP);
    return 0;
  }
  if (!hasCompiler()) {
    process.stderr.write('generate needs ts-morph. Install it with: npm install --save-dev ts-morph\n');
    return 1;
  }
  // These two import ts-morph, and so cannot be imported before it is known to be there.
  if (job.mode === 'watch') return (await import('./watch.js')).watch(job);
  return (await import('./run.js')).runOnce(job);
}
