import type { ts } from 'ts-morph';
import { declaredNameOf, isAbstract } from '../../analyse/declarations.js';
import { Findings } from '../../analyse/findings.js';
import { declaredMembersOf, memberOf, propertyOf } from '../../analyse/properties.js';
import type { Sources } from '../../analyse/sources.js';
import { groupBy } from '../../../core/plan/groups.js';
import { ancestorsOf, type Part } from '../model.js';
import { needsSubclass } from './base-classes.js';
import { type ByHand, decoratedContractsOf } from './by-hand.js';
import type { ClassCandidate } from './candidates.js';
import { type Claim, claimsOf, contractsOf, nearestContracts, withBases } from './claims.js';
import type { Parts } from './parts.js';

/** A class that serves a contract. */
export interface Implementation extends ClassCandidate {
  readonly contract: Part;
  readonly excerpt: ts.Type | undefined;
  /** Why it does. The generated module registers neither a decorated class nor one that is bound by hand. */
  readonly reason: 'tag' | 'name' | 'name without I' | 'decorator' | 'bound by hand';
  /** The interface that it is named after, if no tag leads to that one, which merely extends the contract. */
  readonly untagged?: ts.Symbol | undefined;
}

/** What decides whether a class is a fragment. */
export interface Conventions {
  readonly parts: Parts;
  readonly byHand: ByHand;
  readonly suffix: string;
}

export function isGenerated({ reason }: Implementation): boolean {
  return reason !== 'decorator' && reason !== 'bound by hand';
}

/** Finds the classes that could serve, and what. This may add to `parts`. */
export function findImplementations(
  sources: Sources,
  conventions: Conventions,
  classes: readonly ClassCandidate[],
): Implementation[] {
  const { checker } = sources;
  const { parts, byHand } = conventions;
  const strangers = classes
    .filter(({ tags }) => tags.length > 0)
    .map(({ symbol }) => claimsOf(sources, symbol))
    .filter((claims) => nearestContracts(checker, parts, claims).length === 0);
  for (const { symbol } of strangers.flat()) parts.add(symbol);

  // What an interface picks from may bring more fragments, and further picks.
  for (;;) {
    const { size } = parts.found;
    const all = classes.flatMap((candidate) => implementationsBy(sources, conventions, candidate));
    const found = withoutNeedless(sources, byHand, all);
    const served = groupBy(
      found.filter(({ untagged }) => !untagged),
      ({ contract }) => contract,
    );
    for (const part of [...parts.found.values()]) {
      if (!servesItself(checker, conventions, part, served.get(part))) parts.addPicked(part);
    }
    if (parts.found.size === size) return found;
  }
}

/** Whether a fragment will have a member that it may leave to another. */
export function promises(
  checker: ts.TypeChecker,
  { symbol, excerpt }: Implementation,
  member: ts.Symbol,
): boolean {
  return !excerpt || (!!propertyOf(excerpt, member) && !!memberOf(checker, symbol, member));
}

/** If so, what it picks from may be mere data, which must not be held to the rules for a contract. */
function servesItself(
  checker: ts.TypeChecker,
  { parts, byHand }: Conventions,
  part: Part,
  implementations: readonly Implementation[] | undefined,
): boolean {
  if (!implementations) {
    return byHand.hasDecorated(part) || (byHand.isBound(part) && !parts.isComposite(part));
  }
  return ownMembersOf(checker, part).every((member) =>
    implementations.every((one) => promises(checker, one, member)),
  );
}

function ownMembersOf(checker: ts.TypeChecker, { symbol, parts }: Part): ts.Symbol[] {
  return declaredMembersOf(checker, symbol).filter(
    (member) => !parts.some((base) => memberOf(checker, base.symbol, member)),
  );
}

function implementationsBy(
  sources: Sources,
  { parts, byHand, suffix }: Conventions,
  candidate: ClassCandidate,
): Implementation[] {
  const { checker, findings } = sources;
  const { node, symbol, tags, isTest } = candidate;
  const name = declaredNameOf(symbol);
  const served = new Map<Part, Implementation>();
  const serve = (claims: readonly Claim[], reason: Implementation['reason'], untagged?: ts.Symbol): void => {
    for (const { symbol: claimed, excerpt } of nearestContracts(checker, parts, claims)) {
      const contract = parts.found.get(claimed) as Part;
      const one = { ...candidate, contract, excerpt, reason, untagged };
      // A package's declaration file would not show that the class is decorated already.
      if (contract.handWritten && node.getSourceFile().isDeclarationFile) one.reason = 'decorator';
      if (byHand.isTagged(claimed)) one.reason = 'bound by hand';
      served.set(contract, one);
    }
  };
  const claimsNamed = (wanted: readonly string[], reporter = sources): Claim[] =>
    withBases(checker, claimsOf(reporter, symbol)).filter(({ names }) =>
      names.some((known) => wanted.includes(known)),
    );

  const [tag] = tags;
  const decorated = decoratedContractsOf(checker, node);
  if (tag) {
    serve(claimsOf(sources, symbol), 'tag');
    if (decorated.length > 0) {
      findings.error(tag, `${name} has @Fragment as a tag and as a decorator.`, 'Keep one.');
    }
    if (isAbstract(node)) {
      findings.error(tag, `${name} is abstract.`, 'Move the tag to a class that extends it.');
    }
    if (served.size === 0) {
      findings.error(
        tag,
        `${name} implements no interface.`,
        'Name the one that it serves after "implements", and export it.',
      );
    } else if ([...served.values()].every(({ reason }) => reason === 'bound by hand')) {
      findings.error(
        tag,
        `${name} implements only what has the tag @BoundByHand.`,
        'Keep one of the two tags.',
      );
    }
  } else if (decorated.length > 0) serve(claimsNamed(decorated), 'decorator');
  else if (byHand.isTagged(symbol)) {
    // No binding can serve the members of a composite, so they stay with its parts.
    const contracts = contractsOf(sources, parts, symbol).filter((part) => !parts.isComposite(part));
    return contracts.map((contract) => ({
      ...candidate,
      contract,
      excerpt: undefined,
      reason: 'bound by hand',
    }));
  } else if (name.endsWith(suffix) && !isAbstract(node) && !isTest) {
    const stem = name.slice(0, -suffix.length);
    const aside = { ...sources, findings: new Findings() };
    for (const wanted of [`I${stem}`, stem]) {
      for (const claim of claimsNamed([wanted], aside)) {
        const namesake = claim.names[0] === wanted ? claim.symbol : claim.written;
        const untagged = namesake && !parts.isReached(namesake) ? namesake : undefined;
        serve([claim], wanted === stem ? 'name' : 'name without I', untagged);
      }
    }
    if (aside.findings.hasUnresolved) {
      // The name may be one of the generated module's. If not, it matters only in a class that is meant to serve.
      findings.hasUnresolved = true;
      const isMeant = [...parts.found.values()].some((part) => [stem, `I${stem}`].includes(part.name));
      if (isMeant) for (const error of aside.findings.errors) findings.errors.add(error);
    }
  }
  return [...served.values()];
}

/** `FindImpl` serves `IFind` only if a member of that would otherwise have no fragment. */
function withoutNeedless(sources: Sources, byHand: ByHand, all: readonly Implementation[]): Implementation[] {
  const { checker } = sources;
  const others = all.filter(({ reason, symbol, isTest, untagged }) => {
    if (untagged || reason === 'name without I') return false;
    return reason === 'name' ? !needsSubclass(sources, symbol) : reason === 'tag' || !isTest;
  });
  const served = new Set(others.map(({ contract }) => contract));
  const hasFallback = (part: Part): boolean => {
    const heirs = others.filter(
      (one) => isGenerated(one) && !one.excerpt && ancestorsOf(one.contract).has(part),
    );
    return new Set(heirs.map(({ symbol }) => symbol)).size === 1;
  };
  const isLacking = (part: Part): boolean => {
    if (served.has(part) || byHand.hasDecorated(part) || byHand.isTagged(part.symbol)) return false;
    return (ownMembersOf(checker, part).length > 0 && !hasFallback(part)) || part.parts.some(isLacking);
  };
  return all.filter(({ reason, contract }) => reason !== 'name without I' || isLacking(contract));
}
