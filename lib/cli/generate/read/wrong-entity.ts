import type { ts } from 'ts-morph';
import { basesIn, supertypesOf } from '../../analyse/bases.js';
import { clausesOf, declaredNameOf, isClass, placeOf } from '../../analyse/declarations.js';
import { describePlace } from '../../analyse/findings.js';
import type { Sources } from '../../analyse/sources.js';
import type { ClassCandidate } from './candidates.js';
import { differenceOf, namesEntity } from './entities.js';
import type { Link } from './links.js';
import type { Parts } from './parts.js';

/** What the project has besides the link in question. */
interface Surroundings {
  readonly parts: Parts;
  readonly links: readonly Link[];
  /** The classes that could be a fragment, and are none. */
  readonly idle: readonly ClassCandidate[];
}

/**
 * Keeps the class of one entity from serving the repository of another. It refuses what the source shows to
 * be that, and warns of what may be meant. Returns whether it has said either.
 */
export function reportWrongEntity(
  { checker, findings }: Sources,
  link: Link,
  { parts, links, idle }: Surroundings,
): boolean {
  const { user, contract, fragment, isRouted } = link;
  const difference = differenceOf(checker, contract.symbol, user.symbol, fragment.symbol);
  const sibling = siblingOf(checker, link, fragment.symbol);
  if (difference?.kind !== 'unrelated' && (isRouted || !(difference ?? sibling))) return false;

  const meant = idle.find(({ symbol }) => {
    const supertypes = supertypesOf(checker, symbol);
    if (supertypes.has(user.symbol)) return true;
    const isForEntity =
      !!difference && supertypes.has(contract.symbol) && namesEntity(checker, contract.symbol, symbol);
    return isForEntity && !differenceOf(checker, contract.symbol, user.symbol, symbol);
  });
  const isOfComposite = !!sibling && parts.compositeTags.has(sibling);
  const servesItsOwn = (): boolean =>
    links.some(
      (other) =>
        other.fragment === fragment &&
        other.contract === contract &&
        !differenceOf(checker, contract.symbol, other.user.symbol, fragment.symbol),
    );

  let isCertain: boolean;
  if (!difference) {
    // The types do not tell the two apart, so only the classes can.
    if (!meant && (!isOfComposite || namesEntity(checker, contract.symbol, user.symbol))) return false;
    isCertain = !!meant && (isOfComposite || shareBaseClass(checker, meant.symbol, fragment.symbol));
  } else if (difference.kind === 'related') {
    if (!meant && !isOfComposite) return false;
    isCertain = true;
  } else isCertain = difference.kind === 'unrelated' || !!(meant ?? sibling) || servesItsOwn();

  const whose = difference
    ? `${difference.offered}, and not for ${difference.wanted}`
    : declaredNameOf(sibling as ts.Symbol);
  const what = `${fragment.name} would serve ${contract.name} in ${user.name}, but it is written for ${whose}.`;
  const own = meant
    ? `If ${declaredNameOf(meant.symbol)} (${describePlace(meant.node)}) is meant, have it implement ${user.name} and put /** @Fragment */ above it.`
    : `Write a class that implements ${user.name}, and put /** @Fragment */ above it.`;
  const shared = difference
    ? `If ${fragment.name} serves any entity, make it generic.`
    : `If they are to share ${fragment.name}, add "implements ${contract.name}" to it.`;
  // A composite that is written by hand may still route a mere contract elsewhere.
  findings[isCertain && parts.isComposite(user) ? 'error' : 'warn'](
    placeOf(user.symbol),
    what,
    `${own} ${shared}`,
  );
  return true;
}

/** The interface that a class is written for, if that is another branch of the contract than the user is. */
export function siblingOf(
  checker: ts.TypeChecker,
  { user, contract }: Pick<Link, 'user' | 'contract'>,
  server: ts.Symbol,
): ts.Symbol | undefined {
  const direct = clausesOf(server).flatMap((clause) => basesIn(checker, clause));
  if (direct.some(({ symbol }) => symbol === contract.symbol)) return undefined;
  const [mine, theirs] = [supertypesOf(checker, user.symbol), supertypesOf(checker, server)];
  if (theirs.has(user.symbol)) return undefined;
  return [...theirs].find(
    (one) => !isClass(one) && !mine.has(one) && supertypesOf(checker, one).has(contract.symbol),
  );
}

function shareBaseClass(checker: ts.TypeChecker, one: ts.Symbol, other: ts.Symbol): boolean {
  const bases = supertypesOf(checker, one);
  return [...supertypesOf(checker, other)].some((base) => isClass(base) && bases.has(base));
}
