import type { Class, Key } from '../declare/classes.js';
import { fragmentIdOf } from '../declare/contract.js';
import { declarationOf } from '../declare/declaration.js';
import type { Choice } from '../declare/route.js';
import { CIRCULAR_IMPORT, list, nameOf } from '../errors/wording.js';
import type { ServiceIndex } from './service-index.js';
import type { Planner } from './planner.js';
import { answersTo, refer, reportAmbiguous, reportMissing } from './lookup.js';
import { describeUnmatched, listsFinders } from './finders.js';
import { type Link, NONE, type ServiceKey, type ServiceDefinition } from './model.js';
import { outermost } from './routing.js';
import { addServicesOf, isSwapped } from './services.js';

/**
 * Finds the fragment of `contract` for a composite. `served` are the members that it must answer. With
 * none, a fragment is linked only if it is there, for `fragmentOf`.
 */
export function planLink(
  planner: Planner,
  service: ServiceDefinition,
  composites: readonly Class[],
  contract: Class,
  served: readonly Key[],
): Link | undefined {
  const id = fragmentIdOf(contract);
  addImplicitFragment(planner, contract, id);
  const choice = isSwapped(planner, id, undefined)
    ? undefined
    : choiceOf(planner, service, composites, contract);
  if (choice !== undefined && typeof choice !== 'string') {
    const fallbacks = planner.index.fallbacks(id);
    if (fallbacks.length > 1) reportAmbiguous(planner, { id }, fallbacks, service);
    return { id, name: undefined, select: choice };
  }

  // The instance for an entry uses the fragment for the same entry, if there is one.
  const own = service.entry && planner.index.match(id, service.entry.name)[0]?.name;
  const request = { id, name: choice ?? own };
  const answers = served.length > 0 ? undefined : answersTo(planner, request);
  if (answers && choice === undefined && (answers.length !== 1 || answers[0]?.service === service)) {
    return undefined;
  }
  const found = refer(planner, service, request);
  if (!found) {
    const hint = listsFinders(contract) ? describeUnmatched(service.type, served) : undefined;
    reportMissing(planner, service, request, served.map(nameOf).join(', ') || 'its route', hint);
  }
  return found as Link | undefined;
}

function addImplicitFragment(planner: Planner, contract: Class, id: Class): void {
  const { implicitFragment } = declarationOf(contract);
  if (!implicitFragment || planner.index.keys(implicitFragment).length > 0) return;
  if (answersTo(planner, { id }).length === 0) addServicesOf(planner, implicitFragment, true);
}

/** Every fragment that a link can lead to. A binding made by hand is `undefined`. */
export function fragmentsOf(index: ServiceIndex, link: Link): (ServiceDefinition | undefined)[] {
  return (link.select ? selectable(index, link) : [link.key]).map((key) => key?.service);
}

/** The fragments that a route can choose on a call, if it does. A key never finds an unnamed one, unless as fallback. */
export function selectable(index: ServiceIndex, { id, select }: Link): readonly ServiceKey[] {
  if (!select) return NONE;
  const candidates = index.candidates(id);
  return typeof select === 'function'
    ? candidates.filter(({ name, fallback }) => name !== undefined || fallback)
    : candidates;
}

/** What each of `owners` that has a route for `contract` chooses. A circular import may have left that undefined. */
export function routesFor(owners: readonly Class[], contract: Class): { owner: Class; choice?: Choice }[] {
  return owners.flatMap((owner) => {
    const found = declarationOf(owner).composite?.routes?.find((route) => route.contract === contract);
    return found ? { owner, choice: found.choice } : NONE;
  });
}

/** The route of the outermost composite that has one for `contract`. */
function choiceOf(
  planner: Planner,
  service: ServiceDefinition,
  composites: readonly Class[],
  contract: Class,
): Choice | undefined {
  const [first, ...others] = outermost(routesFor(composites, contract));
  if (!first) return undefined;
  const name = nameOf(contract);
  if (others.some(({ choice }) => choice !== first.choice)) {
    planner.report({
      code: 'AMBIGUOUS_FRAGMENT',
      what: `${list([first, ...others].map(({ owner }) => nameOf(owner)))} route ${name} differently in ${service.label}.`,
      fix: `Give ${nameOf(service.type)} its own route(${name}, ...).`,
      declaredBy: service.type,
    });
  }
  if (first.choice === undefined) {
    planner.invalid(first.owner, `${nameOf(first.owner)} routes ${name} to undefined.`, CIRCULAR_IMPORT);
  }
  return first.choice;
}
