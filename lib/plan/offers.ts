import { nameWith } from '../errors/wording.js';
import type { Draft } from './draft.js';
import { selectable } from './links.js';
import { answersTo, reportAmbiguous } from './lookup.js';
import type { Offer, Unit } from './model.js';

/** Decides which of a unit's offers the container gets, and refuses a name that is taken. */
export function settleOffers(draft: Draft, unit: Unit): void {
  for (const offer of unit.offers) {
    if (offer.exposure === 'shared' || (offer.exposure === 'private' && offer.id === unit.type)) continue;
    const answers = answersTo(draft, offer);
    const incumbent = incumbentOf(draft, offer);
    if (incumbent && (incumbent.fallback || !offer.fallback)) {
      draft.report({
        code: 'AMBIGUOUS_FRAGMENT',
        what: `${unit.label} cannot serve ${nameWith(offer.id, offer.name)}: ${incumbent.unit.label} is running as that.`,
        fix: 'Give it a name that is free, or unregister the other first.',
        declaredBy: unit.type,
      });
    } else if (answers.length > 1 && offer.name !== undefined) {
      if (answers.findLast(Boolean) === unit) reportAmbiguous(draft, offer, answers);
    }
    // Several unnamed fragments are no fault until someone asks for just one.
    if (!answers.includes(unit)) offer.exposure = 'private';
    else if (answers.length > 1 && offer.exposure === 'sole') offer.exposure = 'shared';
  }
}

function incumbentOf(draft: Draft, { id, name }: Offer): Offer | undefined {
  return draft.around.running?.match(id, name)[0];
}

/**
 * Whether a unit is only a fallback that others have overridden. Such a one is neither checked nor built,
 * unless a route or a locator could still fall back on it.
 */
export function isOverridden(draft: Draft, unit: Unit): boolean {
  if (!unit.offers.some(({ fallback }) => fallback)) return false;
  const roles = unit.offers.filter(({ id, exposure }) => id !== unit.type && exposure !== 'shared');
  return (
    unit.kind === 'fragment' &&
    roles.every(
      (offer) =>
        offer.fallback &&
        !answersTo(draft, offer).includes(unit) &&
        (offer.name !== undefined || draft.directory.names(offer.id).length === 0),
    )
  );
}

/** A composite gets its own fragments when it is built, so one that is running cannot gain another. */
export function checkLatecomers(draft: Draft): void {
  for (const unit of draft.directory.units) {
    if (unit.scope !== 'composite') continue;
    for (const { label, composition } of draft.around.running?.units ?? []) {
      const links = [...(composition?.links.values() ?? [])];
      if (
        !links.some(
          (link) => link.select && selectable(draft.directory, link).some((offer) => offer.unit === unit),
        )
      ) {
        continue;
      }
      const what = `${unit.label} has the scope "composite", and ${label}, which routes to it, is running already.`;
      draft.invalid(unit.type, what, 'List it at start, or give it another scope.');
    }
  }
}
