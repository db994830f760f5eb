import type { Injection, Place } from '../declare/class-metadata.js';
import { isClass, writtenOn } from '../declare/classes.js';
import { declarationOf } from '../declare/declaration.js';
import { type Token, tokenOf } from '../declare/tokens.js';
import { reasonOf } from '../errors/composite-error.js';
import { CIRCULAR_IMPORT, list, nameOf, quote } from '../errors/wording.js';
import type { Id } from '../inversify/request.js';
import { hasConfig } from './configured.js';
import { fragmentsOf } from './links.js';
import { answersTo, howToMakeTransient, isDefined, refer, reportMissing } from './lookup.js';
import {
  type Dependency,
  isAssisted,
  isTransient,
  NONE,
  type Reference,
  type ServiceDefinition,
} from './model.js';
import { ancestryOf, askersIn, type Planner } from './planner.js';

/** Finds what answers each injection of a service. */
export function planDependencies(planner: Planner, service: ServiceDefinition): readonly Dependency[] {
  const { flaw, injections } = service.metadata;
  if (flaw) {
    const fix = 'Give each constructor parameter @inject(...), @assisted() or @unmanaged().';
    planner.invalid(service.type, `${nameOf(service.type)} cannot be built. ${flaw}`, fix);
  }
  if (injections.length === 0) return NONE;
  return injections.map((injection) => {
    const { id, name, tags, optional, multiple, place } = injection;
    const token = tokenOf(id);
    const target = token && planToken(planner, service, injection, token);
    const key = token ? undefined : planInjection(planner, service, injection)?.key;
    return { id, name, tags, optional, multiple, place, token, target, key };
  });
}

export function planDependsOn(planner: Planner, service: ServiceDefinition): readonly Reference[] {
  if (service.dependsOn.length === 0) return NONE;
  const { index } = planner;
  return service.dependsOn.flatMap((id) => {
    if (!isDefined(planner, service, id, 'dependsOn')) return [];
    const keys = [...answersTo(planner, { id }), ...index.names(id).flatMap((name) => index.match(id, name))];
    if (keys.length === 0) reportMissing(planner, service, { id }, 'dependsOn');
    return keys.map((key) => ({ id, name: key?.name, key }));
  });
}

function planInjection(
  planner: Planner,
  service: ServiceDefinition,
  injection: Injection,
): Reference | undefined {
  const { id, place, optional, multiple } = injection;
  const found = !multiple && refer(planner, service, injection);
  if (found) return found;
  if (!isDefined(planner, service, id, placeOf(place)) || optional || multiple) return undefined;
  if (!isAutobound(planner, id) && !planner.bindings.hasAny(id)) {
    reportMissing(planner, service, injection, placeOf(place));
  }
  return undefined;
}

/** Autobinding would make an empty object of a composite, or of a contract that is only abstract. */
function isAutobound({ bindings }: Planner, id: Id): boolean {
  if (!bindings.autobinds || !isClass(id)) return false;
  const { members, composite } = declarationOf(id);
  return !composite && (!members || writtenOn(id).length > 0);
}

/** A binding may answer only certain askers. Who those are is known when every service has its edges. */
export function checkConstrained(planner: Planner, services: Iterable<ServiceDefinition>): void {
  const { bindings, index } = planner;
  let askers: ReturnType<typeof askersIn> | undefined;
  for (const service of services) {
    for (const dependency of service.dependencies) {
      const { id, place, optional, multiple, token, key } = dependency;
      if (key || token || optional || multiple || isAutobound(planner, id)) continue;
      if (!bindings.hasAny(id) || bindings.isBound(dependency)) continue;
      // A singleton or a scoped service is built by a request of its own.
      const path = ancestryOf(service, (askers ??= askersIn(index.services)));
      const root = path.findIndex((step) => !isTransient(step) && step.scope !== 'composite');
      const ancestors = path
        .slice(0, root < 0 ? undefined : root + 1)
        .filter(({ scope }) => scope !== 'composite');
      const requests = ancestors.map(({ primary }) => ({ id: primary.id, name: primary.name }));
      if (requests.length > 0 && !bindings.answers(dependency, requests)) {
        reportMissing(planner, service, dependency, placeOf(place));
      }
    }
  }
}

/** Runs when every service has its dependencies, because it looks at those of the targets. */
export function checkTargets(planner: Planner, asker: ServiceDefinition): void {
  for (const { id, name, tags, multiple, key, token, target } of asker.dependencies) {
    checkTarget(planner, asker, (token?.kind === 'lazy' ? target?.key : key)?.service);
    if (multiple && name === undefined && !tags) warnOfNamed(planner, asker, id);
  }
  for (const { key } of [...asker.prerequisites, ...asker.interceptors]) {
    checkTarget(planner, asker, key?.service);
  }
  if (!isTransient(asker) && asker.scope !== 'composite' && isAssisted(asker)) {
    const what = `${asker.label} takes @assisted() arguments, but is not transient.`;
    planner.invalid(asker.type, what, 'Give it { scope: "transient" }, and build it with factoryOf.');
  }
  if (!asker.composition) return;
  for (const link of asker.composition.links.values()) {
    for (const fragment of fragmentsOf(planner.index, link)) {
      if (fragment && isTransient(fragment)) checkTarget(planner, asker, fragment);
    }
  }
  for (const fragment of asker.composition.hosted) {
    if (asker.entry || fragment.entry) continue;
    if (!fragment.dependencies.some(({ token }) => token?.kind === 'entry')) continue;
    const what = `${fragment.label} injects Entry, but serves ${asker.label}, which has no forEach.`;
    planner.invalid(asker.type, what, 'Add forEach to the composite, or use host.settings.');
  }
}

/** As with bindings made by hand, `@multiInject` leaves out what has a name. */
function warnOfNamed(planner: Planner, asker: ServiceDefinition, id: Id): void {
  const bound = planner.index.keys(id).filter(({ exposure }) => exposure !== 'private');
  const asked = new Set(asker.dependencies.filter((other) => other.id === id).map(({ name }) => name));
  const received = new Set(bound.filter(({ name }) => asked.has(name)).map(({ service }) => service));
  const names = bound
    .filter(({ service }) => service !== asker && !received.has(service))
    .map(({ name }) => quote(name));
  if (names.length === 0) return;
  const what = `@multiInject(${nameOf(id)}) in ${nameOf(asker.type)} leaves out what has a name: ${list(names)}.`;
  planner.warn('NAMED_LEFT_OUT', `${what}\nInject locatorOf(${nameOf(id)}), and call all() on that locator.`);
}

function checkTarget(planner: Planner, neededBy: ServiceDefinition, target?: ServiceDefinition): void {
  if (!target) return;
  const refuse = (what: string, fix: string): void => {
    planner.report({ code: 'INVALID_DECLARATION', what: `${target.label} ${what}.`, fix, neededBy });
  };
  if (target.scope === 'composite') {
    const fix = 'Inject the composite instead. From a sibling fragment, call host.service.';
    refuse('has the scope "composite", so it exists only inside a composite', fix);
  } else if (isAssisted(target)) {
    const fix = `Inject factoryOf(${nameOf(target.type)}) instead.`;
    refuse('takes @assisted() arguments, and only a factory or a locator can pass them', fix);
  }
}

/** Checks that a token is in its place, and returns what it stands for, if that is a service. */
function planToken(
  planner: Planner,
  service: ServiceDefinition,
  { id, name, place }: Injection,
  token: Token,
): Reference | undefined {
  const misplaced = (what: string, fix: string): void => {
    planner.invalid(service.type, `${service.label} ${what} (${placeOf(place)}).`, fix);
  };
  if (token.kind === 'config') hasConfig(planner, service.type, nameOf(id));
  if (token.kind === 'host' && service.scope !== 'composite') {
    misplaced(
      'injects Host, but is not a fragment with the scope "composite"',
      'Add { scope: "composite" }.',
    );
  }
  if (token.kind === 'entry' && service.scope !== 'composite' && !service.entry) {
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
  const use = `${nameOf(id)} in ${placeOf(place)}`;
  if (!isDefined(planner, service, target, use)) return undefined;
  if (token.kind === 'locator') return { id: target };
  const found = refer(planner, service, { id: target, name });
  if (token.kind === 'lazy') return found ?? { id: target, name };
  if (!found) reportMissing(planner, service, { id: target, name }, use);
  else if (!found.key || !isTransient(found.key.service)) {
    const fix = howToMakeTransient(target);
    misplaced(`injects ${nameOf(id)}, but ${nameOf(target)} is not a transient component or composite`, fix);
  }
  return found;
}

function placeOf(place: Place): string {
  return typeof place === 'number' ? `constructor parameter ${place + 1}` : `property ${nameOf(place)}`;
}
