import { type Class, type Key, lineageOf } from '../declare/classes.js';
import { declarationOf, familyOf } from '../declare/declaration.js';
import { needsFragment } from '../declare/patterns.js';
import { nameOf } from '../errors/wording.js';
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
    settings: settingsOf(composites),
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

/** A composite with no settings has those of the one nested composite that has some. */
function settingsOf(composites: readonly Class[]): unknown {
  const given = composites.map((owner) => ({ owner, settings: declarationOf(owner).composite?.settings }));
  const nearest = outermost(given.filter(({ settings }) => settings !== undefined));
  return nearest.length === 1 ? nearest[0]?.settings : undefined;
}
