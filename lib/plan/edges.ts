import { selectable } from './links.js';
import { type Edge, isScoped, NONE, type Offer, type ServiceDefinition } from './model.js';
import type { ServiceIndex } from './service-index.js';

/** The services that one depends on. They order start and stop, and `describe` shows them. */
export function edgesOf(index: ServiceIndex, asker: ServiceDefinition): readonly Edge[] {
  const edges: Edge[] = [];
  const connect = (offer: Offer | undefined, kind?: Edge['kind']): void => {
    if (!offer) return;
    const to = offer.service;
    // What lives in another scope is reached through a proxy, and so is not needed yet.
    edges.push({ to, kind: kind ?? (isScoped(to) && to.scope !== asker.scope ? 'use' : 'build') });
  };

  for (const { id, name, tags, token, target, multiple, offer } of asker.dependencies) {
    if (target && token?.kind === 'locator') {
      for (const each of index.candidates(target.id)) connect(each, 'find');
    } else if (target) connect(target.offer, token?.kind === 'lazy' ? 'find' : 'use');
    else if (!multiple) connect(offer);
    else if (!tags || name !== undefined) for (const each of index.match(id, name)) connect(each);
  }
  for (const { offer } of asker.prerequisites) connect(offer);
  for (const link of asker.composition?.links.values() ?? NONE) {
    connect(link.offer);
    for (const offer of selectable(index, link)) {
      if (offer.service !== asker) connect(offer, offer.service.scope === 'composite' ? 'build' : 'find');
    }
  }
  for (const { offer } of asker.interceptors) connect(offer);
  return edges.length > 0 ? edges : NONE;
}
