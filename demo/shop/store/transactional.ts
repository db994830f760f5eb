import { inject } from 'inversify';
import { type Call, Component, type Interceptor } from 'inversify-composite';
import { Database } from './database.js';

/** Runs an asynchronous method in one SQL transaction. */
@Component()
export class Transactional implements Interceptor {
  constructor(@inject(Database) private readonly database: Database) {}

  intercept(call: Call): Promise<unknown> {
    return this.database.transaction(() => Promise.resolve(call.proceed()));
  }
}
