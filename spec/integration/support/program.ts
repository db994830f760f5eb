import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { root, UNMEASURED } from '../../folder.js';

/** What is loaded before tsx does not pass through its hooks, which are slow. */
const TSX = ['--import=inversify-composite', '--import=tsx'];

/** A script of this repository, in a process of its own. */
export class Program {
  stdout = '';
  stderr = '';
  /** The exit code, or `null` after a fatal signal. */
  readonly exited: Promise<number | null>;
  readonly #child: ChildProcessWithoutNullStreams;

  constructor(args: readonly string[], env: NodeJS.ProcessEnv = process.env) {
    const loader = args.at(-1)?.endsWith('.ts') ? TSX : [];
    const options = { cwd: root, env: { ...env, ...UNMEASURED } };
    this.#child = spawn(process.execPath, [...loader, ...args], options);
    this.#child.stdout.setEncoding('utf8').on('data', (text: string) => (this.stdout += text));
    this.#child.stderr.setEncoding('utf8').on('data', (text: string) => (this.stderr += text));
    this.exited = once(this.#child, 'close').then(() => this.#child.exitCode);
  }

  /** Waits for output that matches, and gives the match. */
  async printed(pattern: RegExp): Promise<string> {
    for (let isOver = false; ;) {
      const match = pattern.exec(this.stdout);
      if (match) return match[0];
      if (isOver) throw new Error(`The program ended before it printed ${String(pattern)}.\n${this.stderr}`);
      isOver = await Promise.race([
        once(this.#child.stdout, 'data').then(() => false),
        this.exited.then(() => true),
      ]);
    }
  }

  /** The address that a server announces when it is ready. */
  url(): Promise<string> {
    return this.printed(/http:\/\/127\.0\.0\.1:\d+(?=\n)/);
  }

  async stop(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    this.#child.kill(signal);
    await this.exited;
  }
}
