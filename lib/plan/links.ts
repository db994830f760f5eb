import type { Class, Key } from '../declare/classes.js';
import { declarationOf } from '../declare/declaration.js';
import type { Route } from '../declare/route.js';
import { CIRCULAR_IMPORT, list, nameOf } from '../errors/wording.js';
import type { Draft } from './draft.js';
import { answersTo, connect, refer, reportAmbiguous, reportMissing } from './lookup.js';
import type { Link, Unit } from './model.js';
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
  const choice = isSwapped(draft, contract, undefined)
    ? undefined
    : choiceOf(draft, unit, composites, contract);
  if (choice !== undefined && typeof choice !== 'string') return planSelection(draft, unit, contract, choice);

  // The instance for an entry uses the fragment for the same entry, if there is one.
  const own = unit.entry && draft.directory.match(contract, unit.entry.name)[0]?.name;
  const request = { id: contract, name: choice ?? own };
  const answers = served.length > 0 ? undefined : answersTo(draft, request);
  if (answers && choice === undefined && (answers.length !== 1 || answers[0] === unit)) return undefined;
  const found = refer(draft, unit, request);
  if (!found) reportMissing(draft, unit, request, served.map(nameOf).join(', ') || 'its route');
  return (
    found && { ...request, unit: found.unit, hosted: found.unit?.scope === 'composite' ? [found.unit] : [] }
  );
}

function planSelection(draft: Draft, unit: Unit, id: Class, select: Link['select']): Link {
  const fallbacks = draft.directory.fallbacks(id).map((offer) => offer.unit);
  if (fallbacks.length > 1) reportAmbiguous(draft, { id }, fallbacks, unit);
  const hosted = [];
  for (const { unit: candidate } of draft.directory.offers(id)) {
    if (candidate.scope === 'composite') hosted.push(candidate);
    if (candidate !== unit) connect(unit, candidate, candidate.scope === 'composite' ? 'build' : 'find');
  }
  return { id, name: undefined, select, hosted };
}

/** The route of the outermost composite that has one for `contract`. */
function choiceOf(
  draft: Draft,
  unit: Unit,
  composites: readonly Class[],
  contract: Class,
): Route['choice'] | undefined {
  const routes = composites.flatMap((owner) => {
    const found = declarationOf(owner).composite?.routes?.find((route) => route.contract === contract);
    return found ? { owner, choice: found.choice as Route['choice'] | undefined } : [];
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
