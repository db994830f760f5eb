import type { EventEmitter } from 'node:events';
import type { HttpMessage } from '../../core/declare/scope.js';
import { fail } from '../../core/errors/composite-error.js';
import { type Nesting, storage } from './nesting.js';

/** What a request or a response has, in HTTP/1 or HTTP/2. */
interface Message extends EventEmitter {
  readonly closed?: boolean;
  readonly destroyed?: boolean;
  readonly socket?: Message | null;
  readonly stream?: Message;
}

/** A later scope on one request has the earlier ones around it, and so takes their place here. */
const nestings = new WeakMap<Message, Nesting>();

export function messageOf(given: HttpMessage): Message {
  const { raw, emit } = Object(given) as { raw?: Message; emit?: unknown };
  if (typeof emit === 'function') return given as Message;
  if (raw) return raw;
  return fail(
    'INVALID_ARGUMENT',
    "runRequest needs a request and a response.\nPass Node's, Express's or Fastify's, or Koa's ctx.req and ctx.res.",
  );
}

/** A message's events come from its socket, which knows nothing of the scopes that the handler is in. */
export function emitWithin(message: Message, nesting: Nesting): void {
  if (!nestings.has(message)) {
    const emit = message.emit.bind(message);
    message.emit = (event: string, ...args: unknown[]) =>
      storage.run(nestings.get(message), emit, event, ...args);
  }
  nestings.set(message, nesting);
}

/** Calls `done` once, when the response has closed and the listeners that hear of that have run. */
export function whenClosed(request: Message, response: Message, done: () => void): void {
  // A pipelined response that is still waiting for its socket is not told when that closes.
  const sources = response.socket === null && request.socket ? [response, request.socket] : [response];
  const close = (): void => {
    for (const source of sources) source.off('close', close);
    setImmediate(done);
  };
  if ([...sources, response.stream].some((source) => source?.closed || source?.destroyed)) close();
  else for (const source of sources) source.on('close', close);
}
