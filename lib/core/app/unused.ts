import type { Class } from '../declare/classes.js';
import { declarationOf } from '../declare/declaration.js';
import type { Warning } from '../errors/warning.js';
import { nameOf } from '../errors/wording.js';
import type { ServiceIndex } from '../plan/service-index.js';
import { extendsCompose } from '../plan/shape.js';

/** A class that is listed by name was meant to be registered. One that a scan has found may be anything. */
export function unusedAmong(listed: Iterable<Class>, index: ServiceIndex): Warning[] {
  const plain = [...listed].filter((type) => !hasRole(type) && index.keys(type).length === 0);
  if (plain.length === 0) return [];
  const bound = new Set(
    [...index.externalBindings].flatMap(({ id, type, constant }) => [id, type, constant]),
  );
  return plain
    .filter((type) => !bound.has(type))
    .map((type) => ({
      code: 'UNUSED_CLASS',
      message: `${nameOf(type)} is listed in the sources, but nothing registers it.\nMark it with @${extendsCompose(type) ? 'CompositeService' : 'Component'}(), or take it off the list.`,
    }));
}

function hasRole(type: Class): boolean {
  const { component, composite, fragments, members, provider, sources } = declarationOf(type);
  return [component, composite, fragments, members, provider, sources].some(Boolean);
}
