import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { serverUrl } from '../engines.js';
import { ignore } from '../work.js';

/** Stands between a client and PostgreSQL, on loopback. `onData` tells whether to pass on what the client has sent. */
export async function startRelay() {
  const url = new URL(await serverUrl());
  const port = Number(url.port);
  const line: { onData: (socket: Socket, data: Buffer) => boolean } = { onData: () => true };
  const relay = createServer((client) => {
    const server = connect(port, '127.0.0.1').on('error', ignore);
    client.on('error', ignore).on('close', () => server.destroy());
    client.on('data', (data) => line.onData(client, data) && server.write(data));
    server.pipe(client);
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  url.port = String((relay.address() as AddressInfo).port);
  return { url: url.href, line, close: () => relay.close() };
}
