import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';

const DEBIAN = '/usr/lib/postgresql';

/** The folder of PostgreSQL's server programs: Debian's newest, or else one on PATH. */
export function findBinaries(): string | undefined {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => Number(b) - Number(a)) : [];
  return [
    ...versions.map((version) => path.join(DEBIAN, version, 'bin')),
    ...(process.env.PATH ?? '').split(path.delimiter),
  ].find((folder) => ['initdb', 'postgres'].every((name) => existsSync(path.join(folder, name))));
}

/** PostgreSQL refuses to run as root. */
function account(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string): number => Number(execFileSync('id', [flag, 'postgres'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

/** A throwaway PostgreSQL in a temporary folder, on a free loopback port. */
export class Cluster {
  readonly #folder = mkdtempSync(path.join(tmpdir(), 'shop-postgres-'));
  readonly #account = account();
  readonly #password = randomUUID();
  #port = 0;
  #server: ChildProcess | undefined;

  constructor(private readonly binaries: string) {}

  get url(): string {
    return `postgres://shop:${this.#password}@127.0.0.1:${this.#port}/postgres`;
  }

  async create(): Promise<void> {
    if (this.#account) chownSync(this.#folder, this.#account.uid, this.#account.gid);
    writeFileSync(path.join(this.#folder, 'password'), this.#password, { mode: 0o644 });
    const login = ['--username=shop', '--pwfile=password', '--auth=scram-sha-256'];
    const args = ['--pgdata=data', '--encoding=UTF8', '--no-locale', '--no-sync', ...login];
    execFileSync(path.join(this.binaries, 'initdb'), args, { cwd: this.#folder, ...this.#account });
    this.#port = await freePort();
    await this.start();
  }

  /** Resolves when it answers. After a crash it refuses to start until its old processes are gone. */
  async start(): Promise<void> {
    const args = ['-D', 'data', '-h', '127.0.0.1', '-p', String(this.#port), '-k', ''];
    let log = '';
    for (let attempt = 0; attempt < 600; attempt++) {
      if (!this.#running()) {
        this.#server = spawn(path.join(this.binaries, 'postgres'), args, {
          cwd: this.#folder,
          ...this.#account,
        });
        this.#server.stderr?.on('data', (text: Buffer) => (log += text.toString()));
      }
      await sleep(100);
      if (await this.#processIds().catch(() => undefined)) return;
    }
    throw new Error(`PostgreSQL did not start.\n${log.slice(-2000)}`);
  }

  /** Sends SIGKILL to the server and to each process that it lists as its own. */
  async crash(): Promise<void> {
    const children = await this.#processIds();
    const ended = this.#signal('SIGKILL');
    for (const pid of children) {
      try {
        process.kill(pid, 'SIGKILL');
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
      }
    }
    await ended;
  }

  async remove(): Promise<void> {
    await this.#signal('SIGINT');
    rmSync(this.#folder, { recursive: true, force: true });
  }

  #running(): boolean {
    return this.#server?.exitCode === null && this.#server.signalCode === null;
  }

  async #signal(signal: NodeJS.Signals): Promise<void> {
    if (this.#server?.kill(signal)) await once(this.#server, 'exit');
  }

  async #processIds(): Promise<number[]> {
    const client = new pg.Client(this.url);
    await client.connect();
    const sql = 'SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid()';
    const { rows } = await client.query<{ pid: number }>(sql).finally(() => client.end());
    return rows.map(({ pid }) => pid);
  }
}
