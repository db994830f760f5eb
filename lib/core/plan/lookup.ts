import { baseOf, isClass } from '../declare/classes.js';
import { declarationOf } from '../declare/declaration.js';
import { CIRCULAR_IMPORT, list, nameOf, nameWith, quote } from '../errors/wording.js';
import type { Id, Request } from '../inversify/request.js';
import { NONE, type ServiceKey, type Reference, type ServiceDefinition } from './model.js';
import type { Finding, Planner } from './planner.js';
import type { ServiceIndex } from './service-index.js';

/** Everything that answers a request: keys, and `undefined` for a binding made by hand. */
export function answersTo(
  { index, bindings }: Planner,
  request: Request,
): readonly (ServiceKey | undefined)[] {
  const { id, name, tags } = request;
  if (tags && name === undefined) return bindings.isBound(request) ? [undefined] : NONE;
  const keys = index.match(id, name);
  // What the container has for a running service is our own binding.
  const isRunning = keys.some(({ service }) => index.running?.services.has(service));
  if (isRunning || !bindings.isBoundExactly(request)) return keys;
  if (keys.every(({ fallback }) => fallback)) return [undefined];
  return bindings.isBoundLocally({ id, name }) ? [...keys, undefined] : keys;
}

/** Finds the one answer to a request. Returns nothing if there is none. */
export function refer(planner: Planner, asker: ServiceDefinition, request: Request): Reference | undefined {
  const { id, name } = request;
  const answers = answersTo(planner, request);
  if (answers.length > 1 && name === undefined) reportAmbiguous(planner, request, answers, asker);
  return answers.length > 0 ? { id, name, key: answers[0] } : undefined;
}

export function isDefined<T>(
  planner: Planner,
  asker: ServiceDefinition,
  id: T | undefined,
  use: string,
): id is T {
  if (id === undefined) {
    planner.invalid(asker.type, `${asker.label} asks for undefined (${use}).`, CIRCULAR_IMPORT);
  }
  return id !== undefined;
}

export function reportAmbiguous(
  planner: Planner,
  { id, name }: Request,
  answers: readonly (ServiceKey | undefined)[],
  neededBy?: ServiceDefinition,
): void {
  const rivals = list(answers.map((key) => key?.service.label ?? 'a binding made by hand'));
  planner.report({
    code: 'AMBIGUOUS_FRAGMENT',
    what: `${nameWith(id, name)} has more than one implementation: ${rivals}.`,
    fix:
      name === undefined
        ? 'Give each a name, and choose with routes: [route(Contract, name)]. Or keep one, and give the others a condition or fallback: true.'
        : 'Give each its own name.',
    neededBy,
    declaredBy: answers.at(-1)?.service.type,
  });
}

/** `use` says what the asker wanted it for. */
export function reportMissing(
  planner: Planner,
  neededBy: ServiceDefinition,
  request: Request,
  use: string,
  hint?: string,
): void {
  const { code, what, fix } = explainMissing(planner.index, request, planner.options.files.size > 0);
  planner.report({ code, what, fix: hint ? `${hint}\n${fix}` : fix, use, neededBy });
}

export function explainMissing(
  index: ServiceIndex,
  { id, name, tags }: Request,
  hasScanned = false,
): Finding {
  const { members, composite } = declarationOf(id);
  const wanted = nameWith(id, name);
  const isFragment = !!members && !composite;
  const names = index.names(id);
  const hints = index
    .exclusions(id)
    .filter((exclusion) => exclusion.type === id || (exclusion.name ?? name) === name)
    .map(({ type, reason, detail = reason }) =>
      type === id ? `${wanted} is listed, but ${detail}.` : `${nameOf(type)} implements it, but ${detail}.`,
    );
  if (names.length > 0) {
    hints.push(`The names that exist: ${list(names.map(quote))}. Choose one with a route or @named.`);
  }
  // A library knows best how its own identifier is provided.
  const { whenMissing } = Object(id) as { whenMissing?: unknown };
  if (typeof whenMissing === 'string') hints.push(whenMissing);
  const orExport = hasScanned && isClass(id) ? '\nscan finds only exported classes.' : '';
  return {
    code: isFragment ? 'MISSING_FRAGMENT' : 'MISSING_DEPENDENCY',
    what: isFragment ? `No fragment implements ${wanted}` : `Nothing provides ${wanted}`,
    fix: hints.length > 0 ? hints.join('\n') : howToProvide(id, !!tags) + orExport,
  };
}

function howToProvide(id: Id, isTagged: boolean): string {
  const { members, composite, component, twin } = declarationOf(id);
  const name = nameOf(id);
  const orScope = 'If it comes with each request, list a scope that provides it.';
  if (isTagged) return `Bind ${name} with that tag before start.`;
  if (!isClass(id)) return `Bind ${name} before start. ${orScope}`;
  if (composite ?? component) return `List ${name} in the sources.`;
  // A binding under the identifier of a composite stands for all of it, and not for its own fragment.
  if (twin) return `Mark a class with @Fragment(${name}) and list it in the sources.`;
  if (members) {
    return `Mark a class with @Fragment(${name}) and list it in the sources, or bind ${name} before start.`;
  }
  if (declarationOf(baseOf(id)).parts) {
    return `Mark ${name} with @CompositeService() and list it in the sources.`;
  }
  return `Mark ${name} with @Component() and list it in the sources, or bind it before start. ${orScope}`;
}

export function howToMakeTransient(id: Id): string {
  const decorator = declarationOf(id).composite ? 'CompositeService' : 'Component';
  return `Register ${nameOf(id)} with @${decorator}({ scope: "transient" }).`;
}
