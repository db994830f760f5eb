import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { run } from './run.js';

const CHROMIUM = (process.env.PATH ?? '')
  .split(path.delimiter)
  .map((folder) => path.join(folder, 'chromium'))
  .find((file) => existsSync(file));

export const hasChromium = CHROMIUM !== undefined;

const FLAGS = [
  '--headless',
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  // Chromium refuses to start as root with its sandbox on.
  ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
  // Virtual time passes only while the page is idle, so this waits for the page's work, however slow.
  '--virtual-time-budget=10000',
];

/** Serves a project's page and bundle under a Content-Security-Policy, and gives the DOM that results. */
export async function render(folder: string, policy: string): Promise<string> {
  const files = new Map([
    ['/', { type: 'text/html', body: await readFile(path.join(folder, 'index.html')) }],
    ['/bundle.js', { type: 'text/javascript', body: await readFile(path.join(folder, 'bundle.js')) }],
  ]);
  const server = createServer((request, response) => {
    const file = files.get(request.url ?? '');
    if (file) response.writeHead(200, { 'content-type': file.type, 'content-security-policy': policy });
    else response.writeHead(404);
    response.end(file?.body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
    const profile = `--user-data-dir=${path.join(folder, 'profile')}`;
    return await run(folder, CHROMIUM ?? 'chromium', ...FLAGS, profile, '--dump-dom', url);
  } finally {
    server.close();
  }
}
