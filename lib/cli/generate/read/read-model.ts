import type { ts } from 'ts-morph';
import { isAbstract, isAlias } from '../../analyse/declarations.js';
import { declaredMembersOf, isSymbol, memberOf } from '../../analyse/properties.js';
import type { Sources } from '../../analyse/sources.js';
import { groupBy } from '../../../core/plan/groups.js';
import {
  type Excerpt,
  type Fragment,
  type Identifier,
  isExcerpt,
  type Model,
  type Named,
  type Part,
} from '../model.js';
import { exportNames } from '../names.js';
import { outputsOf, type Target } from '../target.js';
import { Addresses } from './addresses.js';
import { findByHand } from './by-hand.js';
import { findCandidates } from './candidates.js';
import { compositeOptionsOf } from './composite-options.js';
import { importersOf, warnOfCycles } from './cycles.js';
import { enlist, type Layout } from './enlist.js';
import { warnOfRivals, warnOfUnused } from './fragment-warnings.js';
import { decoratedFragmentsOf, fragmentsOf, offersOf } from './fragments.js';
import { findImplementations, type Implementation, isGenerated } from './implementations.js';
import { linksOf } from './links.js';
import { fitOf } from './member-types.js';
import { checkShape, listingOf } from './members.js';
import { isForOtherEntity, type Need, needsOf } from './needs.js';
import { Parts } from './parts.js';
import { Patterns } from './patterns.js';
import { Routing } from './routing.js';
import type { Tag } from './tags.js';
import { typeParametersOf } from './type-parameters.js';
import { reportWrongEntity } from './wrong-entity.js';

/** Works out what to declare. The model is fit to print only if this adds no error to the findings. */
export function readModel(sources: Sources, target: Target): Model {
  const { checker, findings } = sources;
  const addresses = new Addresses(sources);
  const parts = new Parts(sources, addresses);
  const candidates = findCandidates(sources);
  const { classes } = candidates;
  for (const candidate of candidates.interfaces) parts.addTagged(candidate);

  const byHand = findByHand(sources, candidates, namerOf(parts, sources.folder));
  const conventions = { parts, byHand, suffix: target.suffix };
  const found = findImplementations(sources, conventions, classes);
  const patterns = new Patterns(checker, parts);
  const layOut = (implementations: readonly Implementation[]): Layout => {
    const served = groupBy(
      implementations.filter((one) => !isGenerated(one) || addresses.of(one.symbol)),
      ({ contract }) => contract,
    );
    const routing = new Routing(sources, addresses, { parts, byHand, patterns, served });
    const identifiers = generatedIn(parts).map((part) =>
      identifierOf(sources, addresses, routing, part, parts.compositeTags.get(part.symbol)),
    );
    return { implementations, served, identifiers, needs: needsOf(checker, routing, identifiers) };
  };
  const { implementations, served, identifiers, needs } = enlist(sources, conventions, found, layOut);

  const unserved = new Set(
    identifiers
      .filter(({ part, members }) => members.length > 0 && !served.has(part) && !byHand.isTagged(part.symbol))
      .map(({ part }) => part),
  );
  const isDerived = ({ user, members }: Need): boolean => members.every((one) => patterns.matches(user, one));
  const open = needs.filter(({ user, contract }) => parts.isTagged(user) && unserved.has(contract));
  // Where finders can be derived, the class of another entity must not fall in for them.
  const leftToPatterns = open
    .filter(isDerived)
    .filter((need) => implementations.some(({ symbol }) => isForOtherEntity(checker, need, symbol)))
    .map(({ contract }) => contract);
  const wanting = new Set([...unserved].filter((part) => !leftToPatterns.includes(part)));
  const fragments = fragmentsOf(implementations, wanting, addresses, findings);
  const offers = offersOf(fragments);
  const hasDecorated = (part: Part): boolean =>
    byHand.hasDecorated(part) ||
    !!served.get(part)?.some(({ reason, isTest }) => reason === 'decorator' && !isTest);
  const isServed = (part: Part): boolean => offers.has(part) || served.has(part) || hasDecorated(part);
  const unmet = open.filter((need) => !isServed(need.contract) && !isDerived(need));
  warnOfUnused(sources, addresses, conventions, classes, { unmet, isServed });
  const needed = new Set(needs.map(({ contract }) => contract));
  warnOfRivals(offers, (part) => needed.has(part), findings);

  const links = linksOf(needs, {
    offers,
    decorated: decoratedFragmentsOf(checker, implementations, addresses),
    hasDecorated,
  });
  const busy = new Set(implementations.map(({ symbol }) => symbol));
  const idle = classes.filter(
    ({ node, symbol, isTest }) =>
      !isTest && !isAbstract(node) && !busy.has(symbol) && !byHand.isTagged(symbol),
  );
  const fits = links.flatMap((link) =>
    reportWrongEntity(sources, link, { parts, links, idle }) || !parts.isComposite(link.user)
      ? []
      : fitOf(sources, link),
  );

  warnOfCycles(
    sources,
    target.out,
    fragments.flatMap(({ address }) => address.file ?? []),
  );
  const excerpts = identifiers.flatMap((identifier) => identifier.excerpts);
  return {
    identifiers,
    fragments,
    fits,
    names: namesOf(parts, sources.folder, fragments, excerpts),
    dependents: importersOf(sources, outputsOf(target)),
  };
}

function identifierOf(
  sources: Sources,
  addresses: Addresses,
  routing: Routing,
  part: Part,
  tag: Tag | undefined,
): Identifier {
  const { checker } = sources;
  checkShape(sources, part);
  const { listed, finders, excerpts, table } = routing.of(part);
  const all = declaredMembersOf(checker, part.symbol);
  const members = listed.flatMap((member) => listingOf(sources, addresses, part, member));
  const isLeftOut = (member: ts.Symbol): boolean => {
    if (part.parts.some(({ symbol }) => memberOf(checker, symbol, member))) return false;
    const [owner] = table.get(member.escapedName) ?? [];
    return !owner || (owner === part ? members.length < listed.length : isExcerpt(owner));
  };
  return {
    part,
    typeParameters: typeParametersOf(checker, addresses, part),
    members,
    excerpts,
    finders: finders.map(({ name }) => name),
    hasUnlisted: members.length < all.length,
    hasUnrouted: all.filter(isSymbol).some(isLeftOut),
    composite: tag && compositeOptionsOf(sources, routing, part, tag),
  };
}

function generatedIn(parts: Parts): Part[] {
  return [...parts.found.values()].filter(({ handWritten }) => !handWritten);
}

function namesOf(
  parts: Parts,
  folder: string,
  fragments: readonly Fragment[] = [],
  excerpts: readonly Excerpt[] = [],
): Map<Named, string> {
  const generated = generatedIn(parts);
  const minor = new Set([...generated.filter(({ symbol }) => isAlias(symbol)), ...excerpts]);
  return exportNames([...generated, ...fragments, ...excerpts], folder, minor);
}

/** The name that a part will be exported under. Namesakes may still be found, so it looks again when any part is. */
function namerOf(parts: Parts, folder: string): (part: Part) => string {
  let names = new Map<Named, string>();
  let known = 0;
  return (part) => {
    if (known < parts.found.size) [names, known] = [namesOf(parts, folder), parts.found.size];
    return names.get(part) ?? part.name;
  };
}
