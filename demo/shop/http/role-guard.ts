import { inject } from 'inversify';
import type { Call, Interceptor } from 'inversify-composite';
import { Refusal } from './refusal.js';
import { Credentials } from './request-scope.js';

/** Lets a call through if the request has one of the roles in its options. With no options, nobody has. */
export class RoleGuard implements Interceptor<readonly string[]> {
  static readonly combine = 'all';

  constructor(@inject(Credentials) private readonly credentials: Credentials) {}

  async intercept({ options: roles = [], proceed }: Call<readonly string[]>): Promise<unknown> {
    const { role } = this.credentials;
    if (role !== undefined && roles.includes(role)) return await proceed();
    throw new Refusal('FORBIDDEN', `X-Role: This needs the role ${roles.join(' or ')}.`);
  }
}
