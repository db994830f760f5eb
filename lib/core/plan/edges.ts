import { selectable } from './links.js';
import { type Edge, isScoped, NONE, type ServiceKey, type ServiceDefinition } from './model.js';
import type { ServiceIndex } from './service-index.js';

/** The services that one depends on. They order start and stop, and `describe` shows them. */
export function edgesOf(index: ServiceIndex, asker: ServiceDefinition): readonly Edge[] {
  const edges: Edge[] = [];
  const connect = (key: ServiceKey | undefined, kind?: Edge['kind']): void => {
    if (!key) return;
    const to = key.service;
    // What lives in another scope is reached through a proxy, and so is not needed yet.
    edges.push({ to, kind: kind ?? (isScoped(to) && to.scope !== asker.scope ? 'use' : 'build') });
  };

  for (const { id, name, tags, token, target, multiple, key } of asker.dependencies) {
    if (target && token?.kind === 'locator') {
      for (const each of index.candidates(target.id)) connect(each, 'find');
    } else if (target) connect(target.key, token?.kind === 'lazy' ? 'find' : 'use');
    else if (!multiple) connect(key);
    else if (!tags || name !== undefined) for (const each of index.match(id, name)) connect(each);
  }
  for (const { key } of asker.prerequisites) connect(key);
  for (const link of asker.composition?.links.values() ?? NONE) {
    connect(link.key);
    for (const key of selectable(index, link)) {
      if (key.service !== asker) connect(key, key.service.scope === 'composite' ? 'build' : 'find');
    }
  }
  for (const { key } of asker.interceptors) connect(key);
  return edges.length > 0 ? edges : NONE;
}
