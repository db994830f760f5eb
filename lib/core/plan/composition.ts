import { type Class, type Key, lineageOf } from '../declare/classes.js';
import { declarationOf, familyOf } from '../declare/declaration.js';
import { needsFragment } from '../declare/patterns.js';
import { Host } from '../declare/tokens.js';
import { list, nameOf } from '../errors/wording.js';
import { isAlike } from './alike.js';
import { append } from './groups.js';
import type { Planner } from './planner.js';
import { fragmentsOf, planLink } from './links.js';
import { checkContract, checkReserved } from './members.js';
import { type Composition, type Link, NONE, type ServiceDefinition } from './model.js';
import { outermost } from './routing.js';
import { planMembers } from './table.js';
import { checkIntercepted, checkOptions, checkParts, checkState } from './shape.js';

/** Works out the routing table of a composite. */
export function planComposition(planner: Planner, service: ServiceDefinition): Composition | undefined {
  const { type } = service;
  const family = familyOf(type);
  if (!checkParts(planner, type, family)) return undefined;
  const composites = [...family].filter((part) => declarationOf(part).composite);
  for (const part of composites) checkOptions(planner, part, part === type ? family : familyOf(part));

  const { members, patterns } = planMembers(planner, type, family);
  const served = new Map<Class, Key[]>();
  for (const [key, { contract }] of members) if (contract) append(served, contract, key);
  for (const { owner, pattern } of patterns) append(served, owner, String(pattern));

  checkReserved(planner, type, members);
  for (const part of composites) checkIntercepted(planner, part, members);
  if (family.size === 1 && members.size + patterns.length === 0) {
    planner.invalid(
      type,
      `${nameOf(type)} is a composite of nothing.`,
      'Write `extends Compose(...)`; `implements` leaves no trace at run time.',
    );
  }

  const links = new Map<Class, Link>();
  for (const contract of family) {
    if (declarationOf(contract).interceptors) checkContract(planner, contract);
    const link =
      needsFragment(contract) && planLink(planner, service, composites, contract, served.get(contract) ?? []);
    if (link) links.set(contract, link);
  }

  const dispatch = declarationOf(type).composite?.dispatch ?? planner.options.dispatch;
  const hosted = new Set<ServiceDefinition>();
  for (const link of links.values()) {
    for (const fragment of fragmentsOf(planner.index, link)) {
      if (fragment?.scope === 'composite') hosted.add(fragment);
    }
  }
  const composition = {
    hosted: hosted.size > 0 ? [...hosted] : NONE,
    members,
    patterns,
    links,
    nested: composites.length > 1 ? nestedIn(composites) : NONE,
    extensions: [...family].flatMap((part) => declarationOf(part).extension ?? NONE),
    settings: settingsOf(planner, composites, hosted),
    dispatch,
  };
  checkState(planner, type, composition);
  return composition;
}

/** Innermost first. A composite that another one extends is left out, as that one's constructor runs it. */
function nestedIn(composites: readonly Class[]): Class[] {
  const bases = composites.flatMap((part) => lineageOf(part).slice(1));
  return composites.filter((part, index) => index > 0 && !bases.includes(part)).reverse();
}

/** A composite with no settings has those of its nested composites, if they agree. */
function settingsOf(
  planner: Planner,
  composites: readonly Class[],
  hosted: ReadonlySet<ServiceDefinition>,
): unknown {
  const given = composites.map((owner) => ({ owner, settings: declarationOf(owner).composite?.settings }));
  const nearest = outermost(given.filter(({ settings }) => settings !== undefined));
  if (nearest.every(({ settings }) => isAlike(settings, nearest[0]?.settings))) return nearest[0]?.settings;
  if ([...hosted].some(({ metadata }) => metadata.injections.some(({ id }) => id === Host))) {
    const [outer, rivals] = [nameOf(composites[0]), list(nearest.map(({ owner }) => nameOf(owner)))];
    const what = `${rivals} have different settings, so the fragments of ${outer} get none.`;
    planner.warn('RIVAL_SETTINGS', `${what}\nGive ${outer} settings of its own.`);
  }
  return undefined;
}
