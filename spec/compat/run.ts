import { execFile } from 'node:child_process';
import path from 'node:path';

export interface Outcome {
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
}

/** A process that hangs must end before the test runner gives up on the whole file. */
const PATIENCE_MS = 8 * 60_000;

/** `npm run` puts the checkout's tools on the PATH. A user has none of them. */
const PATH = (process.env.PATH ?? '')
  .split(path.delimiter)
  .filter((folder) => !folder.endsWith(path.join('node_modules', '.bin')))
  .join(path.delimiter);

/** Runs a program to its end. It rejects only if the program cannot start or is killed. */
export function attempt(cwd: string, program: string, ...args: string[]): Promise<Outcome> {
  const env = { ...process.env, PATH, NO_COLOR: '1', NODE_OPTIONS: undefined };
  return new Promise((resolve, reject) => {
    execFile(program, args, { cwd, env, timeout: PATIENCE_MS }, (error, stdout, stderr) => {
      const code = error ? error.code : 0;
      if (typeof code === 'number') resolve({ code, stdout, stderr });
      else reject(new Error(`${program} did not finish.\n${stdout}${stderr}`, { cause: error }));
    });
  });
}

/** Runs a program that must succeed, and gives what it printed. */
export async function run(cwd: string, program: string, ...args: string[]): Promise<string> {
  const { code, stdout, stderr } = await attempt(cwd, program, ...args);
  if (code !== 0) throw new Error(`${[program, ...args].join(' ')} exited with ${code}.\n${stdout}${stderr}`);
  return stdout;
}
