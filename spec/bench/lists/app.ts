import { bootstrap, Compose, CompositeService, EnableCompositeServices } from 'inversify-composite';
import { provideDatabase, Repository } from 'inversify-composite/drizzle';
import { createScope } from 'inversify-composite/node';
import { events, prices, SHOP } from './schema.js';

const request = createScope('request', { provides: ['shop'] });
export const inShop = <T>(work: () => Promise<T>): Promise<T> => request.run(work, [['shop', SHOP]]);

@CompositeService()
export abstract class Events extends Compose(
  Repository(events, { tenant: { column: 'shop', value: () => request.get<string>('shop') } }),
) {}

@CompositeService()
export abstract class Prices extends Compose(Repository(prices, { key: 'sku' })) {}

export function startOn(db: { readonly selectDistinctOn: unknown }) {
  @EnableCompositeServices(provideDatabase({ create: () => db }), Events, Prices)
  class App {}
  return bootstrap(App);
}
