import { EMPTY_BLUEPRINT } from '../declare/blueprint.js';
import { type Class, type Id, isClass } from '../declare/classes.js';
import { fragmentIdOf } from '../declare/contract.js';
import { declarationOf } from '../declare/declaration.js';
import type { FragmentOptions } from '../declare/options.js';
import { driverOf, isScope, type Scope } from '../declare/scope.js';
import { CIRCULAR_IMPORT, nameOf, nameWith, quote } from '../errors/wording.js';
import { entriesAt, objection } from './configured.js';
import type { Draft } from './draft.js';
import type { Offer, Unit } from './model.js';

/** One decorator's request to register a class under an identifier. */
interface Role {
  readonly id: Class;
  readonly options: FragmentOptions;
}

const SCOPES: readonly unknown[] = ['singleton', 'transient', 'composite'];

/** Adds the units that the decorators on `type` ask for: none, one, or one for each entry. */
export function addUnitsOf(draft: Draft, type: Class, implicit = false): void {
  const { composite, component, marks } = declarationOf(type);
  const declared = rolesOf(draft, type);
  const roles = declared.filter((role) => isActive(draft, type, role, composite ?? component));
  if (roles.length === 0) return;

  const kind = composite ? 'composite' : component ? 'component' : 'fragment';
  const scope = agreed(draft, type, declared, 'scope') ?? 'singleton';
  const forEach = agreed(draft, type, declared, 'forEach');
  if (!checkOptions(draft, type, roles, scope, forEach)) return;
  const dependsOn: Id[] = [];
  for (const { options } of roles) if (options.dependsOn) dependsOn.push(...options.dependsOn);

  for (const entry of forEach === undefined ? [undefined] : entriesAt(draft, type, forEach)) {
    const unit = unitOf({
      kind,
      type,
      label: nameWith(type, entry?.name),
      scope,
      entry,
      dependsOn,
      implicit,
    });
    for (const { id, options } of roles) {
      const { name = entry?.name, fallback } = options;
      if (isSwapped(draft, id, name)) {
        draft.directory.noteAbsence(id, { type, name, reason: 'it is swapped' });
      } else offer(unit, id, name, 'sole', fallback);
    }
    if (unit.offers.length === 0) continue;
    // The class itself also identifies its unit, unless the entries need names to tell them apart.
    if (!unit.offers.some(({ id, name }) => id === type && name === entry?.name)) {
      offer(unit, type, entry?.name, 'private');
    }
    for (const marker of marks ? new Set(marks.map((mark) => mark.marker)) : []) {
      offer(unit, marker, undefined, 'shared');
    }
    draft.directory.add(unit);
  }
}

/** Adds a unit for each value that `scope` provides, unless the application has it already. */
export function addValuesOf(draft: Draft, scope: Scope): void {
  for (const id of driverOf(scope).provides) {
    const isKnown = draft.directory
      .offers(id)
      .some(({ unit }) => unit.kind === 'value' && unit.scope === scope);
    if (isKnown || isSwapped(draft, id, undefined)) continue;
    const unit = unitOf({
      kind: 'value',
      type: isClass(id) ? id : Object,
      label: nameOf(id),
      scope,
      implicit: true,
    });
    offer(unit, id, undefined, 'sole');
    draft.directory.add(unit);
  }
}

/** Adds a class that no source lists, as a plain singleton. */
export function addComponent(draft: Draft, type: Class): void {
  const unit = unitOf({ kind: 'component', type, label: nameOf(type), scope: 'singleton', implicit: true });
  offer(unit, type, undefined, 'sole');
  draft.directory.add(unit);
}

export function unitOf(facts: Pick<Unit, 'kind' | 'type' | 'label' | 'scope'> & Partial<Unit>): Unit {
  const {
    kind,
    type,
    label,
    scope,
    entry,
    implicit = false,
    dependsOn = [],
    blueprint = EMPTY_BLUEPRINT,
  } = facts;
  return {
    kind,
    type,
    label,
    scope,
    entry,
    implicit,
    dependsOn,
    blueprint,
    offers: [],
    edges: [],
    needs: [],
    prerequisites: [],
  };
}

export function isSwapped(draft: Draft, id: Id, name: string | undefined): boolean {
  return draft.around.swaps.some((swap) => swap.id === id && (swap.name ?? name) === name);
}

function offer(
  unit: Unit,
  id: Id,
  name: string | undefined,
  exposure: Offer['exposure'],
  fallback = false,
): void {
  unit.offers.push({ unit, id, name, fallback, exposure: unit.scope === 'composite' ? 'private' : exposure });
}

function rolesOf(draft: Draft, type: Class): Role[] {
  const { composite, component, sources, interceptors, fragments = [] } = declarationOf(type);
  if (composite && component) {
    draft.invalid(type, `${nameOf(type)} has both @CompositeService and @Component.`, 'Remove @Component.');
  }
  if (sources && interceptors && !composite && !component) {
    draft.invalid(
      type,
      `${nameOf(type)} is an application class with @Intercept.`,
      'Use bootstrap(App, { intercept }).',
    );
  }
  const own = composite ?? component;
  const roles: Role[] = own ? [{ id: type, options: own }] : [];
  for (const { contract, options } of fragments) {
    if (declarationOf(contract).members) roles.push({ id: fragmentIdOf(contract as Class), options });
    else {
      const fix = contract === undefined ? CIRCULAR_IMPORT : 'Pass a class that is marked @Contract(...).';
      draft.invalid(
        type,
        `@Fragment on ${nameOf(type)} was given ${nameOf(contract)}, which is not a contract.`,
        fix,
      );
    }
  }
  return roles;
}

/** The condition of `@Component` or `@CompositeService` holds for the class's other roles too. */
function isActive(draft: Draft, type: Class, role: Role, own: FragmentOptions | undefined): boolean {
  const found =
    objection(draft, type, role.options.condition) ??
    (role.id === type ? undefined : objection(draft, type, own?.condition));
  if (found) draft.directory.noteAbsence(role.id, { type, name: role.options.name, ...found });
  return !found;
}

function agreed<K extends 'scope' | 'forEach'>(
  draft: Draft,
  type: Class,
  roles: Role[],
  option: K,
): FragmentOptions[K] {
  const first = roles.find(({ options }) => options[option] !== undefined)?.options[option];
  if (roles.some(({ options }) => (options[option] ?? first) !== first)) {
    const what = `The decorators on ${nameOf(type)} disagree about ${option}.`;
    draft.invalid(type, what, 'One instance serves them all, so give the option once.');
  }
  return first;
}

function checkOptions(draft: Draft, type: Class, roles: Role[], scope: unknown, forEach: unknown): boolean {
  const refuse = (what: string, fix: string): false => {
    draft.invalid(type, `${nameOf(type)} ${what}.`, fix);
    return false;
  };
  if (!SCOPES.includes(scope) && !isScope(scope)) {
    return refuse(
      `has the scope ${quote(scope)}`,
      'Use "singleton", "transient", "composite" or createScope().',
    );
  }
  if (scope === 'composite' && (declarationOf(type).composite ?? declarationOf(type).component)) {
    return refuse('has the scope "composite"', 'That scope is for fragments alone.');
  }
  for (const { options } of roles) {
    if (options.name === undefined) continue;
    if (typeof options.name !== 'string') return refuse('has a name that is not text', 'Use a string.');
    if (forEach !== undefined) {
      return refuse('has both name and forEach', 'Remove name: each entry names its instance.');
    }
  }
  return true;
}
