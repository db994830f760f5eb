import { type Class, type Key, lineageOf, type Members } from '../declare/classes.js';
import { declarationOf, familyOf } from '../declare/declaration.js';
import { fail } from '../errors/composite-error.js';
import { list, nameOf } from '../errors/wording.js';
import { type Member, NONE } from '../plan/model.js';
import { matching, standingOf } from '../plan/routing.js';
import { Derivations } from './derive.js';
import type { FragmentSource } from './fragment-source.js';
import { trapBehind } from './late-members.js';
import { routeMember } from './route-member.js';
import { sourceIn, type Wiring, wirings } from './wiring.js';

// `super.member` looks among the prototypes, but routes are properties of the instance. So a trap stands behind
// the last prototype, and finds the route for the composite that asks.

const trapped = new WeakSet<Class>();
/** Each composite has sources of its own. */
const plainRoutes = new WeakMap<FragmentSource, Members>();
const interceptedRoutes = new WeakMap<FragmentSource, Members>();

/** Lets `super` reach routed and derived members, in a composite and in those nested in it. */
export function answerSuper({ type, composition }: Wiring): void {
  for (const body of [type, ...composition.nested]) {
    const base = lineageOf(body).at(-1) as Class;
    const { parts, members } = declarationOf(base);
    if (trapped.has(base) || !(parts ?? members)) continue;
    trapped.add(base);
    trapBehind(base.prototype, trapsFor(base));
  }
}

function trapsFor(base: Class): ProxyHandler<object> {
  return {
    get(target, key, service: object): unknown {
      const wiring = wirings.get(service);
      if (!wiring || key in target) return Reflect.get(target, key, service);
      // An ordinary read of what the composite lacks ends up here too.
      const { members, patterns } = wiring.composition;
      const member = members.get(key);
      if (member ? !member.written && !Object.hasOwn(service, key) : patterns.length === 0) return undefined;
      const hidden = hiddenMember(wiring, base, key);
      // An override has the composite's interceptors around it already.
      const isOverridden = member?.written || wiring.interceptedFields?.has(key);
      return hidden && routeBehind(service, wiring, key, isOverridden ? withoutInterceptors(hidden) : hidden);
    },
  };
}

export function withoutInterceptors(member: Member): Member {
  return { ...member, interceptors: NONE, named: NONE };
}

/** Reads a route to a member's fragment, which is kept apart from the composite's own properties. */
export function routeBehind(service: object, wiring: Wiring, key: Key, member: Member): unknown {
  const source = sourceIn(wiring, member.contract);
  const kept = member.interceptors.length > 0 ? interceptedRoutes : plainRoutes;
  const routes = kept.get(source) ?? {};
  kept.set(source, routes);
  if (key in routes) return routes[key];
  const linkage = { ...wiring, service, direct: false };
  if (member.derived) new Derivations(routes, linkage).add(key, member);
  else routeMember(routes, key, member, linkage);
  return routes[key];
}

/** What the parts of `base` would make of `key`, had nobody overridden it. */
function hiddenMember({ type, composition }: Wiring, base: Class, key: Key): Member | undefined {
  const { members, patterns, links } = composition;
  const member = members.get(key);
  if (member && !member.written) return member;

  const family = familyOf(base);
  const listed = (member?.rivals ?? NONE)
    .filter(({ owner, written }) => !written && family.has(owner))
    .map((claim): Member => {
      const optional = !!declarationOf(claim.owner).members?.get(key);
      return { ...(member as Member), ...claim, contract: claim.owner, optional };
    });
  // A composite that lists a name, and has no fragment of its own, leaves it to a pattern.
  const routed = listed.filter(({ owner }) => links.has(owner) || !declarationOf(owner).composite);
  const standing = routed.length > 0 ? standingOf(type, routed) : matching(type, patterns, key);
  if (standing.length < 2) return standing[0] ?? listed[0];
  const owners = list(standing.map(({ owner }) => nameOf(owner)));
  const what = `super.${nameOf(key)} in ${nameOf(type)} could mean that of ${owners}.`;
  return fail('MEMBER_CLASH', `${what}\nChoose one with prefer, or call fragmentOf(this, Contract).`);
}
