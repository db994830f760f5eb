import { ErrorHttpResponse, HttpStatusCode } from '@inversifyjs/http-core';

/** A failure that the client is told about. The adapter answers with its status and `{ error: reason }`. */
export class Refusal extends ErrorHttpResponse {
  constructor(status: keyof typeof HttpStatusCode, reason: string, options?: ErrorOptions) {
    super(HttpStatusCode[status], { error: reason }, reason, options);
  }
}
