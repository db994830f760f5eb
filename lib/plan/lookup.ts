import type { Request } from '../declare/blueprint.js';
import type { Id } from '../declare/classes.js';
import { declarationOf } from '../declare/declaration.js';
import { list, nameOf, nameWith, quote } from '../errors/wording.js';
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
        ? 'Keep one, and give the others a name or a condition. A default that others override is a fallback.'
        : 'Give each its own name.',
    neededBy,
    declaredBy: answers.at(-1)?.type,
  });
}

/** `use` says what the asker wanted it for. */
export function reportMissing(draft: Draft, neededBy: Unit, { id, name, tags }: Request, use: string): void {
  const { members, composite } = declarationOf(id);
  const wanted = nameWith(id, name);
  const isFragment = !!members && !composite;
  const names = draft.directory.names(id);
  const hints = draft.directory
    .absences(id)
    .filter((absence) => absence.type === id || (absence.name ?? name) === name)
    .map(({ type, reason, detail = reason }) =>
      type === id ? `${wanted} is listed, but ${detail}.` : `${nameOf(type)} implements it, but ${detail}.`,
    );
  if (names.length > 0) {
    hints.push(`The names that exist: ${list(names.map(quote))}. Choose one with a route or @named.`);
  }
  draft.report({
    code: isFragment ? 'MISSING_FRAGMENT' : 'MISSING_DEPENDENCY',
    what: isFragment ? `No fragment implements ${wanted} (${use}).` : `Nothing provides ${wanted} (${use}).`,
    fix: hints.length > 0 ? hints.join('\n') : howToProvide(id, !!tags),
    neededBy,
  });
}

function howToProvide(id: Id, isTagged: boolean): string {
  const { members, composite, component } = declarationOf(id);
  const name = nameOf(id);
  if (isTagged || typeof id !== 'function')
    return `Bind ${name}${isTagged ? ' with that tag' : ''} before start.`;
  if (composite ?? component) return `List ${name} in the sources.`;
  const mark = members ? `Mark a class with @Fragment(${name})` : `Mark ${name} with @Component()`;
  return `${mark} and list it in the sources, or bind ${name} before start.`;
}
