import { type Class, isClass, type Key } from '../declare/classes.js';
import { declarationOf, familyOf, parentsOf } from '../declare/declaration.js';
import { isDerivable } from '../declare/patterns.js';
import { fail } from '../errors/composite-error.js';
import { list, nameOf } from '../errors/wording.js';
import type { Finding } from './planner.js';
import type { Claim, Composition, Pattern } from './model.js';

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

export type PatternClaim = Claim & Pick<Pattern, 'pattern'>;

export function patternsIn(family: Iterable<Class>): PatternClaim[] {
  return [...family].flatMap(
    (owner) => declarationOf(owner).patterns?.map((pattern) => ({ owner, written: false, pattern })) ?? [],
  );
}

/** The patterns that match a name, one for each contract, less those that another overrides or is preferred to. */
export function matching<P extends PatternClaim>(
  type: Class,
  patterns: readonly P[],
  key: Key,
): readonly P[] {
  if (!isDerivable(key)) return [];
  const all = patterns.filter(({ pattern }) => pattern.test(key));
  const firm = all.filter(({ owner }) => !declarationOf(owner).extension?.givesWay.includes(key));
  const matches = firm.length > 0 ? firm : all;
  return standingOf(type, [...new Map(matches.map((match) => [match.owner, match])).values()]);
}

/** The pattern that serves a name which only a call has shown. */
export function patternFor(type: Class, { patterns }: Composition, key: Key): Pattern | undefined {
  const standing = matching(type, patterns, key);
  if (standing.length < 2) return standing[0];
  const { what, fix } = describeClash(type, `match ${nameOf(key)}`, nameOf(key), standing);
  return fail('MEMBER_CLASH', `${what}\n${fix}`);
}

/** Narrows the claims by the `prefer` of `type`, and then by those of what it nests, where they agree. */
function preferred(
  type: Class,
  claims: readonly Claim[],
  known = new Map<Class, readonly Claim[]>(),
): readonly Claim[] {
  let left = claims;
  for (const favourite of declarationOf(type).composite?.prefer?.filter(isClass) ?? []) {
    const favoured = left.filter(({ owner }) => familyOf(favourite).has(owner));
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
