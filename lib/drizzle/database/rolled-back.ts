import type { Application } from '../../index.js';
import { checkKeys, invalid } from '../error.js';
import { Database } from './database.js';
import { explained } from './failures.js';
import { connectionOf } from './wrapping.js';

/**
 * For tests. While `work` runs, all that the application does on the database, in any request, is in one transaction,
 * which is then rolled back. Inside, all seems committed. Calls that overlap take turns.
 *
 * @example
 * test('an order is stored', (t) =>
 *   rolledBack(app, async () => {
 *     await orders.insert({ item: 'tea' });
 *     t.is(await orders.count(), 1);
 *   }));
 */
export async function rolledBack<T>(
  app: Application,
  work: () => T | PromiseLike<T>,
  options: {
    /** The name of another database. */
    readonly database?: string | undefined;
  } = {},
): Promise<T> {
  const connection = explained('rolledBack', () => {
    if (typeof (app as Partial<Application> | undefined)?.get !== 'function') {
      invalid('its first argument must be the application.\nPass what bootstrap resolves to.');
    }
    if (typeof work !== 'function') invalid('its work must be a function.\nWrite async () => { ... }.');
    checkKeys('the third argument', options, ['database']);
    const { database: name } = options;
    const found = connectionOf(app.get(Database, name === undefined ? {} : { name }));
    return found.unit ? invalid('it is called inside a transaction.\nCall it from the test itself.') : found;
  });
  return connection.rollBackAfter(work);
}
