import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { type ExpressInterceptor, InversifyExpressHttpAdapter } from '@inversifyjs/http-express';
import type { NextFunction, Request, Response } from 'express';
import type { Container, ServiceIdentifier } from 'inversify';

export interface Listener {
  readonly url: string;
  /** Takes no more connections, and resolves when the requests in flight are answered. */
  close(): Promise<void>;
}

/** How long a stalled client may hold up a shutdown. */
const GRACE_MS = 10_000;

/** Serves the container's controllers on loopback, each handler inside `around`. */
export async function serve(
  container: Container,
  port: number,
  around: ServiceIdentifier<ExpressInterceptor>,
): Promise<Listener> {
  const adapter = new InversifyExpressHttpAdapter(container, { logger: false });
  adapter.useGlobalInterceptors(around);
  const routes = await adapter.build();
  routes.use(unknownRoute, unreadableRequest);

  const server = createServer(routes).on('request', (_, response) => {
    // Otherwise a keep-alive connection that was busy at shutdown would go on taking requests.
    response.once('finish', () => {
      if (!server.listening) server.closeIdleConnections();
    });
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close: () => drain(server) };
}

async function drain(server: Server): Promise<void> {
  const deadline = setTimeout(() => {
    server.closeAllConnections();
  }, GRACE_MS);
  await once(server.close(), 'close');
  clearTimeout(deadline);
}

function unknownRoute(request: Request, response: Response): void {
  response.status(404).json({ error: `There is no route ${request.method} ${request.path}.` });
}

/** Express rejects malformed JSON and URLs before any controller runs, and would answer in HTML. */
function unreadableRequest(
  error: Error & { status?: number },
  _: Request,
  response: Response,
  next: NextFunction,
): void {
  if (error.status === undefined || error.status >= 500) next(error);
  else response.status(error.status).json({ error: `The request cannot be read: ${error.message}` });
}
