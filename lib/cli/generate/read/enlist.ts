import { declaredNameOf } from '../../analyse/declarations.js';
import type { Sources } from '../../analyse/sources.js';
import { ancestorsOf, type Identifier, type Part } from '../model.js';
import { needsSubclass } from './base-classes.js';
import { type Conventions, type Implementation, isGenerated } from './implementations.js';
import { isForOtherEntity, type Need } from './needs.js';

/** What follows from a choice of classes. */
export interface Layout {
  readonly implementations: readonly Implementation[];
  readonly served: ReadonlyMap<Part, readonly Implementation[]>;
  readonly identifiers: readonly Identifier[];
  readonly needs: readonly Need[];
}

/**
 * Chooses among the classes that could serve. Tagging a repository makes a contract of the base that it shares with
 * the rest of the application, and that must not draw in the rest's classes by their names.
 */
export function enlist(
  sources: Sources,
  conventions: Conventions,
  found: readonly Implementation[],
  layOut: (implementations: readonly Implementation[]) => Layout,
): Layout {
  const layout = layOut(found.filter(({ untagged }) => !untagged));
  const needed = new Set(layout.needs.map(({ contract }) => contract));
  const standIns = standInsFor(sources, conventions, layout, found);
  const isSpare = ({ reason, contract, symbol }: Implementation): boolean =>
    reason.startsWith('name') &&
    !needed.has(contract) &&
    !conventions.parts.isTagged(contract) &&
    needsSubclass(sources, symbol);
  const chosen = found.filter((one) => (one.untagged ? standIns.has(one) : !isSpare(one)));
  return standIns.size === 0 && chosen.length === layout.implementations.length ? layout : layOut(chosen);
}

/** The class of an untagged interface serves a base only if that is needed, and no other class could. */
function standInsFor(
  { checker, findings }: Sources,
  { parts, byHand }: Conventions,
  { needs, served }: Layout,
  found: readonly Implementation[],
): Set<Implementation> {
  const outsiders = found.filter((one) => one.untagged && isGenerated(one));
  const standIns = new Set<Implementation>();
  for (const need of outsiders.length > 0 ? needs : []) {
    const { user, contract } = need;
    if (!parts.isTagged(user) || served.has(contract)) continue;
    if (byHand.hasDecorated(contract) || byHand.isTagged(contract.symbol)) continue;
    const able = outsiders.filter(
      (one) => one.contract === contract || ancestorsOf(one.contract).has(contract),
    );
    const [only] = able;
    if (!only?.untagged || able.some(({ symbol }) => symbol !== only.symbol)) continue;
    if (served.has(only.contract) || isForOtherEntity(checker, need, only.symbol)) continue;
    standIns.add(only);
    const [name, untagged] = [declaredNameOf(only.symbol), declaredNameOf(only.untagged)];
    findings.warn(
      only.node,
      `${name} is registered although ${untagged} has no tag, because no other class serves ${contract.name}.`,
      `If that is meant, put /** @Fragment */ above ${name}. If not, write a class that implements ${user.name}.`,
    );
  }
  return standIns;
}
