import type { ts } from 'ts-morph';
import { basesIn, extendedBy } from '../../analyse/bases.js';
import {
  clausesOf,
  declaredNameOf,
  isImplements,
  isUnresolved,
  lastNameIn,
  namedTypesIn,
  nameIn,
  symbolAt,
} from '../../analyse/declarations.js';
import { Findings } from '../../analyse/findings.js';
import type { Sources } from '../../analyse/sources.js';
import { reportUnresolved } from '../../analyse/unresolved.js';
import type { Part } from '../model.js';
import type { Parts } from './parts.js';

/** A class's promise to implement an interface. */
export interface Claim {
  readonly symbol: ts.Symbol;
  /** The interface's name where it is declared, and where the class mentions it. */
  readonly names: readonly string[];
  /** What the class mentions, which may be an alias of the interface. */
  readonly written?: ts.Symbol | undefined;
  /** For `implements Pick<Find, 'findAll'>` and the like: that type. */
  readonly excerpt?: ts.Type;
}

/** What a class and the classes that it extends say that they implement. */
export function claimsOf(sources: Sources, symbol: ts.Symbol): Claim[] {
  const { checker } = sources;
  const lineage = new Set([symbol]);
  for (const one of lineage) for (const base of extendedBy(checker, one)) lineage.add(base);
  return [...lineage]
    .flatMap(clausesOf)
    .filter(isImplements)
    .flatMap((clause): Claim[] => {
      const type = checker.getTypeAtLocation(clause);
      if (isUnresolved(type)) reportUnresolved(sources, nameIn(clause));
      const claimOn = (claimed: ts.Symbol, isExcerpt: boolean): Claim => ({
        symbol: claimed,
        names: [declaredNameOf(claimed), lastNameIn(nameIn(clause))],
        written: symbolAt(checker, nameIn(clause)),
        ...(isExcerpt && { excerpt: type }),
      });
      const bases = basesIn(checker, clause);
      // Any other mapping of an interface, such as `Partial<Find>`, promises some of it too.
      const mapped = type.aliasTypeArguments?.[0];
      if (bases.length === 0 && mapped) return namedTypesIn(mapped).map((claimed) => claimOn(claimed, true));
      return bases.map((base) => claimOn(base.symbol, base.isExcerpt));
    });
}

/** The claims, and those on all that their interfaces extend. It goes no further than one that `isEnd`. */
export function withBases(
  checker: ts.TypeChecker,
  claims: readonly Claim[],
  isEnd: (symbol: ts.Symbol) => boolean = () => false,
): Claim[] {
  const all = new Map(claims.map((claim) => [claim.symbol, claim]));
  for (const { symbol, excerpt } of all.values()) {
    if (excerpt || isEnd(symbol)) continue;
    for (const base of extendedBy(checker, symbol)) {
      if (!all.has(base)) all.set(base, { symbol: base, names: [declaredNameOf(base)] });
    }
  }
  return [...all.values()];
}

/** Replaces each claim on an interface that is no contract with those on the nearest that it extends. */
export function nearestContracts(checker: ts.TypeChecker, parts: Parts, claims: readonly Claim[]): Claim[] {
  const isContract = (symbol: ts.Symbol): boolean => parts.found.has(symbol);
  return claims
    .flatMap((claim) => withBases(checker, [claim], isContract))
    .filter(({ symbol }) => isContract(symbol));
}

/** The contracts that a class implements in full, and so would serve if it had the tag. */
export function contractsOf(sources: Sources, parts: Parts, symbol: ts.Symbol): Part[] {
  // A name that does not resolve is no error in a class that is no fragment.
  const claims = claimsOf({ ...sources, findings: new Findings() }, symbol).filter(({ excerpt }) => !excerpt);
  return nearestContracts(sources.checker, parts, claims).map(
    (claim) => parts.found.get(claim.symbol) as Part,
  );
}
