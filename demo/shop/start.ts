import { type Application, bootstrap, type BootstrapOptions, configValue } from 'inversify-composite';
import { loadConfig } from 'inversify-composite/node';
import { z } from 'zod';
import { ShopApp } from './app.js';
import { RequestScope } from './http/request-scope.js';
import { serve } from './http/serve.js';

export interface Shop {
  readonly app: Application;
  readonly url: string;
  /** Finishes the requests in flight, and then closes the store. */
  close(): Promise<void>;
}

const Port = configValue('server.port', z.coerce.number().int().min(0).max(65_535));

export async function startShop(env: NodeJS.ProcessEnv, options?: BootstrapOptions): Promise<Shop> {
  const config = await loadConfig(new URL('application.yaml', import.meta.url), { env });
  const app = await bootstrap(ShopApp, { config, ...options });
  try {
    const server = await serve(app.container, app.get(Port), RequestScope);
    return { app, url: server.url, close: () => server.close().finally(() => app.close()) };
  } catch (error) {
    await app.close();
    throw error;
  }
}
