import { blueprintOf } from '../declare/blueprint.js';
import type { Class } from '../declare/classes.js';
import { isScope, type Scope } from '../declare/scope.js';
import type { Problem } from '../errors/composite-error.js';
import { nameOf } from '../errors/wording.js';
import { planComposition } from './composition.js';
import type { Directory } from './directory.js';
import { Draft, type Surroundings } from './draft.js';
import { planInterception } from './interception.js';
import { checkContract, checkMembers } from './members.js';
import type { Unit } from './model.js';
import { checkTargets, planNeeds } from './needs.js';
import { checkLatecomers, isOverridden, settleOffers } from './offers.js';
import { startOrder } from './order.js';
import { addUnitsOf, addValuesOf, unitOf } from './units.js';

export interface Plan {
  /** In the order in which they start. */
  readonly units: readonly Unit[];
  readonly directory: Directory;
  readonly problems: readonly Problem[];
}

/** Turns declarations into units, routes and problems. It builds and binds nothing. */
export function plan(classes: Iterable<Class>, scopes: Iterable<Scope>, around: Surroundings): Plan {
  const draft = new Draft(around);
  const { directory } = draft;
  for (const type of classes) {
    checkContract(draft, type);
    if (!around.running?.offers(type).some(({ unit }) => unit.type === type)) addUnitsOf(draft, type);
  }
  const used = [...directory.units].map(({ scope }) => scope).filter(isScope);
  for (const scope of new Set([...scopes, ...used])) addValuesOf(draft, scope);

  const dormant = new Set<Unit>();
  const visited = new Set<Unit>();
  const visit = (unit: Unit): void => {
    visited.add(unit);
    planUnit(draft, unit);
    for (const { to } of unit.edges) if (dormant.delete(to)) visit(to);
  };
  for (const unit of directory.units) if (isOverridden(draft, unit)) dormant.add(unit);
  // The set grows as this runs, when a unit's interceptor registers itself.
  for (const unit of directory.units) if (!dormant.has(unit) && !visited.has(unit)) visit(unit);
  for (const unit of dormant) retire(directory, unit);

  for (const unit of directory.units) checkTargets(draft, unit);
  checkLatecomers(draft);
  return { units: startOrder(draft), directory, problems: draft.problems() };
}

/** Plans the injection of an object of class `type` that someone else has constructed. */
export function planAdoption(type: Class, around: Surroundings): Plan {
  const draft = new Draft(around);
  const blueprint = blueprintOf(type, true);
  const unit = unitOf({ kind: 'adopted', type, label: nameOf(type), scope: 'transient', blueprint });
  planNeeds(draft, unit);
  checkTargets(draft, unit);
  return { units: [unit], directory: draft.directory, problems: draft.problems() };
}

function planUnit(draft: Draft, unit: Unit): void {
  settleOffers(draft, unit);
  if (unit.kind === 'value') return;
  unit.blueprint = blueprintOf(unit.type);
  planNeeds(draft, unit);
  if (unit.kind === 'composite') planComposition(draft, unit);
  planInterception(draft, unit);
  checkMembers(draft, unit);
}

function retire(directory: Directory, unit: Unit): void {
  directory.remove(unit);
  for (const { id, name, fallback } of unit.offers) {
    if (fallback) {
      directory.noteAbsence(id, { type: unit.type, name, reason: 'it is a fallback, and another applies' });
    }
  }
}
