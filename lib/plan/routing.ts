import { type Class, type Key, writtenOn } from '../declare/classes.js';
import { bodiesOf, declarationOf, familyOf, parentsOf } from '../declare/declaration.js';
import { list, nameOf } from '../errors/wording.js';
import { append } from './groups.js';
import type { Finding, Planner } from './planner.js';
import type { Claim } from './model.js';

export interface Ruling {
  readonly winner: Claim;
  readonly rivals: readonly Claim[];
}

const UNRIVALLED: readonly Claim[] = [];

/** Decides, for each member of a composite, which class's claim to it holds. */
export function rule(planner: Planner, type: Class, family: ReadonlySet<Class>): Map<Key, Ruling> {
  const rulings = new Map<Key, Ruling>();
  for (const [key, claims] of claimsIn(family)) {
    const standing = standingOf(type, claims);
    const [winner] = standing as [Claim];
    if (standing.length > 1) {
      planner.report(describeClash(type, `declare ${nameOf(key)}`, nameOf(key), standing));
    }
    rulings.set(key, {
      winner,
      rivals: claims.length > 1 ? claims.filter((claim) => claim !== winner) : UNRIVALLED,
    });
  }
  return rulings;
}

/** The claims to one member that no other overrides, or is preferred to. More than one is a clash. */
export function standingOf<C extends Claim>(type: Class, claims: readonly C[]): readonly C[] {
  return claims.length > 1 ? (preferred(type, outermost(claims)) as C[]) : claims;
}

/** Drops each item whose owner is extended or composed by the owner of another. */
export function outermost<T extends { readonly owner: Class }>(items: readonly T[]): T[] {
  return items.filter(
    (item) => !items.some(({ owner }) => owner !== item.owner && familyOf(owner).has(item.owner)),
  );
}

function claimsIn(family: ReadonlySet<Class>): Map<Key, Claim[]> {
  const claims = new Map<Key, Claim[]>();
  const bodies = bodiesOf(family);
  for (const owner of family) {
    const written = bodies.has(owner) ? writtenOn(owner) : [];
    for (const key of written) append(claims, key, { owner, written: true });
    for (const key of declarationOf(owner).members?.keys() ?? []) {
      if (!written.includes(key)) append(claims, key, { owner, written: false });
    }
  }
  return claims;
}

/** Narrows the claims by the `prefer` of `type`, and then by those of what it nests, where they agree. */
function preferred(
  type: Class,
  claims: readonly Claim[],
  known = new Map<Class, readonly Claim[]>(),
): readonly Claim[] {
  let left = claims;
  for (const favourite of declarationOf(type).composite?.prefer ?? []) {
    const favoured = left.filter(({ owner }) => isWithin(favourite, owner));
    if (favoured.length > 0) left = favoured;
  }
  if (left.length === 1) return left;
  // `known` keeps a lattice of shared parts from being walked once for each path through it.
  const memo = left === claims ? known : new Map<Class, readonly Claim[]>();
  const verdicts = parentsOf(type)
    .map((parent) => {
      const verdict = memo.get(parent) ?? preferred(parent, left, memo);
      memo.set(parent, verdict);
      return verdict;
    })
    .filter((verdict) => verdict.length < left.length);
  return verdicts.length > 0 ? [...new Set(verdicts.flat())] : left;
}

function isWithin(favourite: Class | undefined, owner: Class): boolean {
  return favourite !== undefined && familyOf(favourite).has(owner);
}

/** `claim` is what each of the rivals does, such as "declare find". */
export function describeClash(type: Class, claim: string, member: string, rivals: readonly Claim[]): Finding {
  const owners = rivals.map(({ owner }) => nameOf(owner));
  const composite = nameOf(type);
  return {
    code: 'MEMBER_CLASH',
    what: `${list(owners)} ${owners.length > 2 ? 'all' : 'both'} ${claim} in ${composite}.`,
    fix: `Choose one with @CompositeService({ prefer: [${String(owners[0])}] }), or write ${member} on ${composite}.`,
    declaredBy: type,
  };
}
