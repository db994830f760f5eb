import type { Injection } from '../declare/blueprint.js';
import type { Id } from '../declare/classes.js';
import { type Token, tokenOf } from '../declare/tokens.js';
import { reasonOf } from '../errors/composite-error.js';
import { CIRCULAR_IMPORT, nameOf } from '../errors/wording.js';
import { hasConfig } from './configured.js';
import type { Draft } from './draft.js';
import { selectable } from './links.js';
import { answersTo, connect, refer, reportMissing } from './lookup.js';
import { isAssisted, type Need, type Reference, type Unit } from './model.js';

/** Finds what answers each injection of a unit, and each of its `dependsOn`. */
export function planNeeds(draft: Draft, unit: Unit): void {
  const { flaw, injections } = unit.blueprint;
  if (flaw) {
    const fix = 'Give each constructor parameter @inject(...), @assisted() or @unmanaged().';
    draft.invalid(unit.type, `${nameOf(unit.type)} cannot be built. ${flaw}`, fix);
  }
  unit.needs = injections.map((injection) => planNeed(draft, unit, injection));
  if (unit.dependsOn.length > 0) {
    unit.prerequisites = unit.dependsOn.flatMap((id) => planDependsOn(draft, unit, id));
  }
}

/** Runs when every unit has its needs, because it looks at those of the targets. */
export function checkTargets(draft: Draft, asker: Unit): void {
  const check = ({ unit }: Reference): void => {
    if (unit?.scope === 'composite') {
      draft.report({
        code: 'INVALID_DECLARATION',
        what: `${unit.label} has the scope "composite", so it exists only inside a composite.`,
        fix: 'Inject the composite instead. From a sibling fragment, call host.service.',
        neededBy: asker,
      });
    } else if (unit && isAssisted(unit)) refuseAssisted(draft, asker, unit);
  };
  asker.needs.forEach(check);
  asker.prerequisites.forEach(check);
  if (asker.scope !== 'transient' && asker.scope !== 'composite' && isAssisted(asker)) {
    const what = `${asker.label} takes @assisted() arguments, but is not transient.`;
    draft.invalid(asker.type, what, 'Give it { scope: "transient" }, and build it with factoryOf.');
  }
  const { links, hosted = [] } = asker.composition ?? {};
  links?.forEach((link) => {
    for (const { unit } of link.select ? selectable(draft.directory, link) : [link]) {
      if (unit?.scope === 'transient' && isAssisted(unit)) refuseAssisted(draft, asker, unit);
    }
  });
  for (const fragment of hosted) {
    if (asker.entry ?? fragment.entry ?? !fragment.needs.some(({ token }) => token?.kind === 'entry')) {
      continue;
    }
    const what = `${fragment.label} injects Entry, but serves ${asker.label}, which has no forEach.`;
    draft.invalid(asker.type, what, 'Add forEach to the composite, or use host.settings.');
  }
}

function refuseAssisted(draft: Draft, neededBy: Unit, target: Unit): void {
  draft.report({
    code: 'INVALID_DECLARATION',
    what: `${target.label} takes @assisted() arguments, and only a factory or a locator can pass them.`,
    fix: `Inject factoryOf(${nameOf(target.type)}) instead.`,
    neededBy,
  });
}

function planNeed(draft: Draft, unit: Unit, injection: Injection): Need {
  const { id, name, tags, place, optional, multiple } = injection;
  const token = tokenOf(id);
  if (token) return { ...injection, token, unit: planToken(draft, unit, injection, token) };
  if (!isDefined(draft, unit, id, placeOf(place))) return injection;
  if (multiple) {
    for (const target of answersTo(draft, injection)) if (target) connect(unit, target);
    return injection;
  }
  const found = refer(draft, unit, injection);
  if (!found && !optional && !draft.around.outside.canInject(injection, unit)) {
    reportMissing(draft, unit, injection, placeOf(place));
  }
  return { id, name, tags, place, optional, multiple, unit: found?.unit };
}

/** Returns the unit that the token hands out as an ordinary injection would, if there is one. */
function planToken(draft: Draft, unit: Unit, { id, name, place }: Injection, token: Token): Unit | undefined {
  const misplaced = (what: string, fix: string): void => {
    draft.invalid(unit.type, `${unit.label} ${what} (${placeOf(place)}).`, fix);
  };
  if (token.kind === 'config') hasConfig(draft, unit.type, nameOf(id));
  if (token.kind === 'host' && unit.scope !== 'composite') {
    misplaced(
      'injects Host, but is not a fragment with the scope "composite"',
      'Add { scope: "composite" }.',
    );
  }
  if (token.kind === 'entry' && unit.scope !== 'composite' && !unit.entry) {
    misplaced('injects Entry, but has no forEach', 'Add { forEach: "path.in.config" }.');
  }
  if (token.kind === 'assisted' && typeof place !== 'number') {
    misplaced('has @assisted() on a property', 'Make it a constructor parameter.');
  }
  if (!('target' in token)) return undefined;

  let target: Id | undefined;
  try {
    target = token.target();
  } catch (error) {
    misplaced(`cannot tell what ${nameOf(id)} stands for: ${reasonOf(error)}`, CIRCULAR_IMPORT);
    return undefined;
  }
  if (!isDefined(draft, unit, target, `${nameOf(id)} in ${placeOf(place)}`)) return undefined;
  if (token.kind === 'lazy') return refer(draft, unit, { id: target, name }, 'find')?.unit;
  if (token.kind === 'locator') {
    for (const offer of draft.directory.candidates(target)) connect(unit, offer.unit, 'find');
    return undefined;
  }
  const product = refer(draft, unit, { id: target, name }, 'use');
  if (!product) reportMissing(draft, unit, { id: target, name }, `${nameOf(id)} in ${placeOf(place)}`);
  else if (product.unit?.scope !== 'transient') {
    const fix = `Register ${nameOf(target)} with @Component({ scope: "transient" }).`;
    misplaced(`injects ${nameOf(id)}, but ${nameOf(target)} is not a transient component or composite`, fix);
  }
  return undefined;
}

function planDependsOn(draft: Draft, unit: Unit, id: Id): Reference[] {
  if (!isDefined(draft, unit, id, 'dependsOn')) return [];
  const targets = new Set([
    ...answersTo(draft, { id }),
    ...draft.directory
      .names(id)
      .flatMap((name) => draft.directory.match(id, name).map((offer) => offer.unit)),
  ]);
  if (targets.size === 0) reportMissing(draft, unit, { id }, 'dependsOn');
  for (const target of targets) if (target) connect(unit, target);
  return [...targets].map((target) => ({ id, unit: target }));
}

export function isDefined<T>(draft: Draft, unit: Unit, id: T | undefined, use: string): id is T {
  if (id === undefined) {
    draft.invalid(unit.type, `${unit.label} asks for undefined (${use}).`, CIRCULAR_IMPORT);
  }
  return id !== undefined;
}

function placeOf(place: Injection['place']): string {
  return typeof place === 'number' ? `constructor parameter ${place + 1}` : `property ${nameOf(place)}`;
}
