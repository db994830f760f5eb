import { ts } from 'ts-morph';
import { clausesOf, declarationsOf } from '../../analyse/declarations.js';
import { isSymbol, propertyOf } from '../../analyse/properties.js';
import type { Sources } from '../../analyse/sources.js';
import { ancestorsOf, type Fragment, type Identifier, type Part, type Role } from '../model.js';

interface Offer extends Role {
  readonly fragment: Fragment;
}

/** Routing ignores type arguments, so this points out a fragment that was written for other ones. */
export function warnOfTypeArguments(
  { checker, findings }: Sources,
  identifiers: readonly Identifier[],
  fragments: readonly Fragment[],
  hasDecorated: (contract: Part) => boolean,
): void {
  const byPart = new Map(identifiers.map((identifier) => [identifier.part, identifier]));
  const offers = new Map<Part, Offer[]>();
  for (const fragment of fragments) {
    for (const role of fragment.roles) {
      offers.set(role.contract, [...(offers.get(role.contract) ?? []), { ...role, fragment }]);
    }
  }

  for (const { part, composite } of identifiers) {
    if (!composite || isGeneric(part)) continue;
    const family = [part, ...ancestorsOf(part)].map((one) => byPart.get(one) ?? { part: one });
    for (const contract of [...ancestorsOf(part)].filter(isGeneric)) {
      const route = routeOf(family, contract);
      // The instance for an entry prefers the fragment of that name, and the entries are not known yet.
      const all = offers.get(contract) ?? [];
      if (route === undefined && composite.data.has('forEach') && !all.every((one) => answers(one, route))) {
        continue;
      }
      const fragment = choose(
        all.filter((offer) => answers(offer, route)),
        hasDecorated(contract),
      );
      if (!fragment || isGeneric(fragment) || shareClause(checker, part, fragment, contract)) continue;
      const misfit = misfitOf(checker, part, fragment, (member) =>
        isRoutedTo(checker, family, contract, member),
      );
      if (!misfit) continue;
      findings.warn(
        declarationsOf(part.symbol)[0] as ts.Node,
        `${fragment.name} serves ${contract.name} in ${part.name}, but ${misfit}.`,
        `Routing ignores type arguments. Write a fragment for each type, with @Fragment { name: '...' }, and choose one with routes: { ${contract.name}: '...' }.`,
      );
    }
  }
}

/** A composite and all that it extends. Of a hand-written part, nothing more is known. */
type Family = readonly (Pick<Identifier, 'part'> & Partial<Identifier>)[];

/** The route of the outermost composite that has one. */
function routeOf(family: Family, contract: Part): string | undefined {
  const routers = family.filter(({ composite }) => composite?.routes.has(contract));
  const outermost = routers.find(({ part }) => !routers.some((other) => ancestorsOf(other.part).has(part)));
  return outermost?.composite?.routes.get(contract);
}

function answers({ options }: Offer, route: string | undefined): boolean {
  return options.get('name') === route && !options.has('forEach');
}

/** A fallback yields to any other fragment, and a decorated class may be one. */
function choose(offers: readonly Offer[], hasDecorated: boolean): Fragment | undefined {
  const firm = offers.filter(({ options }) => options.get('fallback') !== true);
  const [first, second] = firm.length > 0 || hasDecorated ? firm : offers;
  return second ? undefined : first?.fragment;
}

/** Whether `contract` lists a member, and no part that could take it over does. */
function isRoutedTo(checker: ts.TypeChecker, family: Family, contract: Part, member: ts.Symbol): boolean {
  const overridden = ancestorsOf(contract);
  const owners = family.filter(
    ({ part, members }) =>
      !overridden.has(part) &&
      propertyOf(checker.getDeclaredTypeOfSymbol(part.symbol), member) &&
      (members?.some(({ key }) => (typeof key === 'string' ? key === member.name : isSymbol(member))) ??
        true),
  );
  return owners.length === 1 && owners[0]?.part === contract;
}

/** Whether both name `contract` with the same arguments, which spares the checker the bodies of methods. */
function shareClause(checker: ts.TypeChecker, composite: Part, fragment: Fragment, contract: Part): boolean {
  const typesOf = ({ symbol }: Part | Fragment): ts.Type[] =>
    clausesOf(symbol).map((clause) => checker.getTypeAtLocation(clause));
  return typesOf(composite).some(
    (type) => type.getSymbol() === contract.symbol && typesOf(fragment).includes(type),
  );
}

/** Describes the first routed member whose type in the fragment is not assignable to that in the composite. */
function misfitOf(
  checker: ts.TypeChecker,
  composite: Part,
  fragment: Fragment,
  isRouted: (member: ts.Symbol) => boolean,
): string | undefined {
  for (const member of checker.getDeclaredTypeOfSymbol(composite.symbol).getProperties()) {
    const written = propertyOf(checker.getDeclaredTypeOfSymbol(fragment.symbol), member);
    // The type `this` differs between the two, whatever the arguments are.
    if (!written || !isRouted(member) || declarationsOf(member).some(mentionsThis)) continue;
    const [actual, wanted] = [checker.getTypeOfSymbol(written), checker.getTypeOfSymbol(member)];
    if (checker.isTypeAssignableTo(actual, wanted)) continue;
    return `its ${checker.symbolToString(member)} is ${checker.typeToString(actual)}, not ${checker.typeToString(wanted)}`;
  }
  return undefined;
}

function isGeneric({ symbol }: Part | Fragment): boolean {
  return declarationsOf(symbol).some(
    (node) => (ts.isInterfaceDeclaration(node) || ts.isClassLike(node)) && node.typeParameters,
  );
}

function mentionsThis(node: ts.Node): boolean {
  return node.kind === ts.SyntaxKind.ThisType || !!ts.forEachChild(node, mentionsThis);
}
