import type { Id } from '../inversify/request.js';
import { nameOf } from '../errors/wording.js';
import { declare } from './declaration.js';
import type { ProviderOptions, ValueOf } from './options.js';
import type { Source } from './sources.js';

/**
 * A source for what no class of yours makes: a pool, a logger, a tenant's client. It is planned, ordered,
 * described and swapped like a component.
 *
 * @example
 * provide(Pool, { inject: [configValue<string>('url')], create: (url) => new Pool(url), destroy: (pool) => pool.end() })
 */
export function provide<
  I extends Id,
  const Needs extends readonly Id[] = [],
  T extends ValueOf<I> = ValueOf<I>,
>(id: I, options: ProviderOptions<T, Needs>): Source {
  // A class of its own carries the declaration, so that it is found, listed and registered as classes are.
  const type = Object.defineProperty(class {}, 'name', { value: nameOf(id) });
  declare(type).provider = { id, options: options as unknown as ProviderOptions };
  return type;
}
