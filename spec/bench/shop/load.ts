import { Agent, get, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { ROWS } from './seed.js';

const CONNECTIONS = 8;

const agent = new Agent({ keepAlive: true });

export async function readOrder(
  url: string,
  id: number,
  customerId = id,
): Promise<{ status?: number; body: string }> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    get(`${url}/orders/${id}`, { agent, headers: { 'X-Customer-Id': customerId } }, resolve).on(
      'error',
      reject,
    );
  });
  return { status: response.statusCode, body: await text(response) };
}

/** Keeps every connection busy up to a limit, and gives the requests per second. A failure ends the run. */
export async function rateOf(url: string, limit: { ms: number } | { requests: number }): Promise<number> {
  const start = performance.now();
  let sent = 0;
  const connection = async (): Promise<void> => {
    while ('ms' in limit ? performance.now() - start < limit.ms : sent < limit.requests) {
      const { status, body } = await readOrder(url, 1 + (sent++ % ROWS));
      if (status !== 200) throw new Error(`${url} answered ${String(status)} ${body}`);
    }
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, connection));
  return (1000 * sent) / (performance.now() - start);
}
