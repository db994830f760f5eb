import type { InterceptorTransformObject } from '@inversifyjs/http-core';
import type { ExpressInterceptor } from '@inversifyjs/http-express';
import type { Request, Response } from 'express';
import { Component } from 'inversify-composite';
import { createScope } from 'inversify-composite/node';
import { explain } from '../store/failures.js';

/** Who the request says that it comes from. A real shop would verify a token instead. */
export abstract class Credentials {
  abstract readonly customerId: string | undefined;
  abstract readonly role?: string | undefined;
}

export const perRequest = createScope('request', { provides: [Credentials] });

/** Wraps the handler and not the response, so the scope outlasts a client that hangs up early. */
@Component()
export class RequestScope implements ExpressInterceptor {
  async intercept(
    request: Request,
    _: Response,
    next: () => Promise<InterceptorTransformObject>,
  ): Promise<void> {
    const credentials: Credentials = {
      customerId: request.get('X-Customer-Id'),
      role: request.get('X-Role'),
    };
    await perRequest.run(next, [[Credentials, credentials]]).catch(explain);
  }
}
