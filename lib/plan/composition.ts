import { type Class, type Key, lineageOf, methodOf, prototypeOf } from '../declare/classes.js';
import { bodiesOf, declarationOf, familyOf } from '../declare/declaration.js';
import { methodInterceptorsOf } from '../declare/intercept.js';
import { isLifecycleMethod } from '../declare/lifecycle.js';
import { nameOf } from '../errors/wording.js';
import { append } from './directory.js';
import type { Draft } from './draft.js';
import { planLink } from './links.js';
import { checkContract, checkReserved } from './members.js';
import type { Claim, Link, Member, Unit } from './model.js';
import { outermost, rule } from './routing.js';
import { checkOptions, checkParts, checkState } from './shape.js';

const NONE: readonly Class[] = [];

/** Works out the routing table of a composite. */
export function planComposition(draft: Draft, unit: Unit): void {
  const { type } = unit;
  const family = familyOf(type);
  if (!checkParts(draft, type, family)) return;
  const composites = [...family].filter((part) => declarationOf(part).composite);
  for (const part of composites) checkOptions(draft, part, part === type ? family : familyOf(part));

  const interceptorsOf = interceptionIn(draft, type, family);
  const members = new Map<Key, Member>();
  const served = new Map<Class, Key[]>();
  for (const [key, { winner, rivals }] of rule(draft, type, family)) {
    const { owner, written } = winner;
    const contract = written ? undefined : owner;
    const optional = !!declarationOf(contract).members?.get(key);
    members.set(key, {
      owner,
      written,
      contract,
      optional,
      rivals,
      interceptors: interceptorsOf(key, winner),
    });
    if (contract) append(served, contract, key);
  }

  checkReserved(draft, type, members);
  if (family.size === 1 && members.size === 0) {
    draft.invalid(
      type,
      `${nameOf(type)} is a composite of nothing.`,
      'Write `extends Compose(...)`; `implements` leaves no trace at run time.',
    );
  }

  const links = new Map<Class, Link>();
  const firstLink = unit.edges.length;
  for (const contract of family) {
    if (declarationOf(contract).interceptors) checkContract(draft, contract);
    const link =
      declarationOf(contract).members?.size &&
      planLink(draft, unit, composites, contract, served.get(contract) ?? []);
    if (link) links.set(contract, link);
  }

  const dispatch = declarationOf(type).composite?.dispatch ?? draft.around.dispatch;
  const reached = unit.edges.slice(firstLink).map(({ to }) => to);
  const hosted = reached.filter((to, index) => to.scope === 'composite' && reached.indexOf(to) === index);
  unit.composition = {
    hosted,
    members,
    links,
    nested: composites.length > 1 ? nestedIn(composites) : NONE,
    settings: settingsOf(composites),
    dispatch,
  };
  checkState(draft, type, unit.composition);
}

/** A nested composite's interceptors stay on the members that it brings. */
function interceptionIn(
  draft: Draft,
  type: Class,
  family: ReadonlySet<Class>,
): (key: Key, claim: Claim) => readonly Class[] {
  const bodies = [...bodiesOf(family)];
  const marked = bodies.filter((body) => declarationOf(body).interceptors);
  const onMethods = methodInterceptorsOf(bodies);
  if (marked.length + onMethods.size + draft.around.intercept.length === 0) return () => NONE;
  return (key, { owner, written }) => {
    const covering = marked.filter((body) => lineageOf(type).includes(body) || familyOf(body).has(owner));
    const general = [
      ...draft.around.intercept,
      ...covering.flatMap((body) => declarationOf(body).interceptors ?? []),
    ];
    const isExempt =
      written && general.length > 0 && (!methodOf(prototypeOf(owner), key) || isLifecycleMethod(type, key));
    const all = [...(isExempt ? [] : general), ...(onMethods.get(key) ?? [])];
    return all.length > 1 ? [...new Set(all)] : all;
  };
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
