import type { Class, Key } from '../declare/classes.js';
import { fragmentIdOf } from '../declare/contract.js';
import { declarationOf } from '../declare/declaration.js';
import type { Choice } from '../declare/route.js';
import { CIRCULAR_IMPORT, list, nameOf } from '../errors/wording.js';
import type { Directory } from './directory.js';
import type { Draft } from './draft.js';
import { answersTo, connect, refer, reportAmbiguous, reportMissing } from './lookup.js';
import type { Link, Offer, Unit } from './model.js';
import { outermost } from './routing.js';
import { isSwapped } from './units.js';

/**
 * Finds the fragment of `contract` for a composite. `served` are the members that it must answer. With
 * none, a fragment is linked only if it is there, for `fragmentOf`.
 */
export function planLink(
  draft: Draft,
  unit: Unit,
  composites: readonly Class[],
  contract: Class,
  served: readonly Key[],
): Link | undefined {
  const id = fragmentIdOf(contract);
  const choice = isSwapped(draft, id, undefined) ? undefined : choiceOf(draft, unit, composites, contract);
  if (choice !== undefined && typeof choice !== 'string') return planSelection(draft, unit, id, choice);

  // The instance for an entry uses the fragment for the same entry, if there is one.
  const own = unit.entry && draft.directory.match(id, unit.entry.name)[0]?.name;
  const request = { id, name: choice ?? own };
  const answers = served.length > 0 ? undefined : answersTo(draft, request);
  if (answers && choice === undefined && (answers.length !== 1 || answers[0] === unit)) return undefined;
  const found = refer(draft, unit, request);
  if (!found) reportMissing(draft, unit, request, served.map(nameOf).join(', ') || 'its route');
  return found as Link | undefined;
}

/** The fragments that a route can choose on a call. A key never finds an unnamed one, unless as fallback. */
export function selectable(directory: Directory, { id, select }: Pick<Link, 'id' | 'select'>): Offer[] {
  const candidates = directory.candidates(id);
  return typeof select === 'function'
    ? candidates.filter(({ name, fallback }) => name !== undefined || fallback)
    : candidates;
}

function planSelection(draft: Draft, unit: Unit, id: Class, select: Link['select']): Link {
  const fallbacks = draft.directory.fallbacks(id).map((offer) => offer.unit);
  if (fallbacks.length > 1) reportAmbiguous(draft, { id }, fallbacks, unit);
  for (const { unit: candidate } of selectable(draft.directory, { id, select })) {
    if (candidate !== unit) connect(unit, candidate, candidate.scope === 'composite' ? 'build' : 'find');
  }
  return { id, name: undefined, select };
}

/** The route of the outermost composite that has one for `contract`. */
function choiceOf(
  draft: Draft,
  unit: Unit,
  composites: readonly Class[],
  contract: Class,
): Choice | undefined {
  if (!composites.some((owner) => declarationOf(owner).composite?.routes)) return undefined;
  const routes = composites.flatMap((owner) => {
    const found = declarationOf(owner).composite?.routes?.find((route) => route.contract === contract);
    return found ? { owner, choice: found.choice as Choice | undefined } : [];
  });
  const [first, ...others] = outermost(routes);
  if (!first) return undefined;
  const name = nameOf(contract);
  if (others.some(({ choice }) => choice !== first.choice)) {
    draft.report({
      code: 'AMBIGUOUS_FRAGMENT',
      what: `${list([first, ...others].map(({ owner }) => nameOf(owner)))} route ${name} differently in ${unit.label}.`,
      fix: `Give ${nameOf(unit.type)} its own route(${name}, ...).`,
      declaredBy: unit.type,
    });
  }
  if (first.choice === undefined) {
    draft.invalid(first.owner, `${nameOf(first.owner)} routes ${name} to undefined.`, CIRCULAR_IMPORT);
  }
  return first.choice;
}
