import type { ts } from 'ts-morph';
import {
  clausesOf,
  declaredNameOf,
  decoratorsOn,
  isAbstract,
  isImplements,
  isUnresolved,
  lastNameIn,
  namedTypesIn,
} from '../../analyse/declarations.js';
import { Findings } from '../../analyse/findings.js';
import type { Sources } from '../../analyse/sources.js';
import type { Part } from '../model.js';
import type { Candidate } from './candidates.js';
import type { Parts } from './parts.js';

/** A class's promise to implement an interface. */
interface Claim {
  readonly symbol: ts.Symbol;
  /** The interface's name where it is declared, and where the class mentions it. */
  readonly names: readonly string[];
  /** For `implements Pick<Find, 'findAll'>` and the like: that type. */
  readonly excerpt?: ts.Type;
}

/** A class that serves a contract. */
export interface Implementation extends Candidate<ts.ClassDeclaration> {
  readonly contract: Part;
  readonly excerpt: ts.Type | undefined;
  /** It has a `@Fragment` decorator, and so registers itself. */
  readonly handWritten: boolean;
}

/** Decides which classes are fragments, and of what. A tagged class may add to `parts`. */
export function findImplementations(
  sources: Sources,
  parts: Parts,
  classes: readonly Candidate<ts.ClassDeclaration>[],
  suffix: string,
): Implementation[] {
  const { checker, findings } = sources;
  const nearestContracts = (claim: Claim): Claim[] => nearestIn(checker, parts, claim);

  const tagged = classes.filter(({ tags }) => tags.length > 0);
  const strangers = tagged
    .map(({ symbol }) => claimsOf(sources, symbol))
    .filter((claims) => claims.flatMap(nearestContracts).length === 0);
  for (const { symbol } of strangers.flat()) parts.add(symbol);

  return classes.flatMap((candidate) => {
    const { node, symbol, tags } = candidate;
    const [tag] = tags;
    const name = declaredNameOf(symbol);
    const decorated = decoratorsOn(checker, node, 'Fragment').flatMap((call) => call.arguments.slice(0, 1));
    const handWritten = decorated.length > 0;
    let claims: Claim[] = [];
    if (tag) {
      claims = claimsOf(sources, symbol).flatMap(nearestContracts);
      if (handWritten) findings.error(tag, `${name} has @Fragment as a tag and as a decorator.`, 'Keep one.');
      if (isAbstract(node)) {
        findings.error(tag, `${name} is abstract.`, 'Move the tag to a class that extends it.');
      }
      if (claims.length === 0) {
        findings.error(
          tag,
          `${name} implements no interface.`,
          'Name the one that it serves after "implements".',
        );
      }
    } else if (handWritten || (name.endsWith(suffix) && !isAbstract(node))) {
      const wanted = handWritten ? decorated.map(lastNameIn) : [name.slice(0, -suffix.length)];
      claims = withBases(checker, claimsOf(sources, symbol)).filter(({ names }) =>
        names.some((known) => wanted.includes(known)),
      );
      claims = claims.flatMap(nearestContracts);
    }
    const served = new Map<Part, Implementation>();
    for (const { symbol: claimed, excerpt } of claims) {
      const contract = parts.found.get(claimed) as Part;
      // A package's declaration file would not show that the class is decorated already.
      const mayBeDecorated = contract.handWritten && node.getSourceFile().isDeclarationFile;
      served.set(contract, { ...candidate, contract, excerpt, handWritten: handWritten || mayBeDecorated });
    }
    return [...served.values()];
  });
}

/** The contracts that a class implements in full, and so would serve if it had the tag. */
export function contractsOf(sources: Sources, parts: Parts, symbol: ts.Symbol): Part[] {
  // A name that does not resolve is no error in a class that is no fragment.
  return claimsOf({ ...sources, findings: new Findings() }, symbol)
    .filter(({ excerpt }) => !excerpt)
    .flatMap((claim) => nearestIn(sources.checker, parts, claim))
    .map((claim) => parts.found.get(claim.symbol) as Part);
}

function nearestIn(checker: ts.TypeChecker, parts: Parts, claim: Claim): Claim[] {
  if (parts.found.has(claim.symbol)) return [claim];
  return basesOf(checker, claim).flatMap((base) => nearestIn(checker, parts, base));
}

/** What a class and the classes that it extends say that they implement. */
function claimsOf(sources: Sources, symbol: ts.Symbol, seen = new Set([symbol])): Claim[] {
  const { checker, findings } = sources;
  return clausesOf(symbol).flatMap((clause) => {
    const type = checker.getTypeAtLocation(clause);
    const named = namedTypesIn(type);
    if (!isImplements(clause)) {
      const bases = named.filter((base) => !seen.has(base) && seen.add(base));
      return bases.flatMap((base) => claimsOf(sources, base, seen));
    }
    if (isUnresolved(type)) findings.unresolved(clause.expression);
    const whole = type.aliasTypeArguments?.[0];
    if (named.length > 0 || !whole) return named.map((claimed) => claimOn(claimed, clause));
    return namedTypesIn(whole).map((claimed) => ({ ...claimOn(claimed, clause), excerpt: type }));
  });
}

function claimOn(symbol: ts.Symbol, clause: ts.ExpressionWithTypeArguments): Claim {
  return { symbol, names: [declaredNameOf(symbol), lastNameIn(clause.expression)] };
}

function basesOf(checker: ts.TypeChecker, { symbol, excerpt }: Claim): Claim[] {
  if (excerpt) return [];
  // Unlike the clauses, the checker's list has no cycles.
  const bases = checker.getBaseTypes(checker.getDeclaredTypeOfSymbol(symbol) as ts.InterfaceType);
  return bases.flatMap(namedTypesIn).map((base) => ({ symbol: base, names: [declaredNameOf(base)] }));
}

function withBases(checker: ts.TypeChecker, claims: readonly Claim[]): Claim[] {
  const all = new Map(claims.map((claim) => [claim.symbol, claim]));
  for (const claim of all.values()) {
    for (const base of basesOf(checker, claim)) if (!all.has(base.symbol)) all.set(base.symbol, base);
  }
  return [...all.values()];
}
