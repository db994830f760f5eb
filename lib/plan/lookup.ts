import type { Request } from '../declare/blueprint.js';
import { baseOf, type Id, isClass } from '../declare/classes.js';
import { declarationOf } from '../declare/declaration.js';
import type { ErrorCode } from '../errors/composite-error.js';
import { list, nameOf, nameWith, quote } from '../errors/wording.js';
import type { Directory } from './directory.js';
import type { Draft, Outside } from './draft.js';
import { type Edge, isAcrossScopes, type Reference, type Unit } from './model.js';

const UNUSED_NAME = Symbol('unused');

/** A binding with no constraint answers to every name, which does not mean that it has one. */
export function hasHandMade(isBound: Outside['isBound'], id: Id, name: Request['name']): boolean {
  return isBound({ id, name }) && (name === undefined || !isBound({ id, name: UNUSED_NAME }));
}

/** Everything that answers a request: units, and `undefined` for a binding made by hand. */
export function answersTo(draft: Draft, { id, name, tags }: Request): (Unit | undefined)[] {
  const { outside, running } = draft.around;
  if (tags && name === undefined) return outside.isBound({ id, tags }) ? [undefined] : [];
  const offers = draft.directory.match(id, name);
  const units = offers.map(({ unit }) => unit);
  // What the container has for a running unit is our own binding.
  if (units.some((unit) => running?.units.has(unit)) || !hasHandMade(outside.isBound, id, name)) return units;
  if (offers.every(({ fallback }) => fallback)) return [undefined];
  return outside.isBoundLocally({ id, name }) ? [...units, undefined] : units;
}

/** Finds the one answer to a request and records the edge to it. Returns nothing if there is none. */
export function refer(
  draft: Draft,
  asker: Unit,
  request: Request,
  kind?: Edge['kind'],
): Reference | undefined {
  const { id, name } = request;
  const answers = answersTo(draft, request);
  if (answers.length === 0) return undefined;
  if (answers.length > 1 && name === undefined) reportAmbiguous(draft, request, answers, asker);
  const [unit] = answers;
  if (unit) connect(asker, unit, kind);
  return { id, name, unit };
}

export function connect(asker: Unit, to: Unit, kind?: Edge['kind']): void {
  asker.edges.push({ to, kind: kind ?? (isAcrossScopes(asker, to) ? 'use' : 'build') });
}

export function reportAmbiguous(
  draft: Draft,
  { id, name }: Request,
  answers: readonly (Unit | undefined)[],
  neededBy?: Unit,
): void {
  const rivals = list(answers.map((unit) => unit?.label ?? 'a binding made by hand'));
  draft.report({
    code: 'AMBIGUOUS_FRAGMENT',
    what: `${nameWith(id, name)} has more than one implementation: ${rivals}.`,
    fix:
      name === undefined
        ? 'Give each a name, and choose with routes: [route(Contract, name)]. Or keep one, and give the others a condition or fallback: true.'
        : 'Give each its own name.',
    neededBy,
    declaredBy: answers.at(-1)?.type,
  });
}

/** `use` says what the asker wanted it for. */
export function reportMissing(draft: Draft, neededBy: Unit, request: Request, use: string): void {
  const { code, what, fix } = explainMissing(draft.directory, request);
  draft.report({ code, what: `${what} (${use}).`, fix, neededBy });
}

export function explainMissing(
  directory: Directory,
  { id, name, tags }: Request,
): { code: ErrorCode; what: string; fix: string } {
  const { members, composite } = declarationOf(id);
  const wanted = nameWith(id, name);
  const isFragment = !!members && !composite;
  const names = directory.names(id);
  const hints = directory
    .absences(id)
    .filter((absence) => absence.type === id || (absence.name ?? name) === name)
    .map(({ type, reason, detail = reason }) =>
      type === id ? `${wanted} is listed, but ${detail}.` : `${nameOf(type)} implements it, but ${detail}.`,
    );
  if (names.length > 0) {
    hints.push(`The names that exist: ${list(names.map(quote))}. Choose one with a route or @named.`);
  }
  return {
    code: isFragment ? 'MISSING_FRAGMENT' : 'MISSING_DEPENDENCY',
    what: isFragment ? `No fragment implements ${wanted}` : `Nothing provides ${wanted}`,
    fix: hints.length > 0 ? hints.join('\n') : howToProvide(id, !!tags),
  };
}

function howToProvide(id: Id, isTagged: boolean): string {
  const { members, composite, component } = declarationOf(id);
  const name = nameOf(id);
  const orScope = 'If it comes with each request, list a scope that provides it.';
  if (isTagged) return `Bind ${name} with that tag before start.`;
  if (!isClass(id)) return `Bind ${name} before start. ${orScope}`;
  if (composite ?? component) return `List ${name} in the sources.`;
  if (members) {
    return `Mark a class with @Fragment(${name}) and list it in the sources, or bind ${name} before start.`;
  }
  if (declarationOf(baseOf(id)).parts) {
    return `Mark ${name} with @CompositeService() and list it in the sources.`;
  }
  return `Mark ${name} with @Component() and list it in the sources, or bind it before start. ${orScope}`;
}
