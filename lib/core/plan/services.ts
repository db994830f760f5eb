import { type ClassMetadata, metadataOf, NO_METADATA } from '../declare/class-metadata.js';
import { type Class, isClass } from '../declare/classes.js';
import type { Id } from '../inversify/request.js';
import { fragmentIdOf } from '../declare/contract.js';
import { declarationOf } from '../declare/declaration.js';
import type { FragmentOptions } from '../declare/options.js';
import { driverOf, isScope, type Scope } from '../declare/scope.js';
import { CIRCULAR_IMPORT, nameOf, nameWith, quote } from '../errors/wording.js';
import { entriesAt, objection } from './configured.js';
import type { Planner } from './planner.js';
import { NONE, type ServiceKey, type ServiceDefinition } from './model.js';

/** One decorator's request to register a class under an identifier. */
interface Role {
  readonly id: Id;
  readonly options: FragmentOptions;
}

type DeclaredKey = Omit<ServiceKey, 'service'>;

const SCOPES: readonly unknown[] = ['singleton', 'transient', 'composite'];
const INJECTABLE_SCOPES = { Singleton: 'singleton', Transient: 'transient', Request: 'resolution' } as const;

/** Adds the services that the decorators on `type` ask for: none, one, or one for each entry. */
export function addServicesOf(planner: Planner, type: Class, implicit = false): void {
  const { composite, component, provider, marks } = declarationOf(type);
  const declared = rolesOf(planner, type);
  const roles = declared.filter((role) => isActive(planner, type, role, composite ?? component));
  if (roles.length === 0) return;

  const kind = composite ? 'composite' : component || provider ? 'component' : 'fragment';
  const option = agreed(planner, type, declared, 'scope') ?? undefined;
  const forEach = agreed(planner, type, declared, 'forEach');
  if (!checkOptions(planner, type, roles, option, forEach)) return;
  const metadata = metadataOf(type);
  const scope = option ?? scopeFrom(metadata);
  const dependsOn = roles.flatMap(({ options }) => options.dependsOn ?? NONE);
  const exposed = (exposure: ServiceKey['exposure']): ServiceKey['exposure'] =>
    scope === 'composite' ? 'private' : exposure;

  for (const entry of forEach === undefined ? [undefined] : entriesAt(planner, type, forEach)) {
    const keys: DeclaredKey[] = [];
    for (const { id, options } of roles) {
      const { name = entry?.name, fallback = false } = options;
      if (isSwapped(planner, id, name)) planner.index.exclude({ id, type, name, reason: 'it is swapped' });
      else keys.push({ id, name, fallback, exposure: exposed('sole') });
    }
    if (keys.length === 0) continue;
    // The class itself also identifies its service, unless the entries need names to tell them apart.
    if (!keys.some(({ id, name }) => id === type && name === entry?.name)) {
      keys.push({ id: type, name: entry?.name, fallback: false, exposure: 'private' });
    }
    for (const id of marks ? new Set(marks.map(({ marker }) => marker)) : NONE) {
      keys.push({ id, name: undefined, fallback: false, exposure: exposed('shared') });
    }
    planner.index.add(define({ kind, type, scope, entry, dependsOn, implicit, metadata }, keys));
  }
}

/** Adds a service for each value that `scope` provides, unless the application has it already. */
export function addValuesOf(planner: Planner, scope: Scope): void {
  for (const id of driverOf(scope).provides) {
    const isKnown = planner.index
      .keys(id)
      .some(({ service }) => service.kind === 'value' && service.scope === scope);
    if (isKnown || isSwapped(planner, id, undefined)) continue;
    const type = isClass(id) ? id : Object;
    planner.index.add(define({ kind: 'value', type, label: nameOf(id), scope, implicit: true }, [only(id)]));
  }
}

/** Adds a class that has none of our decorators, and that no source lists. */
export function addComponent(planner: Planner, type: Class): void {
  const metadata = metadataOf(type);
  planner.index.add(
    define({ kind: 'component', type, scope: scopeFrom(metadata), implicit: true, metadata }, [only(type)]),
  );
}

/** A definition as the decorators give it, with nothing resolved yet. */
export function define(
  facts: Pick<ServiceDefinition, 'kind' | 'type' | 'scope'> & Partial<ServiceDefinition>,
  declaredKeys: readonly DeclaredKey[],
): ServiceDefinition {
  const { kind, type, scope, entry, implicit = false, dependsOn = NONE, metadata = NO_METADATA } = facts;
  const service: { -readonly [K in keyof ServiceDefinition]: ServiceDefinition[K] } = {
    kind,
    type,
    label: facts.label ?? nameWith(type, entry?.name ?? declarationOf(type).provider?.options.name),
    scope,
    entry,
    implicit,
    dependsOn: dependsOn.length > 0 ? dependsOn : NONE,
    metadata,
    provider: declarationOf(type).provider?.options,
    keys: NONE,
    primary: undefined as never,
    dependencies: NONE,
    prerequisites: NONE,
    interceptors: NONE,
    composition: undefined,
    interception: undefined,
    unverified: NONE,
    edges: NONE,
  };
  service.keys = declaredKeys.map((key) => ({ service, ...key }));
  return service;
}

export function isSwapped(planner: Planner, id: Id, name: string | undefined): boolean {
  return planner.options.swaps.some((swap) => swap.id === id && (swap.name ?? name) === name);
}

function only(id: Id): DeclaredKey {
  return { id, name: undefined, fallback: false, exposure: 'sole' };
}

function scopeFrom({ scope = 'Singleton' }: ClassMetadata): ServiceDefinition['scope'] {
  return INJECTABLE_SCOPES[scope];
}

function rolesOf(planner: Planner, type: Class): Role[] {
  const { composite, component, provider, sources, interceptors, fragments = [] } = declarationOf(type);
  if (provider) return [provider];
  if (composite && component) {
    planner.invalid(type, `${nameOf(type)} has both @CompositeService and @Component.`, 'Remove @Component.');
  }
  if (sources && interceptors && !composite && !component) {
    planner.invalid(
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
      planner.invalid(
        type,
        `@Fragment on ${nameOf(type)} was given ${nameOf(contract)}, which is not a contract.`,
        fix,
      );
    }
  }
  return roles;
}

/** The condition of `@Component` or `@CompositeService` holds for the class's other roles too. */
function isActive(planner: Planner, type: Class, role: Role, own: FragmentOptions | undefined): boolean {
  const found =
    objection(planner, type, role.options.condition) ??
    (role.id === type ? undefined : objection(planner, type, own?.condition));
  if (found) planner.index.exclude({ id: role.id, type, name: role.options.name, ...found });
  return !found;
}

function agreed<K extends 'scope' | 'forEach'>(
  planner: Planner,
  type: Class,
  roles: Role[],
  option: K,
): FragmentOptions[K] {
  const first = roles.find(({ options }) => options[option] !== undefined)?.options[option];
  if (roles.some(({ options }) => (options[option] ?? first) !== first)) {
    const what = `The decorators on ${nameOf(type)} disagree about ${option}.`;
    planner.invalid(type, what, 'One instance serves them all, so give the option once.');
  }
  return first;
}

function checkOptions(
  planner: Planner,
  type: Class,
  roles: Role[],
  scope: unknown,
  forEach: unknown,
): boolean {
  const refuse = (what: string, fix: string): false => {
    planner.invalid(type, `${nameOf(type)} ${what}.`, fix);
    return false;
  };
  if (scope !== undefined && !SCOPES.includes(scope) && !isScope(scope)) {
    return refuse(
      `has the scope ${quote(scope)}`,
      'Use "singleton", "transient", "composite" or createScope().',
    );
  }
  const { composite, component, provider } = declarationOf(type);
  if (provider && typeof provider.options.create !== 'function') {
    return refuse('is provided with no create function', 'Write provide(id, { create: () => value }).');
  }
  if (provider?.options.destroy && scope === 'transient') {
    return refuse(
      'is transient, so its destroy would never run',
      'Give it another scope, or remove destroy.',
    );
  }
  if (provider && (provider.id as unknown) === undefined) {
    return refuse('was given to provide', CIRCULAR_IMPORT);
  }
  if (scope === 'composite' && (composite || component || provider)) {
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
